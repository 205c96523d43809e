"""Making reads with a channel's errors. It is all in integers, from the fixed random stream."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rmcore.channel.channels import Channel
from rmcore.channel.fitted import (
    CERTAIN,
    CONTEXT,
    CONTEXTS,
    NONE,
    Chances,
    FittedChannel,
    own_letter,
)
from rmcore.channel.pieces import Molecules, Pieces, each_once, sampled
from rmcore.channel.sampling import Sampling
from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.orders.grams import DNA, Size
from rmcore.orders.letters import spelt

_SIDE = CONTEXT // 2
_HALF = np.uint64(32)
_PATIENCE = 100  # letters of a circle that one of a read may take, so that deletions must end


class _Written(NamedTuple):
    """Reads, end to end."""

    values: Array
    ends: Array  # after a 0
    room: Array  # by read: the most letters that it may have


@compiled
def _read_uniformly(text: Array, pieces: Pieces, q: int, chances: Array, out: _Written) -> None:
    """Each step inserts, deletes, substitutes or copies; `chances` are running, out of 2^32."""
    inserts, deletes, substitutes = chances
    for row in range(len(pieces.state)):
        state, place, left = pieces.state[row], pieces.start[row], pieces.letters[row]
        at = out.ends[row]
        full = at + out.room[row]
        while left and at < full:
            place = place if place < pieces.length[row] else 0
            state, draw = stream.below(state, 1 << 32)
            letter = text[pieces.origin[row] + place]
            if draw < inserts:
                state, letter = stream.below(state, q)
            else:
                place, left = place + 1, left - 1
                if draw < deletes:
                    continue
                if draw < substitutes:
                    state, step = stream.below(state, q - 1)
                    letter = (letter + 1 + step) % q
            out.values[at] = letter
            at += 1
        out.ends[row + 1] = at


class _Edges(NamedTuple):
    """The tables of `Chances` as running totals out of 2^32."""

    read_as: Array
    inserted: Array
    further: Array
    right_from: Array  # by row: the first of the draws that read its letter as it is
    right_draws: Array  # and how many do


@lru_cache(maxsize=4)
def _edges_of(chances: Chances) -> _Edges:
    read_as, inserted, further = ((np.cumsum(table, axis=1) << 32) // CERTAIN for table in chances)
    rows = np.arange(len(read_as))
    own = [own_letter(row) for row in rows.tolist()]
    right_draws = np.diff(read_as, axis=1, prepend=0)[rows, own]
    return _Edges(read_as, inserted, further, read_as[rows, own] - right_draws, right_draws)


@inner
def _outcome(edges: Array, row: Any, draw: Any) -> int:
    passed = 0
    for column in range(NONE):
        passed += edges[row, column] <= draw
    return passed


@inner
def _misread_letter(
    edges: _Edges, row: Any, high: Any, low: Any, state: Any, values: Array, at: int, full: int
) -> tuple[Any, int]:
    """Write what becomes of it. Return the stream's state, and the next place to write."""
    letter = _outcome(edges.read_as, row, high)
    if letter != NONE:
        values[at] = letter
        at += 1
        letter = _outcome(edges.inserted, row, low)
    while letter != NONE and at < full:
        values[at] = letter
        at += 1
        state, draw = stream.below(state, 1 << 32)
        letter = _outcome(edges.further, letter, draw)
    return state, at


@compiled
def _read_in_context(text: Array, pieces: Pieces, edges: _Edges, out: _Written) -> None:
    """One word of the stream serves a letter: its high half reads it, and its low half inserts.

    A context at the end of a strand takes letters from the other end.
    """
    values = out.values
    for read in range(len(pieces.state)):
        state, start = pieces.state[read], pieces.start[read]
        origin, length = pieces.origin[read], pieces.length[read]
        context = in_burst = 0
        for place in range(start - _SIDE, start + _SIDE):
            context = context << 2 | text[origin + place % length]
        ahead = (start + _SIDE) % length
        at = out.ends[read]
        full = at + out.room[read]
        for _ in range(min(pieces.letters[read], _PATIENCE * out.room[read])):
            context = (context << 2 | text[np.uint64(origin + ahead)]) & CONTEXTS - 1
            ahead = ahead + 1 if ahead + 1 < length else 0
            state, drawn = stream.word(state)
            high, low = np.int64(drawn >> _HALF), np.int64(drawn << _HALF >> _HALF)
            row = np.uint64(in_burst * CONTEXTS + context)
            is_right = np.uint64(high - edges.right_from[row]) < np.uint64(edges.right_draws[row])
            if is_right and low >= edges.inserted[row, NONE - 1]:
                values[np.uint64(at)] = context >> 2 * _SIDE & 3
                at += 1
                in_burst = 0
            else:
                state, at = _misread_letter(edges, row, high, low, state, values, at, full)
                in_burst = 1
            if at == full:
                break
        out.ends[read + 1] = at


def _room(channel: Channel, pieces: Pieces, sampling: Sampling) -> Array:
    whole = 2 * pieces.length + 64  # more than insertions will need
    if sampling.read_length is None:
        return np.asarray(whole)
    if not sampling.linear:
        return np.full(len(whole), sampling.read_length)
    # Stored runs with uniform errors rest on a read being no longer than its molecule.
    most = whole if isinstance(channel, FittedChannel) else pieces.length
    return np.asarray(np.minimum(sampling.read_length, most))


def _misread(
    channel: Channel, size: Size, molecules: Molecules, pieces: Pieces, sampling: Sampling
) -> list[str]:
    room = _room(channel, pieces, sampling)
    out = _Written(np.empty(room.sum(), np.uint8), np.zeros(len(room) + 1, np.int64), room)
    if isinstance(channel, FittedChannel):
        _read_in_context(molecules.text, pieces, _edges_of(channel.chances), out)
    else:
        rates = channel.insertions, channel.deletions, channel.substitutions
        chances = (np.cumsum(rates) * 2**32).astype(np.int64)
        _read_uniformly(molecules.text, pieces, size.q, chances, out)
    ends = out.ends.tolist()
    text = spelt(size, out.values[: ends[-1]])
    return [text[start:stop] for start, stop in pairwise(ends)]


def sequenced(
    channel: Channel, sampling: Sampling, size: Size, letters: Sequence[str], family: Array
) -> Iterator[str]:
    """The reads of one run on these molecules, whose alphabet is that of `size`."""
    molecules = Molecules.of(size, letters, sampling.both_strands)
    return (
        read
        for pieces in sampled(molecules, sampling, family)
        for read in _misread(channel, size, molecules, pieces, sampling)
    )


def read_once(channel: Channel, letters: Sequence[str], family: Array) -> list[str]:
    """One whole read of each of these stretches of DNA."""
    molecules = Molecules.of(DNA, letters, both_strands=False)
    whole = Sampling(read_length=None, linear=True)
    return _misread(channel, DNA, molecules, each_once(molecules, family), whole)
