"""The sets that the parts of an information vector come from, under Kendall's distance.

Each space numbers its words in lexicographic order, and is itself a component code of distance 1.

"""

from collections.abc import Iterable, Sequence
from itertools import combinations
from math import comb, factorial
from typing import Protocol

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.orders.permutations import rank, unrank
from rmcore.repository import Repository

Word = tuple[int, ...]


class Component(Protocol):
    count: int

    def word(self, index: int) -> Word: ...

    def index(self, word: Word) -> int | None:
        """The codeword within the code's reach of this word, if there is one."""


class Space(Component, Protocol):
    def points(self, words: Sequence[Word]) -> Array:
        """One column for each word, in the form that `distances` takes."""

    def distances(self, points: Array, point: Array) -> Array: ...


class Coordinates(Protocol):
    """Words with coordinates, where a swap of neighbours moves one of them by 1."""

    tops: Word  # the largest value of each coordinate
    rising: bool  # whether no coordinate may be less than the one before

    def coordinates(self, word: Word) -> list[int]: ...

    def at(self, coordinates: Iterable[int]) -> Word: ...


class Grid(Space, Coordinates, Protocol): ...


class _PairBits:
    """Two lists of ranks are as many swaps apart as they have pairs in opposite order."""

    def points(self, words: Sequence[Word]) -> Array:
        ranks = np.array(words)
        left, right = np.array(list(combinations(range(ranks.shape[1]), 2))).T
        bits = np.pad(ranks[:, left] > ranks[:, right], ((0, 0), (0, -len(left) % 64)))
        return np.ascontiguousarray(np.packbits(bits, axis=1)).view(np.uint64).T.copy()

    def distances(self, points: Array, point: Array) -> Array:
        return np.asarray(np.bitwise_count(points ^ point).sum(axis=0, dtype=np.int32))


class Rankings(_PairBits):
    """S_m, as the rank of each of m things, from 0."""

    rising = False

    def __init__(self, m: int) -> None:
        self.count = factorial(m)
        self.tops = tuple(range(1, m))

    def word(self, index: int) -> Word:
        return tuple(unrank(index, len(self.tops) + 1))

    def index(self, word: Word) -> int:
        return rank(word)

    def coordinates(self, word: Word) -> list[int]:
        """For each thing after the first, how many earlier things are below it."""
        return [sum(other < word[i] for other in word[:i]) for i in self.tops]

    def at(self, coordinates: Iterable[int]) -> Word:
        ranks = [0]
        for below in coordinates:
            ranks = [other + (other >= below) for other in ranks] + [below]
        return tuple(ranks)


class FeasibleOrders(_PairBits):
    """T_(3,2): the repository's orders, in its own numbering."""

    def __init__(self, repository: Repository) -> None:
        self._indices = repository.indices
        self._orders = list(self._indices)
        self.count = len(self._orders)

    def word(self, index: int) -> Word:
        return self._orders[index]

    def index(self, word: Word) -> int | None:
        return self._indices.get(word)

    def points(self, words: Sequence[Word]) -> Array:
        return super().points(np.argsort(words).tolist())


class Interleavings:
    """K_m: the words of m ones and (m - 1)^2 zeros."""

    rising = True

    def __init__(self, m: int) -> None:
        self._length = m * m - m + 1
        self.count = comb(self._length, m)
        self.tops = ((m - 1) ** 2,) * m

    def word(self, index: int) -> Word:
        bits = [0] * self._length
        ones = len(self.tops)
        for after in range(self._length - 1, -1, -1):
            if index >= (skipped := comb(after, ones)):
                bits[~after] = 1
                index = index - skipped
                ones = ones - 1
                if not ones:
                    break
        return tuple(bits)

    def index(self, word: Word) -> int:
        afters = [after for after, bit in enumerate(reversed(word)) if bit]
        return sum(map(comb, afters, range(1, len(afters) + 1)))

    def coordinates(self, word: Word) -> list[int]:
        """For each one, how many zeros come before it."""
        places = [place for place, bit in enumerate(word) if bit]
        return [place - ones for ones, place in enumerate(places)]

    def at(self, coordinates: Iterable[int]) -> Word:
        places = {zeros + ones for ones, zeros in enumerate(coordinates)}
        return tuple(int(place in places) for place in range(self._length))

    def points(self, words: Sequence[Word]) -> Array:
        places = np.array(words, np.bool_).nonzero()[1]
        return places.reshape(len(words), -1).T.astype(np.int16, order="C")

    def distances(self, points: Array, point: Array) -> Array:
        return np.asarray(abs(points - point).sum(axis=0, dtype=np.int32))
