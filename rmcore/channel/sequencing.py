"""Making reads with a channel's errors. It is all in integers, from the fixed random stream."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rmcore.channel.channels import Channel
from rmcore.channel.pieces import Molecules, Pieces, each_once, sampled
from rmcore.channel.sampling import Sampling
from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.orders.grams import DNA, Size
from rmcore.orders.letters import spelt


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


def _room(pieces: Pieces, sampling: Sampling) -> Array:
    if sampling.read_length is None:
        return np.asarray(2 * pieces.length + 64)  # more than insertions will ever need
    room = np.full(len(pieces.length), sampling.read_length)
    return np.minimum(room, pieces.length) if sampling.linear else room


def _misread(
    channel: Channel, size: Size, molecules: Molecules, pieces: Pieces, sampling: Sampling
) -> list[str]:
    room = _room(pieces, sampling)
    out = _Written(np.empty(room.sum(), np.uint8), np.zeros(len(room) + 1, np.int64), room)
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
