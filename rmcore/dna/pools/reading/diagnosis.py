"""Why a pool's reads did not give the file."""

import re
from typing import NamedTuple

import numpy as np

from rmcore.dna.decoded import Unjoined, Unrecoverable
from rmcore.dna.pools.addresses import SHORTEST
from rmcore.dna.pools.design import ADDRESS_LETTERS, END
from rmcore.dna.pools.reading.faults import MANY, fault_in
from rmcore.dna.pools.reading.scan import Findings
from rmcore.dna.pools.reading.sorter import Sorter
from rmcore.orders.letters import other_strand

_PRIMER = 20  # letters, as a rule
_AROUND = ADDRESS_LETTERS + len(END) + 2 * _PRIMER  # an oligo less its payload
_DEEP = 15  # reads of an oligo, past which more would hardly help
_UNEVEN = 20  # letters between the quartiles, at which reads have no one length or start


class Shortfall(NamedTuple):
    """How far decoding came, in words and in oligos."""

    reached: str
    seen: int
    unreadable: int
    lost: int
    has_header: bool


class _Stub(NamedTuple):
    """A read that has an address, and not the rest of its oligo."""

    read: str  # on the strand that has it
    mate: str  # the read beside it, turned as a mate would be
    start: int  # of the payload
    payload: int  # the letters that it should have


def _stubs(reads: list[str], found: Findings, lengths: list[int]) -> list[_Stub]:
    stubs = []
    for at in np.flatnonzero((found.slot >= 0) & ~found.has_counts).tolist():
        read, mate = reads[at], reads[at ^ 1]
        read, mate = (other_strand(read), mate) if found.strand[at] else (read, other_strand(mate))
        stubs.append(_Stub(read, mate, int(found.start[at]), lengths[found.slot[at]]))
    return stubs


def _is_uneven(numbers: list[int]) -> bool:
    low, high = np.quantile(numbers, [0.25, 0.75])
    return bool(high - low > _UNEVEN)


def _too_short(covered: int, letters: int, oligos: list[int]) -> str:
    share = float(np.mean(np.array(oligos) > covered))
    wasted = f" (of its {letters}, the rest lie outside them, as tags do)" * (letters > covered + 4)
    return (
        f"The reads are too short for these oligos: a pair of them covers {covered} letters"
        f"{wasted}, and {share:.0%} of the oligos are longer, up to about "
        f"{np.quantile(oligos, 0.99):.0f}. Sequence longer reads, or encode with a lower "
        "--max-length."
    )


def _geometry(stubs: list[_Stub], addressed: int, oligos: list[int], missing: float) -> str | None:
    """A fault in where the reads lie, or "" if mates are missing. That share of oligos is."""
    short = [one for one in stubs if len(one.read) < one.start + one.payload]
    joined = [one for one in stubs if _has_both_ends(one)]
    if len(joined) > MANY * addressed:
        letters = int(np.median([len(re.sub("N{5,}", "", one.read)) for one in joined]))
        outside = min(one.start for one in joined) - ADDRESS_LETTERS - _PRIMER
        return _too_short(letters - 2 * max(0, outside), letters, oligos)
    if len(short) <= MANY * addressed:
        return None
    marked = [one for one in short if END in one.mate]
    sums = [len(one.read) + len(one.mate) for one in marked]
    is_paired = 2 * len(marked) > len(short) and not _is_uneven(sums)
    reaches = [len(one.read) - one.start for one in short]
    if _start_anywhere(short) or (_is_uneven(reaches) and not is_paired):
        return (
            "The reads are pieces of oligos, as from molecules that were cut at random, or from "
            "trimming. Each must reach from an oligo's address to its end, alone or with its mate."
        )
    if is_paired:
        reach = [len(one.read) - one.start + one.mate.rindex(END) for one in marked]
        covered, letters = int(np.median(reach)) + _AROUND, int(np.median(sums))
    else:  # a mate would be like the read
        letters = covered = 2 * (int(np.median(reaches)) + _PRIMER + ADDRESS_LETTERS)
    too_long = float(np.mean(np.array(oligos) > covered))
    if too_long > max(0.05, missing / 2):
        return _too_short(covered, letters, oligos)
    return "" if 2 * len(short) > addressed else None


def _start_anywhere(short: list[_Stub]) -> bool:
    """The reads of whole oligos start at a primer site, or at one of a few tags."""
    starts = np.bincount([one.start for one in short])
    return bool(np.sort(starts)[-8:].sum() < 0.6 * len(short))


def _has_both_ends(stub: _Stub) -> bool:
    """Whether its record holds its mate too, which then has the marker far from where it is due."""
    marker = stub.read.rfind(END)
    is_far = marker >= 0 and abs(marker - stub.start - stub.payload) > 16
    return is_far or other_strand(END) in stub.read or "N" * 5 in stub.read.strip("N")


def failure(sorter: Sorter, shortfall: Shortfall) -> Unrecoverable:
    reached, seen, unreadable, lost, _ = shortfall
    strays, partial, counted = sorter.outcomes.tolist()
    depth = counted / max(seen, 1)
    reads = sorter.examples.reads
    found = sorter.survey(reads)
    lengths = sorter.addresses().length.tolist()
    oligos = [length + _AROUND for length in lengths] or [SHORTEST + _AROUND]
    if fault := fault_in(sorter.examples, float(np.median(oligos))):
        return Unrecoverable(f"{reached} {fault}")
    addressed = int((found.slot >= 0).sum())
    missing = (lost + unreadable) / max(1, seen + lost)
    geometry = _geometry(_stubs(reads, found, lengths), addressed, oligos, missing)
    if geometry is not None:
        return Unrecoverable(f"{reached} {geometry}") if geometry else Unjoined(reached)
    if strays + partial > 4 * counted and strays + partial + counted > _DEEP * (seen + lost):
        cause = f"too noisy, or are of other DNA: only {counted:,} showed an address and a payload"
    elif depth >= _DEEP and unreadable >= lost:
        cause = f"too noisy: oligos have {depth:.0f} reads on average, and still come out wrong"
    elif depth >= _DEEP:
        cause = (
            f"of only part of the pool: {lost:,} oligos have none, though the others have "
            f"{depth:.0f} on average. More reads of this sample will hardly help"
        )
    else:
        cause = f"too few: {lost:,} oligos have none, and the others have {depth:.1f} on average"
    return Unrecoverable(f"{reached} The reads are {cause}.")
