"""The loops, such as the constant grams. They never affect a verdict, so they can go anywhere."""

from bisect import bisect_left
from collections.abc import Sequence

from rmcore.orders.balance import balance_of
from rmcore.orders.grams import Order, Size


def with_loops(size: Size, edges: Sequence[int], placing: int) -> Order:
    """From an order of the other grams, numbered from 0, to an order of all the grams.

    The digits of `placing`, lowest first, are the places at which the loops are inserted.
    """
    balance = balance_of(size)
    order = [balance.edges[edge] for edge in edges]
    for loop in balance.loops:
        placing, place = divmod(placing, len(order) + 1)
        order.insert(place, loop)
    return tuple(order)


def without_loops(size: Size, order: Order) -> tuple[list[int], int]:
    """The inverse of `with_loops`."""
    balance = balance_of(size)
    left = list(order)
    placing = 0
    for loop in reversed(balance.loops):
        placing = placing * len(left) + left.index(loop)
        left.remove(loop)
    return [bisect_left(balance.edges, gram) for gram in left], placing
