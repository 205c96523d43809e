"""Permutations and their places in lexicographic order."""

from bisect import bisect
from collections.abc import Hashable, Sequence
from functools import cache
from math import factorial

import numpy as np

from rmcore.compiled.arrays import Array

_TAIL = 8  # items whose 8! arrangements are kept as a table, of 650 kB


def rank(permutation: Sequence[int]) -> int:
    """The place of a list of distinct values among all arrangements of those values."""
    left = sorted(permutation)
    place = 0
    for item in permutation:
        digit = left.index(item)
        place = place * len(left) + digit
        del left[digit]
    return place


def unrank(place: int, items: int) -> list[int]:
    """The permutation of `0 .. items-1` at `place`."""
    digits = []
    for radix in range(1, items + 1):
        place, digit = divmod(place, radix)
        digits.append(digit)
    left = list(range(items))
    return [left.pop(digit) for digit in reversed(digits)]


def swaps_between(first: Sequence[Hashable], second: Sequence[Hashable]) -> int:
    """The fewest swaps of neighbours that turn one arrangement into the other."""
    places = {item: place for place, item in enumerate(first)}
    seen: list[int] = []
    swaps = 0
    for item in second:
        below = bisect(seen, places[item])
        swaps += len(seen) - below
        seen.insert(below, places[item])
    return swaps


@cache
def _all(items: int) -> Array:
    if items == 0:
        return np.zeros((1, 0), np.uint16)
    rest = _all(items - 1)
    blocks = [np.insert(rest + (rest >= first), 0, first, axis=1) for first in range(items)]
    return np.concatenate(blocks)


def permutation_range(start: int, stop: int, items: int) -> Array:
    """The permutations at places `start .. stop-1`, one a row. Each block shares its prefix."""
    tail = min(items, _TAIL)
    head = items - tail
    block = factorial(tail)
    rows = np.empty((stop - start, items), np.uint16)
    for first in range(start - start % block, stop, block):
        low = max(start, first)
        high = min(stop, first + block)
        leader = np.array(unrank(first, items), np.uint16)
        part = rows[low - start : high - start]
        part[:, :head] = leader[:head]
        part[:, head:] = leader[head:].take(_all(tail)[low - first : high - first])
    return rows
