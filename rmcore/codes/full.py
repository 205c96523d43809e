"""The full code: every feasible order is a codeword."""

from itertools import permutations
from typing import ClassVar

from rmcore.codes.bitmap import load_bitmap
from rmcore.codes.code import Code, DecodeError
from rmcore.errors import InputError
from rmcore.orders.grams import Order, Profile
from rmcore.orders.loops import with_loops, without_loops
from rmcore.orders.permutations import rank, unrank
from rmcore.repository import load_repository

_EDGES = list(permutations(range(4), 2))
_PLACINGS = 13 * 14 * 15 * 16  # of the four loops among the twelve edges


def _renaming(first: tuple[int, ...]) -> list[int]:
    """Where each edge goes under the renaming that turns AC into `first`."""
    letters = list(first)
    letters += [letter for letter in range(4) if letter not in letters]
    return [_EDGES.index((letters[a], letters[b])) for a, b in _EDGES]


_RENAMINGS = [_renaming(first) for first in _EDGES]


class FullCode(Code):
    """A code in which every feasible order is a codeword, at (3,2) and (4,2).

    At (3,2) a message is a row of the repository. At (4,2) its digits, lowest first, are the places
    of AA, CC, GG and TT, the first edge, and the number of the order among the feasible ones that
    start with AC.

    Args:
        q: 3 or 4.
        l: Only 2.
        distance: Only 1.

    Raises:
        InputError: The size or the distance is out of range.
    """

    name: ClassVar[str] = "full"
    mirrored: ClassVar[bool] = True

    def __init__(self, q: int, l: int, distance: int = 1) -> None:
        super().__init__(q, l, distance)
        if (q, l) not in ((3, 2), (4, 2)):
            raise InputError(
                f"the full code needs a list of every feasible order, which exists at (3,2) and "
                f"(4,2) only; at {self.shape}, use the systematic code or the gluing code"
            )
        self.size = len(load_repository()) if q == 3 else load_bitmap().ones * 12 * _PLACINGS

    def _order(self, message: int) -> Order:
        if self.shape.q == 3:
            return load_repository()[message].order
        message, placing = divmod(message, _PLACINGS)
        number, first = divmod(message, 12)
        edges = [_RENAMINGS[first][edge] for edge in unrank(load_bitmap().select(number), 12)]
        return with_loops(self.shape, edges, placing)

    def _profile(self, message: int) -> Profile:
        if self.shape.q == 3:
            return load_repository()[message].profile
        return super()._profile(message)

    def _read(self, order: Order) -> int:
        if self.shape.q == 3:
            if order not in load_repository().indices:
                raise self._infeasible(order)
            return load_repository().indices[order]
        edges, placing = without_loops(self.shape, order)
        first = edges[0]
        number = load_bitmap().rank(rank([_RENAMINGS[first].index(edge) for edge in edges]))
        if number is None:
            raise self._infeasible(order)
        return (number * 12 + first) * _PLACINGS + placing

    def _infeasible(self, order: Order) -> DecodeError:
        edges = [gram for gram in order if gram % (self.shape.q + 1)]
        return self._refusal(f"no string has {self.shape.spell_order(edges)}")
