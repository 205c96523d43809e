"""The long words in reads, of which the string's own are common and the rest are rare.

They show which reads are strays, how many errors there are, and whether a string was read. They are
never joined up, and never choose a message.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.dna.batches import Packed, Weighted
from rmcore.dna.reads.seeds import rolled

WORD = 15  # letters. It is odd, so that a word has a middle letter
_NO_WORD = 2**32 - 1
_MIDDLE = 2 * (WORD // 2)  # the lower bit of that letter
_LEAST_TYPICAL = 6  # times that a word of the string is seen. With fewer, errors look the same
_COMMON = 5  # a word is common at a fifth of the typical count; a site can be misread that often
_SEEN = 30  # and it was seen at a thirtieth, which keeps the ends of a fragment


@compiled
def _fill(values: Array, ends: Array, words: Array) -> None:
    for text in range(len(ends) - 1):
        forward = backward = run = 0
        for at in range(ends[text], ends[text + 1]):
            forward, backward = rolled(forward, backward, values[at], WORD)
            run = run + 1 if values[at] < 4 else 0
            words[at] = min(forward, backward) if run >= WORD else _NO_WORD


def words_in(texts: Sequence[str]) -> tuple[Array, Array]:
    """The word that ends at each letter, or its mirror; and where each text ends, after a 0."""
    values, ends, _ = Packed.of(texts)
    words = np.empty(len(values), np.uint32)
    _fill(values, ends, words)
    return words, ends


def _places(table: Array, words: Array) -> tuple[Array, Array]:
    """Where each word is in a sorted table that ends in `_NO_WORD`, and whether it is there."""
    places = table.searchsorted(words)
    return places, (table[places] == words) & (words != _NO_WORD)


def _closed(table: Array) -> Array:
    return np.append(table, np.uint32(_NO_WORD))


def _counted(reads: Sequence[Weighted]) -> tuple[Array, Array]:
    """The distinct words, rising, and the times that each is there."""
    words, ends = words_in([letters for letters, _ in reads])
    is_word = words != _NO_WORD
    if all(copies == 1 for _, copies in reads):  # which is much quicker
        return np.unique(words[is_word], return_counts=True)
    distinct, places = np.unique(words[is_word], return_inverse=True)
    weights = np.repeat([copies for _, copies in reads], np.diff(ends))[is_word]
    return distinct, np.bincount(places, weights).astype(np.int64)


class Words:
    """Those of some reads of a string, which has at least `least` letters."""

    def __init__(self, reads: Sequence[Weighted], least: int) -> None:
        self._words, self._counts = _counted(reads)
        # The very commonest may be an adapter's. A quarter of the way down, they are the string's.
        rank = max(1, (least - WORD) // 4)
        has_enough = len(self._counts) >= rank
        self.typical = int(np.partition(self._counts, -rank)[-rank]) if has_enough else 0
        self.are_telling = self.typical >= _LEAST_TYPICAL
        self._is_common = self._counts >= max(min(2, self.typical), self.typical // _COMMON)
        self.common = _closed(self._words[self._is_common])

    @property
    def common_counts(self) -> Array:
        return np.asarray(self._counts[self._is_common])

    @cached_property
    def common_share(self) -> float:
        return int(self.common_counts.sum()) / max(1, int(self._counts.sum()))

    def are_common(self, words: Array) -> Array:
        return _places(self.common, words)[1]

    def share_seen(self, string: str) -> float:
        """Of this string's words."""
        seen = _closed(self._words[self._counts >= self.typical // _SEEN])
        words = words_in([string])[0][WORD - 1 :]
        return float(_places(seen, words)[1].mean()) if len(words) else 0.0

    @property
    def error_rate(self) -> float:
        """The errors for each letter, where a burst is one: a word is common if it has none."""
        return round(1 - self.common_share ** (1 / WORD), 5) if self.are_telling else 0.0

    def substitutions(self) -> Array:
        """By true and read letter: how often a word was common but for its middle letter.

        The strands are added up. The diagonal has the words that were right.
        """
        hollow = self._words & ~np.uint32(3 << _MIDDLE)
        middles = self._words >> _MIDDLE & 3
        common = np.flatnonzero(self._is_common)
        common = common[np.lexsort((-self._counts[common], hollow[common]))]
        places, is_near = _places(_closed(hollow[common]), hollow)
        near = np.flatnonzero(is_near)
        commonest = common[places[near]]
        is_right = 3 * self._counts[near] > 2 * self._counts[commonest]  # the string may have both
        true = middles[np.where(is_right, near, commonest)]
        tallies = np.zeros((4, 4), np.int64)
        np.add.at(tallies, (true, middles[near]), self._counts[near])
        return np.asarray(tallies + tallies[::-1, ::-1])
