"""Learning a run's bias from the named molecules that decode."""

from typing import NamedTuple

import numpy as np

from rmcore.channel import bias
from rmcore.codes import Code
from rmcore.compiled.arrays import Array

_TAUGHT_BY = 1000  # molecules, at most
_MARGINS = 1, 2, 3, 4, 8  # wider ones give counts in nearly the same proportions as the last
_SAMPLE = 12  # molecules that show the margin
_KEPT = 0.8  # of the molecules. Those that fit worst are the likeliest to be wrong


class Lesson(NamedTuple):
    message: int
    counts: Array  # that gave it
    reads: int


def _true_counts(code: Code, lessons: list[Lesson], margin: int) -> Array:
    words = (code.codeword(one.message, shortest=True, margin=margin) for one in lessons)
    return np.array([word.profile for word in words], float)


def _misses(seen: Array, true: Array) -> Array:
    """By row, in shares of its total."""
    shares = [rows / np.maximum(rows.sum(axis=1, keepdims=True), 1) for rows in (seen, true)]
    return np.asarray(((shares[0] - shares[1]) ** 2).sum(axis=1))


def _unexplained(seen: Array, true: Array) -> float:
    """What is left of the counts, once the true ones are shifted and scaled to them."""
    return float(np.median([1 - np.corrcoef(*pair)[0, 1] for pair in zip(seen, true, strict=True)]))


def learned_from(code: Code, lessons: list[Lesson]) -> bias.Correction | None:
    """None if they are too few. The names do not give the margin, so the best fitting is taken."""
    lessons = lessons[:: 1 + len(lessons) // _TAUGHT_BY]
    if not bias.are_enough(int(_KEPT * len(lessons)), code.shape.grams):
        return None
    seen = np.array([one.counts for one in lessons])
    margin = min(
        _MARGINS,
        key=lambda one: _unexplained(seen[:_SAMPLE], _true_counts(code, lessons[:_SAMPLE], one)),
    )
    true = _true_counts(code, lessons, margin)
    kept = _misses(seen, true).argsort(kind="stable")[: int(_KEPT * len(lessons))]
    return bias.learned(seen[kept], true[kept], np.array([one.reads for one in lessons])[kept])
