"""Component codes with a minimum Kendall distance, for Appendix B and the systematic code.

Stored DNA depends on each choice made here, limits included. docs/theory/codes.md specifies them.
"""

import hashlib
from collections.abc import Iterable
from math import prod

import numpy as np

from rmcore.codes.components.spaces import Component, Coordinates, Grid, Rankings, Space, Word
from rmcore.compiled.arrays import Array

_WHOLE_SPACE = 50_000  # the most words to search one by one
_POOL = 2000  # pseudo-random candidates, where the space is too large to search
_MOST_CELLS = 2_000_000  # of a checksum code's arrays


def component(space: Grid, distance: int) -> Component:
    """The largest code that we can build in a space. It may have one word."""
    if distance == 1:
        return space
    if space.count <= _WHOLE_SPACE:
        return Greedy(space, distance, range(space.count))
    digests = (hashlib.shake_256(str(draw).encode()).digest(64) for draw in range(_POOL))
    pool = [0, space.count - 1, *(int.from_bytes(digest) % space.count for digest in digests)]
    codes: list[Component] = [Greedy(space, distance, pool)]
    if checks := _checks(space, distance):
        codes.append(Checksum(space, distance, *checks))
    return max(codes, key=lambda code: code.count)


class Greedy:
    """Each candidate in turn is kept, unless it is too near one that was kept before."""

    def __init__(self, space: Space, distance: int, candidates: Iterable[int]) -> None:
        words = [space.word(index) for index in candidates]
        points = space.points(words)
        free = np.ones(len(words), np.bool_)
        kept = []
        for place in range(len(words)):
            if free[place]:
                kept.append(place)
                later = points[:, place:]
                free[place:] &= space.distances(later, later[:, :1]) >= distance
        self._space = space
        self._reach = (distance - 1) // 2
        self._points = points[:, kept].copy()
        self._words = [words[place] for place in kept]
        self._indices = {word: index for index, word in enumerate(self._words)}
        self.count = len(kept)

    def word(self, index: int) -> Word:
        return self._words[index]

    def index(self, word: Word) -> int | None:
        if word in self._indices:
            return self._indices[word]
        distances = self._space.distances(self._points, self._space.points([word]))
        return int(distances.argmin()) if distances.min() <= self._reach else None


def _checks(space: Coordinates, distance: int) -> tuple[list[int], list[Array]] | None:
    """Multipliers h, modulo some M, such that no short vector x has h . x = 0.

    Beside them comes, for each number of leading coordinates, the length of the shortest vector
    in those coordinates that gives each residue.
    """
    modulus = distance
    steps = np.arange(1, distance)
    while modulus * (sum(space.tops) + distance * len(space.tops)) <= _MOST_CELLS:
        multipliers = []
        lengths = [np.where(np.arange(modulus), distance, 0)]
        for _ in space.tops:
            usable = np.arange(modulus)
            for step in steps:
                usable = usable[lengths[-1][usable * step % modulus] + step >= distance]
            if not len(usable):
                break
            multipliers.append(int(usable[0]))
            moves = range(1 - distance, distance)
            shifted = [np.roll(lengths[-1], k * multipliers[-1]) + abs(k) for k in moves]
            lengths.append(np.min(shifted, axis=0))
        else:
            return multipliers, lengths
        modulus += 1 + modulus // 8
    return None


class Checksum:
    """The words whose coordinates x give h . x its commonest residue, in order of x."""

    def __init__(
        self, space: Coordinates, distance: int, multipliers: list[int], lengths: list[Array]
    ) -> None:
        self._space = space
        self._reach = (distance - 1) // 2
        self._multipliers = multipliers
        self._lengths = lengths
        self._modulus = len(lengths[0])
        # ways[i][x, r]: the ways to fill coordinates i and on, with x_i >= x, that add up to r.
        self._ways: list[Array] = []
        rest = np.zeros((max(space.tops) + 1, self._modulus), object)
        rest[:, 0] = 1
        for top, h in zip(space.tops[::-1], multipliers[::-1], strict=True):
            with_x = [np.roll(rest[x if space.rising else 0], h * x) for x in range(top + 1)]
            rest = np.cumsum(with_x[::-1], axis=0)[::-1]
            self._ways.insert(0, rest)
        self._residue = int(rest[0].argmax())
        self.count = int(rest[0, self._residue])

    def word(self, index: int) -> Word:
        coordinates = []
        residue = self._residue
        x = 0
        for ways, h in zip(self._ways, self._multipliers, strict=True):
            low = x if self._space.rising else 0
            from_here = ways[low, residue] - index  # the codewords from this one to the last
            x = int(np.count_nonzero(ways[:, residue] >= from_here)) - 1
            index = ways[x, residue] - from_here
            residue = (residue - h * x) % self._modulus
            coordinates.append(x)
        return self._space.at(coordinates)

    def index(self, word: Word) -> int | None:
        coordinates = self._corrected(self._space.coordinates(word))
        if coordinates is None:
            return None
        index = 0
        residue = self._residue
        low = 0
        for ways, h, x in zip(self._ways, self._multipliers, coordinates, strict=True):
            if not low <= x < len(ways):
                return None
            index += ways[low, residue] - ways[x, residue]
            residue = (residue - h * x) % self._modulus
            low = x if self._space.rising else 0
        return index

    def _corrected(self, coordinates: list[int]) -> list[int] | None:
        total = sum(h * x for h, x in zip(self._multipliers, coordinates, strict=True))
        syndrome = (total - self._residue) % self._modulus
        left = int(self._lengths[-1][syndrome])
        if left > self._reach:
            return None
        for i, h in reversed(list(enumerate(self._multipliers))):
            for error in range(-left, left + 1):
                rest = (syndrome - h * error) % self._modulus
                if self._lengths[i][rest] + abs(error) == left:
                    coordinates[i] -= error
                    syndrome = rest
                    left = left - abs(error)
                    break
        return coordinates


class _Box:
    """Some of a space's coordinates. Its words are the coordinates themselves."""

    rising = False

    def __init__(self, tops: Word) -> None:
        self.tops = tops

    def coordinates(self, word: Word) -> list[int]:
        return list(word)

    def at(self, coordinates: Iterable[int]) -> Word:
        return tuple(coordinates)


class Checksums:
    """Every n-th coordinate goes to one checksum. An index has a digit for each, lowest first."""

    def __init__(self, space: Rankings, parts: list[Checksum]) -> None:
        self._space, self._parts = space, parts
        self.count = prod(part.count for part in parts)

    def word(self, index: int) -> Word:
        coordinates = [0] * len(self._space.tops)
        for first, part in enumerate(self._parts):
            index, digit = divmod(index, part.count)
            coordinates[first :: len(self._parts)] = part.word(digit)
        return self._space.at(coordinates)

    def index(self, word: Word) -> int | None:
        coordinates = self._space.coordinates(word)
        index = 0
        for first, part in reversed(list(enumerate(self._parts))):
            digit = part.index(tuple(coordinates[first :: len(self._parts)]))
            if digit is None:
                return None
            index = index * part.count + digit
        return index


def checksums(space: Rankings, distance: int) -> Checksums | None:
    """The fewest checksums, from 2 to 4, whose arrays fit."""
    for count in range(2, 5):
        boxes = [_Box(space.tops[first::count]) for first in range(count)]
        parts = []
        for box in boxes:
            if not (checks := _checks(box, distance)):
                break
            parts.append(Checksum(box, distance, *checks))
        else:
            return Checksums(space, parts)
    return None
