"""The full code: every feasible order is a codeword."""

from itertools import permutations
from typing import ClassVar

from rmcore.codes.code import Code, DecodeError
from rmcore.codes.table import load_table
from rmcore.errors import InputError
from rmcore.grams import Order, Profile
from rmcore.permutations import rank, unrank
from rmcore.repository import load_repository

_EDGES = [4 * a + b for a, b in permutations(range(4), 2)]
_LOOPS = [0, 5, 10, 15]
_PLACINGS = 13 * 14 * 15 * 16


def _renaming(first: int) -> list[int]:
    """Where each edge goes under the renaming that turns AC into `first`."""
    letters = list(divmod(first, 4))
    letters += [letter for letter in range(4) if letter not in letters]
    return [4 * letters[edge // 4] + letters[edge % 4] for edge in _EDGES]


_RENAMINGS = [_renaming(first) for first in _EDGES]


class FullCode(Code):
    """At (3,2) a message is a row of the repository.

    At (4,2) its digits, lowest first, are the places of AA, CC, GG and TT, the first edge, and the
    number of the order among the feasible ones that start with AC.
    """

    name: ClassVar[str] = "full"

    def __init__(self, q: int, l: int) -> None:
        super().__init__(q, l)
        if (q, l) not in ((3, 2), (4, 2)):
            raise InputError(
                f"the full code needs a table of every feasible order, which exists at (3,2) and "
                f"(4,2) only; at {self.shape}, use the systematic code"
            )
        self.size = len(load_repository()) if q == 3 else load_table().ones * 12 * _PLACINGS

    def _order(self, message: int) -> Order:
        if self.shape.q == 3:
            return load_repository()[message].order
        message, placing = divmod(message, _PLACINGS)
        number, first = divmod(message, 12)
        order = [_RENAMINGS[first][edge] for edge in unrank(load_table().select(number), 12)]
        for loop in _LOOPS:
            placing, place = divmod(placing, len(order) + 1)
            order.insert(place, loop)
        return tuple(order)

    def _profile(self, message: int) -> Profile:
        from rmcore.feasibility import shortest_profile

        if self.shape.q == 3:
            return load_repository()[message].profile
        return shortest_profile(self.shape, self._order(message)).profile

    def _read(self, order: Order) -> int:
        if self.shape.q == 3:
            if order not in load_repository().indices:
                raise self._infeasible(order)
            return load_repository().indices[order]
        edges, placing = list(order), 0
        for loop in reversed(_LOOPS):
            placing = placing * len(edges) + edges.index(loop)
            edges.remove(loop)
        first = _EDGES.index(edges[0])
        number = load_table().rank(rank([_RENAMINGS[first].index(edge) for edge in edges]))
        if number is None:
            raise self._infeasible(order)
        return (number * 12 + first) * _PLACINGS + placing

    def _infeasible(self, order: Order) -> DecodeError:
        edges = [gram for gram in order if gram % (self.shape.q + 1)]
        return self._refusal(f"no string has {self.shape.spell_order(edges)}")
