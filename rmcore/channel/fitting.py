"""From alignments of reads to known DNA, to the chances of a channel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmcore.channel.fitted import CERTAIN, CONTEXT, CONTEXTS, NONE, Chances, own_letter
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.orders.grams import DNA
from rmcore.orders.letters import letter_values

_SIDE = CONTEXT // 2  # letters of a context on each side of its own
_SMOOTHING = 40  # observations that a context borrows from the shorter one inside it
_KINDS = {"replace": 0, "insert": 1, "delete": 2}
_REPLACE, _INSERT, _DELETE = range(3)


class Aligned(NamedTuple):
    """A stretch of known DNA as a read runs along it, and that part of the read."""

    strand: int  # any number that tells the known strands apart
    start: int  # on that strand
    middle: int  # of the molecule, on that strand
    is_reversed: bool
    known: str
    read: str
    edits: Sequence[tuple[str, int, int]]  # each one's kind, and its place in the known DNA
    origin: int  # the place that the edits give to the first known letter
    copies: int  # the reads that it stands for


class Tallies(NamedTuple):
    """Observations in the shapes of `Chances`, for each half of the molecules."""

    read_as: Array
    inserted: Array
    further: Array

    @classmethod
    def empty(cls) -> "Tallies":
        shapes = (2, 2 * CONTEXTS, NONE + 1), (2, 2 * CONTEXTS, NONE + 1), (2, 4, NONE + 1)
        return cls(*(np.zeros(shape, np.int64) for shape in shapes))

    def of_halves(self, *halves: int) -> "Tallies":
        """Without that first axis."""
        return Tallies(*(table[list(halves)].sum(axis=0) for table in self))


class _Batch(NamedTuple):
    known: Array  # values, end to end
    read: Array  # likewise
    kinds: Array  # by edit
    places: Array  # by edit, in `known`. An insertion has that of the letter after it
    ends: Array  # by alignment, in `known`, after a 0
    middles: Array  # by alignment, in `known`
    reversed: Array  # by alignment
    copies: Array  # likewise


@compiled
def _count(batch: _Batch, tallies: Tallies) -> None:
    """A letter is passed over if its context is not all known, or if it was read as N."""
    edit = at = 0
    for row in range(len(batch.middles)):
        start, stop = batch.ends[row], batch.ends[row + 1]
        context = run = in_burst = 0
        for site in range(start - _SIDE, stop):
            ahead = batch.known[site + _SIDE] if site + _SIDE < stop else NONE
            context = (context << 2 | ahead & 3) % CONTEXTS
            run = run + 1 if ahead < 4 else 0
            if site < start:
                continue
            is_edited = batch.places[edit] == site
            is_deleted = is_edited and batch.kinds[edit] == _DELETE
            read_as = NONE if is_deleted else batch.read[at]
            edit += is_edited
            at += not is_deleted
            half = 1 if (site >= batch.middles[row]) != batch.reversed[row] else 0
            seen = batch.copies[row] if run >= CONTEXT and read_as <= NONE else 0
            place = in_burst * CONTEXTS + context
            if seen:
                tallies.read_as[half, place, read_as] += seen
            in_burst = 1 if is_edited and read_as <= NONE else 0
            outcomes = tallies.inserted[half, place]
            while batch.places[edit] == site + 1 and batch.kinds[edit] == _INSERT:
                letter = batch.read[at] & 3
                outcomes[letter] += seen
                outcomes = tallies.further[half, letter]
                edit, at, in_burst = edit + 1, at + 1, 1
            outcomes[NONE] += 0 if is_deleted else seen


def _values(texts: list[str]) -> Array:
    return letter_values(DNA, "".join(texts).encode())


def add_alignments(tallies: Tallies, alignments: Sequence[Aligned]) -> None:
    """Each must start and end with a match."""
    ends = np.cumsum([0, *(len(one.known) for one in alignments)])
    kinds = [_KINDS[edit[0]] for one in alignments for edit in one.edits]
    places = np.array([edit[1] for one in alignments for edit in one.edits], np.int64)
    shifts = ends[:-1] - [one.origin for one in alignments]
    places += np.repeat(shifts, [len(one.edits) for one in alignments])
    batch = _Batch(
        known=_values([one.known for one in alignments]),
        read=_values([one.read for one in alignments]),
        kinds=np.array([*kinds, _REPLACE]),
        places=np.append(places, -1),  # an edit that never comes ends the list
        ends=ends,
        middles=ends[:-1] + [one.middle - one.start for one in alignments],
        reversed=np.array([one.is_reversed for one in alignments]),
        copies=np.array([one.copies for one in alignments]),
    )
    _count(batch, tallies)


def _towards(seen: Array, prior: Array) -> Array:
    total = seen.sum(axis=-1, keepdims=True)
    return np.asarray((seen + _SMOOTHING * prior) / (total + _SMOOTHING))


def _smoothed(seen: Array, faultless: Array) -> Array:
    """Each context leans on its middle three letters, and those on its own letter.

    `faultless` has the outcomes of each letter where nothing goes wrong. It stands in for a letter
    that was never seen, as the calm chances do for one that was never seen in a burst.
    """
    cube = seen.reshape(2, *(4,) * CONTEXT, NONE + 1)
    alone = cube.sum(axis=(1, 2, 4, 5), keepdims=True).astype(float)
    for state, stand_in in enumerate((faultless.reshape(alone[0].shape), alone[0])):
        alone[state] = np.where(alone[state].any(axis=-1, keepdims=True), alone[state], stand_in)
    alone /= alone.sum(axis=-1, keepdims=True)
    three = _towards(cube.sum(axis=(1, 5), keepdims=True), alone)
    return _towards(cube, three).reshape(seen.shape)


def _in_millionths(shares: Array) -> tuple[tuple[int, ...], ...]:
    edges = np.rint(CERTAIN * shares.cumsum(axis=1)).astype(np.int64)
    return tuple(map(tuple, np.diff(edges, axis=1, prepend=0).tolist()))


def chances_from(tallies: Tallies) -> Chances:
    """From tallies that have no axis of halves."""
    nothing_added = np.identity(NONE + 1)[[NONE] * 4]
    all_further = tallies.further.sum(axis=0) + nothing_added[0]
    return Chances(
        read_as=_in_millionths(_smoothed(tallies.read_as, np.identity(NONE + 1)[:4])),
        inserted=_in_millionths(_smoothed(tallies.inserted, nothing_added)),
        further=_in_millionths(_towards(tallies.further, all_further / all_further.sum())),
    )


def _read_right(tallies: Tallies) -> Array:
    rows = np.arange(2 * CONTEXTS)
    return np.asarray(tallies.read_as[rows, [own_letter(row) for row in rows.tolist()]])


def rates_in(tallies: Tallies) -> tuple[float, float, float]:
    """Substituted, inserted and deleted letters, for each known letter."""
    letters = int(tallies.read_as.sum())
    deleted = int(tallies.read_as[:, NONE].sum())
    substituted = letters - deleted - int(_read_right(tallies).sum())
    inserted = int(tallies.inserted[:, :NONE].sum() + tallies.further[:, :NONE].sum())
    return substituted / letters, inserted / letters, deleted / letters


def errors_by_context(tallies: Tallies) -> tuple[Array, Array]:
    """The times that each was seen, and that its letter was misread or had letters put after it."""
    seen = tallies.read_as.sum(axis=1)
    errors = seen - _read_right(tallies) + tallies.inserted[:, :NONE].sum(axis=1)
    return seen.reshape(2, -1).sum(axis=0), errors.reshape(2, -1).sum(axis=0)
