"""The one screen for runs, GC content and repeats. It is compiled, since a pool has millions."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.dna.strings.limits import REPEAT, ScreenLimits
from rmcore.orders.grams import DNA
from rmcore.orders.letters import letter_values

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class WordSet(NamedTuple):
    """An open hash set of words of up to `REPEAT` letters. It can be emptied 2^23 times."""

    slots: Array  # int64: each entry is the serial number, and then the word
    serial: Array  # one number, which emptying raises

    @classmethod
    def for_letters(cls, letters: int) -> "WordSet":
        return cls(np.zeros(4 << letters.bit_length(), np.int64), np.ones(1, np.int64))


@inner
def _is_there(words: WordSet, word: int) -> bool:
    """Add the word, and say whether it was there already."""
    serial = words.serial[0]
    entry = serial << 2 * REPEAT | word
    last = np.uint64(len(words.slots) - 1)
    slot: Any = np.uint64(word) * _GOLDEN >> np.uint64(32) & last
    while words.slots[slot] >> 2 * REPEAT == serial:
        if words.slots[slot] == entry:
            return True
        slot = slot + np.uint64(1) & last
    words.slots[slot] = entry
    return False


@inner
def repeats_in(words: WordSet, letters: Array, length: int, both_ways: bool) -> int:
    """Add each word of this length, and count those that were there, or else their mirrors were."""
    repeats = word = mirror = known = 0
    for letter in letters:
        word = (word << 2 | letter & 3) & (1 << 2 * length) - 1
        mirror = mirror >> 2 | 3 - (letter & 3) << 2 * length - 2
        known = known + 1 if letter < 4 else 0
        if known >= length and both_ways:
            repeats += _is_there(words, min(word, mirror)) | (word == mirror)
        elif known >= length:
            repeats += _is_there(words, word)
    return repeats


@inner
def longest_run(letters: Array) -> int:
    run = longest = 1
    for at in range(1, len(letters)):
        run = 1 + run * (letters[at] == letters[at - 1])
        longest = max(run, longest)
    return longest


@inner
def strong_letters(letters: Array) -> int:
    """G and C."""
    strong = 0
    for letter in letters:
        strong += (letter == 1) | (letter == 2)
    return strong


@inner
def has_its_gc(limits: ScreenLimits, letters: Array) -> bool:
    strong = 100 * strong_letters(letters)
    return limits.least_gc * len(letters) <= strong <= limits.most_gc * len(letters)


@compiled
def _repeats(words: WordSet, letters: Array, length: int) -> int:
    return repeats_in(words, letters, length, True)


@compiled
def _composition(limits: ScreenLimits, string: Array, with_runs: Array) -> tuple[int, int, bool]:
    return longest_run(with_runs), strong_letters(string), has_its_gc(limits, string)


class Screened(NamedTuple):
    longest_run: int
    gc: float  # the share of G and C
    faults: list[str]  # each limit that it breaks, in words that follow "has"


def _values(letters: str) -> Array:
    return letter_values(DNA, letters.encode())


class Screen:
    """Judges a string and its joins with the letters `before` and `after`, and nothing else.

    Its words are also looked for in the `known` DNA, on both strands.
    """

    def __init__(
        self, limits: ScreenLimits, before: str = "", after: str = "", known: Iterable[str] = ()
    ) -> None:
        self._limits = limits
        self._before = before
        self._after = after
        self._known = _values(".".join(known))

    def _repeats(self, string: str, length: int, with_known: bool) -> int:
        beside = length - 1
        joined = _values(self._before[::-1][:beside][::-1] + string + self._after[:beside])
        words = WordSet.for_letters(len(joined) + with_known * len(self._known))
        if with_known:
            _repeats(words, self._known, length)
        return _repeats(words, joined, length)

    def _shared(self, string: str, length: int) -> int:
        """The words that are in the known DNA. One that the string repeats is counted once."""
        return self._repeats(string, length, True) - self._repeats(string, length, False)

    def judged(self, string: str) -> Screened:
        leading = len(self._before) - len(self._before.rstrip(string[0]))
        trailing = len(self._after) - len(self._after.lstrip(string[-1]))
        with_runs = string[0] * leading + string + string[-1] * trailing
        run, strong, is_balanced = _composition(self._limits, _values(string), _values(with_runs))
        max_run, low, high = self._limits
        broken = {
            f"a run longer than {max_run} (--max-run)": run > max_run,
            f"a GC content outside {low:g} to {high:g}% (--gc)": not is_balanced,
            f"a repeat of {REPEAT} letters or more": self._repeats(string, REPEAT, False),
            f"{REPEAT} letters or more in common with the template": self._shared(string, REPEAT),
        }
        return Screened(run, strong / len(string), [fault for fault in broken if broken[fault]])

    def longest_repeat(self, string: str) -> int:
        """In either direction, up to `REPEAT`."""
        lengths = range(REPEAT, 0, -1)
        return next((length for length in lengths if self._repeats(string, length, False)), 0)

    def longest_shared(self, string: str) -> int:
        """With the known DNA, up to `REPEAT`."""
        return next((length for length in range(REPEAT, 0, -1) if self._shared(string, length)), 0)
