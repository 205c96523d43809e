"""Faults of a library or a sequencer that show in the letters of a pool's reads."""

import re
import statistics
from collections import defaultdict
from itertools import pairwise

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.dna.pools.design import ADDRESS_LETTERS, END
from rmcore.dna.pools.reading.examples import Examples
from rmcore.orders.letters import other_strand

MANY = 0.1  # of the reads
_MARKER = re.compile(f"{END}|{other_strand(END)}")
_DARK_END = re.compile(r"(?:G{5,}[^G])*G*")  # backwards from a read's end; errors are allowed for
_LEAST_DARK = 12  # letters
_SPACER = re.compile("(?<=[ACGT]{50})N{8,12}(?=[ACGT]{50})")  # between two mates in one record
_MUCH_N = 0.01  # of the letters
_LEAST_COMPARED = 30  # reads that reach a cycle, for it to be judged
_NEIGHBOURS = 4  # cycles on each side, against which one stands out
_ALIKE = 2  # letters at the start of a payload, which most tours share
_NAMED = 8  # cycles


def _ligated(reads: list[str], oligo: float) -> str | None:
    """Two mates in one record have at most one marker on each strand."""
    markers = (_MARKER.findall(read) for read in reads if len(read) > 1.5 * oligo)
    ligated = sum(len(found) > len(set(found)) for found in markers)
    if ligated <= MANY * len(reads):
        return None
    return (
        f"About {ligated / len(reads):.0%} of the reads hold several ligated oligos, and only "
        "one oligo of a read is used. Split the reads at the primer sites."
    )


def _lit_letters(read: str) -> int | None:
    """Those before a long run of G at the read's end, if it has one."""
    found = _DARK_END.match(read[::-1], 1)
    return len(read) - found.end() if found and found.end() > _LEAST_DARK else None


def _dark(reads: list[str], oligo: float) -> str | None:
    lit = [letters for letters in map(_lit_letters, reads) if letters is not None]
    dark = sum(letters < oligo - 2 * 20 for letters in lit)  # later, it spoils only a primer site
    if dark <= MANY * len(reads):
        return None
    return (
        f"About {dark / len(reads):.0%} of the reads end in a long run of G before the oligo "
        "does. A two-colour sequencer reads its dark cycles so, and those letters are lost. "
        "Check the run's quality, or sequence again."
    )


def _by_cycle(reads: list[str]) -> Array:
    """A row of bytes for each read, with 0 past its end."""
    rows = np.array([read.encode() for read in reads] or [b""])
    return rows.view(np.uint8).reshape(len(rows), -1)


def _shares(hits: Array, is_there: Array) -> Array:
    reached = is_there.sum(axis=0)
    is_judged = reached >= _LEAST_COMPARED
    return np.asarray(is_judged * (hits & is_there).sum(axis=0) / np.maximum(reached, 1))


def _named(cycles: Array) -> str:
    """Counting from 1."""
    more = f" and {len(cycles) - _NAMED} more" * (len(cycles) > _NAMED)
    noun = "cycles" if len(cycles) > 1 else "cycle"
    return f"{noun} {', '.join(map(str, cycles[:_NAMED] + 1))}{more}"


def unknown_letters(reads: list[str]) -> str | None:
    """One cycle of N is an erasure that decoding mends, and so is not blamed."""
    table = _by_cycle([_SPACER.sub(lambda spacer: "A" * len(spacer[0]), read) for read in reads])
    is_n = table == ord("N")
    cycles = np.flatnonzero(_shares(is_n, table > 0) > 0.25)
    if len(cycles) > 1:
        return f"Too much of the reads is N: {_named(cycles)} failed. Sequence again."
    share = is_n.sum() / max(1, np.count_nonzero(table))
    if share > _MUCH_N:
        return f"Too much of the reads is N: {share:.1%} of their letters. Sequence again."
    return None


def _standing_out(shares: Array, by: float) -> Array:
    """The cycles whose share is so much above that of those before them, and of those after."""
    padded = np.pad(shares, _NEIGHBOURS, constant_values=1)
    stretches = np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS)
    usual = np.median(stretches, axis=1)
    return np.flatnonzero(shares > np.maximum(usual[: len(shares)], usual[_NEIGHBOURS + 1 :]) + by)


def _stuck_cycles(reads: list[str], payload_start: int) -> Array:
    """Those that have one letter in all reads, apart from a primer site and a tour's start."""
    table = _by_cycle(reads)
    commonest = np.max([_shares(table == letter, table > 0) for letter in b"ACGT"], axis=0)
    stuck = _standing_out(commonest, 0.5)
    stuck = stuck[(commonest[stuck] > 0.97) & ((table > 0).mean(axis=0)[stuck] > 0.9)]
    in_address = (stuck >= payload_start - ADDRESS_LETTERS) & (stuck < payload_start)
    return np.asarray(stuck[in_address | (stuck >= payload_start + _ALIKE)])


def _noisy_cycles(examples: Examples) -> str | None:
    """Reads of one oligo differ at a cycle that is noise. All reads agree at one that is stuck."""
    if not examples.fellows:
        return None
    by_oligo = defaultdict(list)
    for fellow in examples.fellows:
        by_oligo[fellow.kind].append(fellow)
    alike = [pair for fellows in by_oligo.values() for pair in pairwise(fellows)]
    found = []
    for side in ("read", "mate"):
        table = _by_cycle([getattr(fellow, side) for pair in alike for fellow in pair] or ["", ""])
        one, other = table[::2], table[1::2]
        is_there = (one > 0) & (other > 0) & (one != ord("N")) & (other != ord("N"))
        found.append(_standing_out(_shares(one != other, is_there), 0.25))
    start = statistics.mode(fellow.start for fellow in examples.fellows)
    found += (_stuck_cycles(list(reads), start) for reads in zip(*examples.pairs, strict=True))
    cycles = np.unique(np.concatenate(found))
    if not len(cycles):
        return None
    return (
        f"In most reads, {_named(cycles)} gave noise in place of the true letter. Write N there in "
        "each read, or sequence again."
    )


def fault_in(examples: Examples, oligo: float) -> str | None:
    """In words. `oligo` is their usual length."""
    reads = [read for read in examples.reads if read]
    faults = _ligated(reads, oligo), _dark(reads, oligo), unknown_letters(reads)
    return next(filter(None, faults), None) or _noisy_cycles(examples)
