"""One molecule: from a message to its letters, and from its reads to the messages they may hold."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from rmcore.arrays import Array
from rmcore.codes import Code, DecodeError
from rmcore.dna.strings import euler_string
from rmcore.dna.tally import mirror, oriented_tally, tally, unbiased
from rmcore.grams import Size

_TIE_BREAKS = 16


def circular_molecule(code: Code, message: int, margin: int) -> str:
    return euler_string(code.shape, code.codeword(message, shortest=True, margin=margin).profile)


def linear_molecule(code: Code, message: int, margin: int) -> str:
    """The circular string cut open, with l - 1 letters repeated so that no gram is lost."""
    string = circular_molecule(code, message, margin)
    return string + string[: code.shape.l - 1]


@lru_cache(maxsize=8)
def _as_dna(shape: Size) -> tuple[Size, Array]:
    """The DNA size, and the code's grams in it: the other strand of ACG has T."""
    dna = Size(4, shape.l)
    return dna, np.array([dna.index(shape.spell(gram)) for gram in range(shape.grams)])


def candidate_messages(
    code: Code, reads: Sequence[str], both_strands: bool, substitutions: float = 0.0
) -> Iterator[int]:
    """The message of each way of turning the reads that gives a codeword, likeliest first."""
    for counts in _candidate_counts(code.shape, reads, both_strands):
        try:
            yield code.decode_counts(unbiased(code.shape, counts, substitutions), _TIE_BREAKS)
        except DecodeError:
            continue


def _candidate_counts(shape: Size, reads: Sequence[str], both_strands: bool) -> Iterator[Array]:
    if not both_strands:
        yield tally(shape, reads)
        return
    dna, grams = _as_dna(shape)
    counts = oriented_tally(dna, reads)
    yield counts[grams]
    yield counts[mirror(shape.l)][grams]
    if len(reads) > 1:  # they may all have been on one strand
        yield tally(dna, reads)[grams]
