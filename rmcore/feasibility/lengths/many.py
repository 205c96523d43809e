"""The shortest profiles of many orders at once."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, whole
from rmcore.feasibility.graph import de_bruijn
from rmcore.feasibility.lengths import corner
from rmcore.feasibility.lengths.shortest import shortest_on
from rmcore.feasibility.verdicts import checked_rows
from rmcore.orders.grams import MAX_MARGIN, Size

_STEPS = 20_000  # of the quick pass, which settles nearly every order up to (4,3)
_SLOTS = 1 << 10


@dataclass(frozen=True)
class ShortestMany:
    """Short profiles of many orders, as NumPy arrays with a row for each order.

    Attributes:
        profile: The count of each gram, by index. Every gram is used.
        shortest_length: The letters in a string with that profile, less the rarest gram's count
            from every count.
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
        size: The alphabet and the window.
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
    rows = checked_rows(size, orders)
    graph = de_bruijn(size)
    profiles = np.zeros(rows.shape, np.int64)
    bounds = np.zeros(len(rows), np.int64)
    work = corner.make_corner(graph, _SLOTS)
    corner.shorten_rows(graph, rows, margin, work, _STEPS, 1, profiles, bounds)
    bounds -= size.grams
    lengths = profiles.sum(axis=1) - size.grams
    for row in np.flatnonzero(lengths != bounds).tolist():
        try:
            found = shortest_on(graph, rows[row], margin)
            profiles[row] = found.profile
            lengths[row] = found.shortest_length
        except InputError as error:
            raise InputError(f"row {row}: {error}") from None
        except OverflowError:
            raise InputError(f"row {row}: its counts pass 2^63; use shortest_profile") from None
        bounds[row] = found.shortest_length_bound
    return ShortestMany(profiles, lengths, lengths == bounds, bounds)
