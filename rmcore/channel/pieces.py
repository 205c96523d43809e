"""Drawing the stretches of molecules that become reads. Each has a random stream of its own."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rmcore.channel.sampling import Sampling
from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.errors import InputError
from rmcore.orders.grams import Size
from rmcore.orders.letters import UNKNOWN, letter_values

_BATCH = 1 << 22  # letters, about
_ENDLESS = 1 << 62  # letters to read from a circle, where only the read's length stops it


class Molecules(NamedTuple):
    """Their values end to end, and then perhaps the reverse complement of all that."""

    text: Array
    ends: Array  # of each molecule in the first half, after a 0

    @classmethod
    def of(cls, size: Size, molecules: Sequence[str], both_strands: bool) -> "Molecules":
        joined = "".join(molecules)
        values = letter_values(size, joined.encode("ascii", "replace"))
        if UNKNOWN in values:
            odd = joined[values.argmax()]
            raise InputError(f"a molecule has {odd!r}, which is not in {size.letters}")
        text = np.concatenate([values, 3 - values[::-1]]) if both_strands else values.copy()
        return cls(text, np.cumsum([0, *map(len, molecules)]))


class Pieces(NamedTuple):
    """An array for each field, by read."""

    state: Array  # of its random stream
    origin: Array  # where its strand starts in the text
    length: Array  # of that strand
    start: Array  # in the strand
    letters: Array  # to read from there


@compiled
def _draw(
    molecules: Molecules,
    shares: Array,
    read_length: int,
    linear: bool,
    family: Array,
    first: int,
    pieces: Pieces,
) -> None:
    """`shares` are running totals out of 2^32. A `read_length` of 0 takes whole molecules."""
    strands = len(molecules.text) // molecules.ends[-1]
    for row in range(len(pieces.state)):
        state = stream.start(family, first + row)
        low, high = 0, len(shares) - 1
        if high:
            state, draw = stream.below(state, 1 << 32)
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if shares[middle] <= draw else (low, middle)
        begin, end = molecules.ends[low], molecules.ends[low + 1]
        length = end - begin
        state, is_reversed = stream.below(state, strands)
        if linear:
            covered = min(read_length, length) if read_length else length
            state, start = stream.below(state, length - covered + 1)
            letters = length - start
        else:
            state, start = stream.below(state, length)
            letters = _ENDLESS if read_length else length
        pieces.state[row] = state
        pieces.origin[row] = len(molecules.text) - end if is_reversed else begin
        pieces.length[row] = length
        pieces.start[row] = start
        pieces.letters[row] = letters


def _abundances(count: int, spread: float, family: Array) -> Array:
    if not spread:
        return np.ones(count)
    words = np.frombuffer(hashlib.shake_256(family.tobytes()).digest(4 * count), "<u4")
    logarithm = NormalDist(sigma=spread).inv_cdf
    return np.array([math.exp(logarithm((word + 0.5) / 2**32)) for word in words.tolist()])


def _empty(reads: int) -> Pieces:
    return Pieces(np.empty(reads, np.uint64), *np.empty((4, reads), np.int64))


def sampled(molecules: Molecules, sampling: Sampling, family: Array) -> Iterator[Pieces]:
    """The reads of a run, a batch at a time."""
    lengths = np.diff(molecules.ends)
    covered = (
        lengths if sampling.read_length is None else np.full(len(lengths), sampling.read_length)
    )
    if sampling.linear:
        covered = np.minimum(covered, lengths)
    reads = max(1, round(math.fsum(sampling.coverage * lengths / covered)))
    weights = np.cumsum(_abundances(len(lengths), sampling.spread, family) * lengths / covered)
    shares = (weights / weights[-1] * 2**32).astype(np.int64)
    at_once = 1 + _BATCH // int(covered.max())
    for first in range(0, reads, at_once):
        pieces = _empty(min(at_once, reads - first))
        _draw(molecules, shares, sampling.read_length or 0, sampling.linear, family, first, pieces)
        yield pieces


@compiled
def _start_streams(family: Array, states: Array) -> None:
    for row in range(len(states)):
        states[row] = stream.start(family, row)


def each_once(molecules: Molecules, family: Array) -> Pieces:
    """One read of each molecule, from end to end."""
    lengths = np.diff(molecules.ends)
    states = np.empty(len(lengths), np.uint64)
    _start_streams(family, states)
    return Pieces(states, molecules.ends[:-1].copy(), lengths, np.zeros_like(lengths), lengths)
