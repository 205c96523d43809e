"""The constant grams, or loops. They never affect a verdict, so they can go anywhere."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache

from rmcore.orders.grams import Order, Size


@lru_cache(maxsize=16)
def _loops_and_edges(size: Size) -> tuple[range, list[int]]:
    loops = range(0, size.grams, (size.grams - 1) // (size.q - 1))
    return loops, [gram for gram in range(size.grams) if gram not in loops]


def with_loops(size: Size, edges: Sequence[int], placing: int) -> Order:
    """From an order of the other grams, numbered from 0, to an order of all the grams.

    The digits of `placing`, lowest first, are the places at which the loops are inserted.
    """
    loops, grams = _loops_and_edges(size)
    order = [grams[edge] for edge in edges]
    for loop in loops:
        placing, place = divmod(placing, len(order) + 1)
        order.insert(place, loop)
    return tuple(order)


def without_loops(size: Size, order: Order) -> tuple[list[int], int]:
    """The inverse of `with_loops`."""
    loops, grams = _loops_and_edges(size)
    left = list(order)
    placing = 0
    for loop in reversed(loops):
        placing = placing * len(left) + left.index(loop)
        left.remove(loop)
    return [bisect_left(grams, gram) for gram in left], placing
