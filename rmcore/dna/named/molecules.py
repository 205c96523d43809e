"""One molecule: from a message to its letters, and from its reads to the counts it may have."""

from collections.abc import Iterable, Iterator
from itertools import repeat

from rmcore.codes import Code
from rmcore.compiled.arrays import Array
from rmcore.dna.reads.tally import Strands, among_dna, mirror, tally
from rmcore.dna.strings.tours import cut_open, euler_string
from rmcore.orders.grams import Size


def linear_molecule(code: Code, message: int, margin: int) -> str:
    profile = code.codeword(message, shortest=True, margin=margin).profile
    return cut_open(code.shape, euler_string(code.shape, profile))


def on_either_strand(shape: Size, strands: Strands) -> Iterator[Array]:
    """The counts from each way of turning a molecule's reads, likeliest first."""
    grams = among_dna(shape)
    (turned, as_written) = strands.counts()
    yield turned[grams]
    yield turned[mirror(shape.l)][grams]
    if strands.reads > 1:  # they may all have been on one strand
        yield as_written[grams]


def candidate_counts(shape: Size, reads: Iterable[str], both_strands: bool) -> Iterable[Array]:
    once_each = zip(reads, repeat(1))
    if both_strands and not shape.fold:  # a folded code reads either strand as it is
        return on_either_strand(shape, Strands(Size(4, shape.l)).add_all(once_each))
    return [tally(shape, once_each)]
