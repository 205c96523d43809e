"""The full code with a limit on length: every order that a string within the limit can have."""

from functools import lru_cache

import numpy as np

from rmcore.codes.code import Code, Codeword
from rmcore.codes.full.numberings import ByListing, Numbering, too_short
from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, whole
from rmcore.feasibility import decide, shortest_profile
from rmcore.feasibility.lengths.census import census_table
from rmcore.feasibility.lengths.census.by_symmetry import Parts, Solved, census_at
from rmcore.feasibility.planning import BLOCKS
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.models import Words


@lru_cache(maxsize=4)
def _solved(shape: Size, block: int) -> Solved:
    return census_at(shape).solve(block)


def _census_columns(shape: Size) -> tuple[Array, ...]:
    """The block, the shortest length and the orders of each row of the census."""
    if BLOCKS[shape] > 1:
        return tuple(map(census_table.load_shipped().__getitem__, census_table.COLUMNS))
    lengths, orders = np.array(list(census_at(shape).histogram(_solved(shape, 0)).items())).T
    return np.zeros_like(lengths), lengths, orders


class _ByCensus:
    """A number's lowest digit is a symmetry of the census. The rest numbers the programs that are
    within the limit: by block, then by class, then by placing.
    """

    def __init__(self, shape: Size, limit: int) -> None:
        if shape not in BLOCKS:
            raise InputError(
                f"a limit on length needs the census, which exists at (3,2) and (4,2) only, and "
                f"not at {shape}"
            )
        self._census = census_at(shape)
        blocks, lengths, orders = _census_columns(shape)
        self._limit = min(limit, int(lengths.max()))
        within = lengths <= self._limit
        if not within.any():
            raise too_short(shape, limit, lengths.min())
        programs = np.zeros(self._census.blocks + 1, np.int64)
        np.add.at(programs, blocks[within] + 1, orders[within] // self._census.symmetries)
        self._before = programs.cumsum()  # by block: the programs in the earlier ones
        self.count = int(self._before[-1]) * self._census.symmetries

    def _within(self, block: int) -> tuple[Solved, Array]:
        """A block, and the places of its programs that are within the limit."""
        solved = _solved(self._census.size, block)
        places = np.flatnonzero(solved.lengths <= self._limit)
        if len(places) != self._before[block + 1] - self._before[block]:
            raise InputError(f"the census's table is wrong in block {block}; reinstall rankmod")
        return solved, places

    def order_at(self, number: int) -> Order:
        program, symmetry = divmod(number, self._census.symmetries)
        block = int(self._before.searchsorted(program, "right")) - 1
        solved, places = self._within(block)
        row, placing = divmod(int(places[program - self._before[block]]), solved.lengths.shape[1])
        return self._census.join(Parts(solved.classes[row].tolist(), placing, symmetry))

    def number_of(self, order: Order) -> int:
        """For a feasible order that is within the limit."""
        parts = self._census.split(order)
        block = self._census.block_of(parts.edges)
        solved, places = self._within(block)
        row = solved.classes.tolist().index(parts.edges)
        place = places.searchsorted(row * solved.lengths.shape[1] + parts.placing)
        return int(self._before[block] + place) * self._census.symmetries + parts.symmetry


class LimitedCode(Code):
    name = "full"
    mirrored = True
    max_length: int

    def __init__(
        self, q: int, l: int, distance: int, max_length: int, forbid: Words = (), fold: bool = False
    ) -> None:
        super().__init__(q, l, distance, forbid=forbid, fold=fold)
        self.max_length = whole("the limit on length", max_length, 0)
        numbering = _ByCensus if self.shape.is_plain else ByListing
        self._numbering: Numbering = numbering(self.shape, self.max_length)
        self.size = self._numbering.count

    def _largest_distance(self) -> int:
        return 1

    def order_for(self, message: int) -> Order:
        return self._numbering.order_at(message)

    def profile_for(self, message: int) -> Profile:
        return shortest_profile(self.shape, self.order_for(message)).lowest

    def message_in(self, order: Order) -> int:
        if not decide(self.shape, order):
            raise self._refusal("no string has it")
        needed = shortest_profile(self.shape, order).shortest_length
        message = None if needed > self.max_length else self._numbering.number_of(order)
        if message is None:
            raise self._refusal(f"it needs {needed} letters, and the limit is {self.max_length}")
        return message

    def codeword(
        self, message: int, *, shortest: bool = False, margin: int = 1, allow_absent: bool = False
    ) -> Codeword:
        """The rarest gram is absent wherever that is shorter, since the limit counts on that."""
        if margin != 1:
            raise InputError("a margin would pass the limit on length; give one or the other")
        return super().codeword(message, allow_absent=True)
