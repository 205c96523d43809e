"""The shortest profiles of many orders at once."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import whole
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.forms import Found, shortest_in
from rmcore.feasibility.lengths.route import shortest_on
from rmcore.feasibility.route import decide_on
from rmcore.feasibility.verdicts import checked_rows
from rmcore.orders.grams import MAX_MARGIN, Size


@dataclass(frozen=True)
class ShortestMany:
    """Short profiles of many orders, as NumPy arrays with a row for each order.

    Attributes:
        profile: The count of each gram, by index. Every ranked gram is used.
        shortest_length: The letters in the shortest string found, from which the rarest gram may
            be absent.
        proved: Whether it is proved that no string is shorter.
        shortest_length_bound: A proved lower bound, equal to `shortest_length` where `proved`.
    """

    profile: Array = field(repr=False)
    shortest_length: Array
    proved: Array
    shortest_length_bound: Array = field(repr=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ShortestMany):
            return NotImplemented
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))


@typed
def shortest_many(size: Size, orders: ArrayLike, margin: int = 1) -> ShortestMany:
    """Find the shortest profiles of many orders, far faster than one by one.

    Of several equally short profiles, it may pick another than `shortest_profile` does.

    Args:
        size: The alphabet and the window, or a `Model`.
        orders: A matrix of gram indices, with one feasible order a row.
        margin: The least gap between neighbouring counts.

    Returns:
        The profiles and their lengths, row by row.

    Raises:
        InputError: A row is infeasible, or is not an order of that size.

    Example:
        >>> shortest_many(Size(3, 2), [[0, 1, 3, 6, 2, 4, 5, 7, 8]]).shortest_length.tolist()
        [36]
    """
    margin = whole("the margin", margin, 1, MAX_MARGIN)
    found = shortest_rows(size, checked_rows(size, orders), margin, any_equal=True)
    return ShortestMany(found.profiles, found.shortest_lengths, found.proved, found.bounds)


def shortest_rows(size: Size, orders: Array, margin: int = 1, **choices: Any) -> Found:
    """For a uint16 matrix whose rows are known to be orders. The choices are `route`'s."""
    search = partial(shortest_on, **choices)
    return shortest_in(size, orders, margin, search, _are_feasible)


def _are_feasible(graph: Graph, orders: Array) -> Array:
    return decide_on(graph, orders, proofs=False).feasible
