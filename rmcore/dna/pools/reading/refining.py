"""The messages of oligos whose counts are biased, noisy or have an N. A pool is its own control.

An oligo's address gives its length, and its codeword gives its true counts. So the oligos that
decode show how the sequencer biases counts, and that is then undone for all of them.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from rmcore.channel import bias
from rmcore.channel.bias import Correction
from rmcore.codes.batches import SystematicBatches
from rmcore.compiled.arrays import Array
from rmcore.dna.pools.contents import WIDTH, pool_code
from rmcore.dna.pools.reading.sorter import Tallied
from rmcore.dna.strings.decoding import messages_in
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.lengths.route import shortest_on

_TAUGHT_BY = 2000  # oligos, at most
_ROUNDS = 4  # of learning. The right messages hardly grow after three
_DOUBTED = 3  # gaps between neighbouring counts, the narrowest, that are tried both ways
_SHARED = 8  # an N is tried as each letter if one read in so many has it
_FAR = 3.0  # a miss, in squared counts, past which a codeword is no rival


class Readings(NamedTuple):
    """By oligo."""

    messages: Array  # or -1
    trust: Array  # the greater, the less likely that the message is wrong


class _Fits(NamedTuple):
    """The codewords that fit best. The arrays have a row for each oligo that has one."""

    readings: Readings
    counts: Array  # as they were read, with any N filled in
    profiles: Array


def _shared_unknowns(oligos: Tallied) -> list[tuple[Array, Array]]:
    """A failed cycle is one place on each strand. For each: the letters around, and the reads."""
    erased, rows = oligos.erased.astype(np.int64), np.arange(len(oligos.reads))
    erased[_SHARED * erased < oligos.reads[:, np.newaxis]] = 0
    second, first = erased.argsort(axis=1, kind="stable")[:, -2:].T
    in_first, in_second = erased[rows, first], erased[rows, second]
    # Where most oligos show two places, one that shows one may have the same letters around both.
    is_double = (in_second == 0) & (2 * np.count_nonzero(in_second) > len(rows))
    half = is_double * (in_first // 2)
    return [(first, in_first - half), (np.where(is_double, first, second), in_second + half)]


def _filled(oligos: Tallied) -> tuple[Array, Array]:
    """Counts for each way to fill in the N's that many reads share; and the oligo of each row."""
    owners = np.arange(len(oligos.reads))
    counts = oligos.counts.astype(np.int64)
    for around, weights in _shared_unknowns(oligos):
        is_shared = (weights > 0)[owners]
        rows = np.repeat(np.arange(len(owners)), np.where(is_shared, 4, 1))
        owners, counts, tried = owners[rows], counts[rows], np.flatnonzero(is_shared[rows])
        before, after = np.divmod(around[owners[tried]], 4)
        letters = np.arange(len(tried)) % 4
        counts[tried, 4 * before + letters] += weights[owners[tried]]
        counts[tried, 4 * letters + after] += weights[owners[tried]]
    return counts, owners


def _with_swaps(counts: Array, is_doubted: Array) -> tuple[Array, Array]:
    """Ranks for each order that is tried, and the row of counts that each is for."""
    order = counts.argsort(axis=1, kind="stable")
    narrowest = np.diff(np.sort(counts, axis=1), axis=1).argsort(axis=1, kind="stable")
    doubted = np.flatnonzero(is_doubted)
    orders, sources = [order], [np.arange(len(order))]
    for swaps in list(product((False, True), repeat=_DOUBTED))[1:]:
        swapped, rows = order[doubted], np.arange(len(doubted))
        for place in narrowest[doubted, :_DOUBTED].T[list(swaps)]:
            lower, upper = swapped[rows, place], swapped[rows, place + 1]
            swapped[rows, place], swapped[rows, place + 1] = upper, lower
        orders.append(swapped)
        sources.append(doubted)
    return np.concatenate(orders).argsort(axis=1), np.concatenate(sources)


def _profiles(messages: Array) -> Array:
    """The shortest, in which the rarest gram is absent."""
    code = pool_code()
    terms, length_costs = form_of(code.shape)
    if not len(messages):
        return np.zeros((0, code.shape.grams), np.int64)
    orders = SystematicBatches(code).orders(messages)
    return np.asarray(shortest_on(terms.graph, orders, length_costs).profiles - 1)


def _best_fits(oligos: Tallied, correction: Correction) -> _Fits:
    """Of the codewords near an oligo's order that have its length, the nearest to its counts."""
    grams = oligos.addresses.length - 1
    counts, owners = _filled(oligos)
    corrected = correction(counts).astype(float)
    corrected *= (grams[owners] / np.maximum(corrected.sum(axis=1), 1))[:, np.newaxis]
    ranks, rows = _with_swaps(corrected, is_doubted=np.bincount(owners)[owners] == 1)
    found = messages_in(pool_code(), ranks, bias.AS_COUNTED)
    messages = np.array([-1 if message is None else message for message in found])
    is_word = messages >> 8 * WIDTH == 0  # and so is not negative
    messages, rows = messages[is_word], rows[is_word]
    profiles = _profiles(messages)
    misses = ((corrected[rows] - profiles) ** 2).sum(axis=1)
    fitting = np.flatnonzero(profiles.sum(axis=1) == grams[owners[rows]])
    fitting = fitting[np.lexsort((misses[fitting], owners[rows[fitting]]))]
    fitted, firsts = np.unique(owners[rows[fitting]], return_index=True)
    best = fitting[firsts]
    chosen, rival = np.full(len(grams), -1), np.full(len(grams), np.inf)
    chosen[fitted] = messages[best]
    others = fitting[messages[fitting] != chosen[owners[rows[fitting]]]]
    np.minimum.at(rival, owners[rows[others]], misses[others])
    trust = np.zeros(len(grams))
    trust[fitted] = oligos.reads[fitted] * (np.minimum(rival[fitted], _FAR) - misses[best])
    return _Fits(Readings(chosen, trust), counts[rows[best]], profiles[best])


def learned_from(oligos: Tallied, guess: Correction) -> Correction:
    """Each round learns from the oligos that the one before decoded."""
    teachers = oligos.rows(slice(0, len(oligos.reads) * 3 // 4 + 1))  # the others have few reads
    teachers = teachers.rows(slice(None, None, 1 + len(teachers.reads) // _TAUGHT_BY))
    correction = guess
    for _ in range(_ROUNDS):
        fits = _best_fits(teachers, correction)
        reads = teachers.reads[fits.readings.messages >= 0]
        correction = bias.learned(fits.counts, fits.profiles, reads) or guess
    return correction


def refined(oligos: Tallied, correction: Correction) -> Readings:
    return _best_fits(oligos, correction).readings
