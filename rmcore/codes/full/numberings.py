"""The ways in which the full code numbers its orders. docs/reference/formats.md specifies each."""

from functools import lru_cache
from itertools import permutations
from typing import Protocol

import numpy as np

from rmcore.codes.full.bitmap import Bitmap, load_bitmap
from rmcore.compiled.arrays import Array
from rmcore.compiled.caching.table_cache import cached_table
from rmcore.errors import InputError
from rmcore.feasibility.planning import MOST_CODED, census_blocks
from rmcore.orders.grams import Order, Size
from rmcore.orders.loops import with_loops, without_loops
from rmcore.orders.models import stream_name
from rmcore.orders.permutations import rank, unrank
from rmcore.repository import load_repository

_EDGES = list(permutations(range(4), 2))
_PLACINGS = 13 * 14 * 15 * 16  # of the four loops among the twelve edges


class Numbering(Protocol):
    count: int

    def order_at(self, number: int) -> Order: ...

    def number_of(self, order: Order) -> int | None:
        """None for an order that has no number."""


class ByRepository:
    """At (3,2), the rows of the repository."""

    def __init__(self) -> None:
        self.count = len(load_repository())

    def order_at(self, number: int) -> Order:
        return load_repository()[number].order

    def number_of(self, order: Order) -> int | None:
        return load_repository().indices.get(order)


def _renaming(first: tuple[int, ...]) -> list[int]:
    """Where each edge goes under the renaming that turns AC into `first`."""
    letters = list(first)
    letters += [letter for letter in range(4) if letter not in letters]
    return [_EDGES.index((letters[a], letters[b])) for a, b in _EDGES]


class ByBitmap:
    """At (4,2) the digits, lowest first, are the places of AA, CC, GG and TT, the first edge, and
    the number of the order among the feasible ones that start with AC.
    """

    def __init__(self) -> None:
        self._renamings = [_renaming(first) for first in _EDGES]
        self.count = load_bitmap().ones * 12 * _PLACINGS

    def order_at(self, number: int) -> Order:
        number, placing = divmod(number, _PLACINGS)
        number, first = divmod(number, 12)
        edges = [self._renamings[first][edge] for edge in unrank(load_bitmap().select(number), 12)]
        return with_loops(Size(4, 2), edges, placing)

    def number_of(self, order: Order) -> int | None:
        edges, placing = without_loops(Size(4, 2), order)
        first = edges[0]
        number = load_bitmap().rank(rank([self._renamings[first].index(edge) for edge in edges]))
        return None if number is None else (number * 12 + first) * _PLACINGS + placing


@lru_cache(maxsize=4)
def _listed(shape: Size, with_lengths: bool) -> Array:
    """By lexicographic place: whether the order is feasible, or else its shortest length or 0."""
    from rmcore.feasibility.lengths.census.listing import Listing

    def compute() -> Array:
        of_block = Listing(shape).lengths if with_lengths else Listing(shape).feasible
        return np.concatenate([of_block(block) for block in range(census_blocks(shape) or 0)])

    return cached_table(f"lengths {stream_name(shape)}", compute) if with_lengths else compute()


def too_short(shape: Size, limit: int, least: int) -> InputError:
    return InputError(
        f"no order at {shape} fits in {limit} letters; the least that any needs is {least}"
    )


class ByListing:
    """In a model, the feasible orders that are within the limit, in lexicographic sequence."""

    def __init__(self, shape: Size, limit: int | None = None) -> None:
        if len(shape.ranked) > MOST_CODED:
            raise InputError(
                f"the full code lists every order, and so takes a model of up to {MOST_CODED} "
                f"ranked grams. {shape} has {len(shape.ranked)}; the systematic code takes any "
                "balanced model"
            )
        self._ranked = shape.ranked
        listed = _listed(shape, limit is not None)
        within = listed > 0
        if limit is not None:
            if limit < (least := listed[within].min()):
                raise too_short(shape, limit, least)
            within &= listed <= min(limit, int(listed.max()))
        self._bitmap = Bitmap(np.packbits(within).tobytes())
        self.count = self._bitmap.ones

    def order_at(self, number: int) -> Order:
        places = unrank(self._bitmap.select(number), len(self._ranked))
        return tuple(self._ranked[place] for place in places)

    def number_of(self, order: Order) -> int | None:
        return self._bitmap.rank(rank(order))
