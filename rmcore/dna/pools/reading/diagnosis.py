"""Why a pool's reads did not give the file: ligated, dark, short, unpaired, noisy or few."""

import re

import numpy as np

from rmcore.dna.decoded import Unjoined, Unrecoverable
from rmcore.dna.pools.addresses import SHORTEST
from rmcore.dna.pools.design import ADDRESS_LETTERS, END
from rmcore.dna.pools.reading.sorter import Sorter
from rmcore.orders.letters import other_strand

_AROUND = ADDRESS_LETTERS + len(END) + 2 * 20  # an oligo less its payload, with the usual primers
_DEEP = 15  # reads of an oligo, past which more would hardly help
_MARKER = re.compile(f"{END}|{other_strand(END)}")
_DARK_END = re.compile(r"(?:G{5,}[^G])*G*")  # backwards from a read's end; errors are allowed for
_LEAST_DARK = 12  # letters
_MANY = 0.1  # of the reads


def _lit_letters(read: str) -> int | None:
    """Those before a long run of G at the read's end, if it has one."""
    found = _DARK_END.match(read[::-1], 1)
    return len(read) - found.end() if found and found.end() > _LEAST_DARK else None


def _spoilt_reads(sorter: Sorter, oligo: float) -> str | None:
    """A fault of the library or the sequencer, in words. `oligo` is their usual length."""
    reads = [read.upper() for read in sorter.examples if read]
    ligated = sum(len(read) > 1.5 * oligo and len(_MARKER.findall(read)) > 1 for read in reads)
    if ligated > _MANY * len(reads):
        return (
            f"About {ligated / len(reads):.0%} of the reads hold several ligated oligos, and only "
            "one oligo of a read is used. Split the reads at the primer sites."
        )
    lit = [letters for letters in map(_lit_letters, reads) if letters is not None]
    dark = sum(letters < oligo - 2 * 20 for letters in lit)  # later, it spoils only a primer site
    if dark > _MANY * len(reads):
        return (
            f"About {dark / len(reads):.0%} of the reads end in a long run of G before the oligo "
            "does. A two-colour sequencer reads its dark cycles so, and those letters are lost. "
            "Check the run's quality, or sequence again."
        )
    return None


def failure(sorter: Sorter, counts: str, seen: int, unreadable: int, lost: int) -> Unrecoverable:
    """`counts` says how far decoding came. The other numbers are of oligos."""
    strays, partial, counted = sorter.outcomes.tolist()
    typical = int(np.searchsorted(sorter.lengths.cumsum(), sorter.lengths.sum() / 2))
    oligos = np.array((sorter.addresses().length + _AROUND).tolist() or [0])
    if spoilt := _spoilt_reads(sorter, max(float(np.median(oligos)), _AROUND + SHORTEST)):
        return Unrecoverable(f"{counts} {spoilt}")
    too_long = float(np.mean(oligos > 2 * typical))
    if 10 * partial > counted and too_long > 0.05:
        return Unrecoverable(
            f"{counts} The reads are too short for these oligos: a pair of them covers "
            f"{2 * typical} letters, and {too_long:.0%} of the oligos are longer, up to about "
            f"{np.quantile(oligos, 0.99):.0f}. Sequence longer reads, or encode with a lower "
            "--max-length."
        )
    if 2 * partial > counted and np.mean(oligos > typical + 20) > 0.5:
        return Unjoined(counts)
    depth = counted / max(seen, 1)
    if strays + partial > 4 * counted and strays + partial + counted > _DEEP * (seen + lost):
        cause = f"too noisy, or are of other DNA: only {counted:,} showed an address and a payload"
    elif depth >= _DEEP and unreadable >= lost:
        cause = f"too noisy: oligos have {depth:.0f} reads on average, and still come out wrong"
    else:
        cause = f"too few: {lost:,} oligos have none, and the others have {depth:.1f} on average"
    return Unrecoverable(f"{counts} The reads are {cause}.")
