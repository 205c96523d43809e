"""The Kendall distance, and the bound that it puts on a code's size."""

from collections import Counter
from collections.abc import Hashable, Iterable
from math import comb, factorial
from typing import Any

import numpy as np

from rmcore.errors import InputError
from rmcore.orders.parsing import parse_order
from rmcore.orders.permutations import swaps_between
from rmcore.orders.values import in_sequence, plain


def _items(order: Any) -> list[Any]:
    listed = parse_order(order)[1] if isinstance(order, str) else in_sequence("an order", order)
    return list(map(plain, listed))


def kendall_distance(first: Iterable[Hashable], second: Iterable[Hashable]) -> int:
    """Count the fewest swaps of neighbours that turn one order into another.

    Args:
        first: Distinct items, such as gram indices, or the text of an order.
        second: The same items, in another order.

    Returns:
        The number of pairs that the two orders put differently.

    Raises:
        InputError: The orders do not hold the same items, once each.

    Example:
        >>> kendall_distance([0, 1, 2, 3], [2, 0, 1, 3])
        2
    """
    try:
        one, other = map(_items, (first, second))
        alike = Counter(one) == Counter(other) and len(set(one)) == len(one)
    except TypeError:
        raise InputError("first and second must each be an order: a list, or its text") from None
    if not alike:
        raise InputError("the two orders must hold the same items, once each")
    return swaps_between(one, other)


def sphere_packing_bound(items: int, radius: int) -> int:
    """The most orders whose balls of this radius do not meet.

    A ball's size is the coefficient of x^radius in (1 - x) ... (1 - x^items) / (1 - x)^(items + 1).
    """
    product = np.zeros(radius + 1, object)
    product[0] = 1
    for power in range(1, min(items, radius) + 1):
        product[power:] = product[power:] - product[:-power]
    ball = sum(term * comb(items + rest, rest) for rest, term in enumerate(product[::-1]) if term)
    return int(factorial(items) // ball)
