"""Why a pool's reads did not give the file: too short, unpaired, too noisy or too few."""

import numpy as np

from rmcore.dna.decoded import Unjoined, Unrecoverable
from rmcore.dna.pools.design import ADDRESS_LETTERS, END
from rmcore.dna.pools.sorter import Sorter

_AROUND = ADDRESS_LETTERS + len(END) + 2 * 20  # an oligo less its payload, with the usual primers
_DEEP = 15  # reads of an oligo, past which more would hardly help


def failure(sorter: Sorter, counts: str, seen: int, unreadable: int, lost: int) -> Unrecoverable:
    """`counts` says how far decoding came. The other numbers are of oligos."""
    strays, partial, counted = sorter.outcomes.tolist()
    typical = int(np.searchsorted(sorter.lengths.cumsum(), sorter.lengths.sum() / 2))
    oligos = np.array((sorter.addresses().length + _AROUND).tolist() or [0])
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
