"""Counting the grams of reads, which may come from both strands and carry substitutions."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from numbers import Real

import numpy as np

from rmcore.arrays import Array
from rmcore.dna.strings import UNKNOWN, letter_values
from rmcore.errors import InputError
from rmcore.grams import Size

_BATCH = 1 << 21  # letters, and cells of a matrix of counts


def batches(size: Size, reads: Iterable[str]) -> Iterator[Array]:
    """The reads as bytes, one to a line, and a few at a time."""
    waiting, held = [], 0
    for read in reads:
        waiting.append(read)
        held += max(len(read), size.grams)
        if held >= _BATCH:
            yield _joined(waiting)
            waiting, held = [], 0
    if waiting:
        yield _joined(waiting)


def _joined(reads: list[str]) -> Array:
    return np.frombuffer(("\n".join(reads) + "\n").encode("ascii", "replace"), np.uint8)


def by_read(size: Size, text: Array) -> Array:
    """One row of counts for each line of a batch. A gram with an unknown letter is skipped."""
    values, ends = letter_values(size, text.tobytes()), np.flatnonzero(text == ord("\n"))
    starts = max(0, len(values) - size.l + 1)
    cells = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=-1))[:starts]
    known = np.ones(starts, np.bool_)
    for shift in range(size.l):
        part = values[shift : shift + starts]
        cells = cells * size.q + part
        known &= part != UNKNOWN
    return np.bincount(cells[known], minlength=len(ends) * size.grams).reshape(-1, size.grams)


def tally(size: Size, reads: Iterable[str]) -> Array:
    """The counts of the reads as they are written."""
    rows = (by_read(size, text).sum(axis=0) for text in batches(size, reads))
    return sum(rows, np.zeros(size.grams, np.int64))


@lru_cache(maxsize=8)
def mirror(l: int) -> Array:
    """The index of each DNA gram's reverse complement."""
    return np.arange(4**l)[::-1].reshape((4,) * l).T.ravel()


def oriented_tally(size: Size, reads: Sequence[str]) -> Array:
    """The counts with every read turned to one strand: the strand that most of them are on.

    A read of an even tour resembles the whole, so its counts less their reverse complement point
    one way or the opposite way. That way is the first singular vector, here from the first batch.
    """
    if size.q != 4:
        raise InputError(f"only DNA has two strands, and q is {size.q}, not 4")
    if len(reads) < 2:
        return tally(size, reads)
    flip, total, votes, way = mirror(size.l), np.zeros(size.grams, np.int64), 0, None
    for text in batches(size, reads):
        counts = by_read(size, text)
        leaning = (counts - counts[:, flip]).astype(np.float64)
        if way is None:
            way = np.linalg.svd(leaning, full_matrices=False)[2][0]
            # Whole numbers with a fixed sign, so that no read's side hangs on rounding.
            way = np.rint(4096 * way)
            way *= np.sign(way[np.flatnonzero(way)[0]])
        turned = leaning @ way < 0
        total += counts[~turned].sum(axis=0) + counts[turned].sum(axis=0)[flip]
        votes += len(turned) - 2 * int(turned.sum())
    return total if votes >= 0 else total[flip]


def checked_rate(name: str, rate: float) -> float:
    if not isinstance(rate, Real) or not 0 <= rate <= 0.5:
        raise InputError(f"{name} is a chance for each letter, from 0 to 0.5, not {rate!r}")
    return float(rate)


def unbiased(size: Size, counts: Array, substitutions: float) -> list[int]:
    """Undo the expected effect of uniform substitutions, up to a positive factor.

    For each letter of a gram, the inverse of the substitution matrix is a multiple of
    I - s J / (q - 1). Here s is rounded to millionths, and the rest is exact.
    """
    leak, table = round(substitutions * 10**6), counts.astype(object).reshape((size.q,) * size.l)
    for axis in range(size.l if leak else 0):
        table = (size.q - 1) * 10**6 * table - leak * table.sum(axis=axis, keepdims=True)
    return list(table.ravel())
