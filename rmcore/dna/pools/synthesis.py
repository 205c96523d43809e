"""The compiled writing of oligos from their profiles, and the check of each against the limits."""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.dna.pools.addresses import LONGEST, word_for
from rmcore.dna.pools.design import ADDRESS_LETTERS, END, Pool
from rmcore.dna.strings.limits import REPEAT, ScreenLimits
from rmcore.dna.strings.screen import WordSet, has_its_gc, longest_run, repeats_in
from rmcore.dna.strings.tours import tree_of
from rmcore.dna.strings.walks import even_tour
from rmcore.orders.grams import Size
from rmcore.orders.letters import letter_values

_END = int(END.translate(str.maketrans("ACGT", "0123")), 4)
_END_LETTERS = len(END)
_END_MASK = 4**_END_LETTERS - 1
LENGTH, RUN, GC = range(3)  # the limits that a user chooses


class OligoWork(NamedTuple):
    """A pool's design in letters' values, and room to work."""

    primer: Array
    ending: Array
    max_length: int
    limits: ScreenLimits
    own_repeats: int
    roots: Array  # by the gram that is absent: where the tour starts
    trees: Array  # likewise: the exits that it holds back
    exits: Array  # int64 (4, 4): a profile
    used: Array  # likewise
    words: WordSet  # whose serial number counts the oligos that have been checked
    broken: Array  # by limit: the oligos that broke it


def make_work(pool: Pool) -> OligoWork:
    size = Size(4, 2)
    trees = [tree_of(size, [gram != absent for gram in range(16)]) for absent in range(16)]
    primer = letter_values(size, pool.forward_primer.encode())
    ending = letter_values(size, pool._ending.encode())
    longest = len(primer) + ADDRESS_LETTERS + LONGEST + len(ending)
    return OligoWork(
        primer=primer,
        ending=ending,
        max_length=min(int(pool.max_length), longest),
        limits=ScreenLimits.of(pool.max_run, pool.gc),
        own_repeats=pool._own_repeats,
        roots=np.array([root for root, _ in trees]),
        trees=np.array([held for _, held in trees]),
        exits=np.zeros((4, 4), np.int64),
        used=np.zeros((4, 4), np.int64),
        words=WordSet.for_letters(longest),
        broken=np.zeros(3, np.int64),
    )


@inner
def _markers(oligo: Array) -> int:
    markers = word = 0
    for at in range(len(oligo)):
        word = (word << 2 | oligo[at]) & _END_MASK
        markers += (word == _END) & (at + 1 >= _END_LETTERS)
    return markers


@inner
def is_within_limits(work: OligoWork, oligo: Array) -> bool:
    """Mirrored repeats pass, since a file must get the oligos that it always got."""
    work.words.serial[0] += 1
    is_balanced = has_its_gc(work.limits, oligo)
    has_short_runs = longest_run(oligo) <= work.limits.max_run
    work.broken[GC] += not is_balanced
    work.broken[RUN] += not has_short_runs
    is_varied = repeats_in(work.words, oligo, REPEAT, False) <= work.own_repeats
    return is_balanced and has_short_runs and is_varied and _markers(oligo) <= 1


@inner
def _write_payload(work: OligoWork, profile: Array, payload: Array) -> None:
    """The circle of `euler_string`, and its first letter again."""
    absent = 0
    for gram in range(16):
        work.exits[gram // 4, gram % 4] = profile[gram]
        work.used[gram // 4, gram % 4] = 0
        absent = absent if profile[gram] else gram
    even_tour(work.exits, work.used, work.trees[absent], work.roots[absent], payload[:-1])
    payload[-1] = payload[0]


@compiled
def write_oligos(
    work: OligoWork,
    tag: int,
    numbers: Array,
    salt: int,
    profiles: Array,
    oligos: Array,
    ends: Array,
) -> None:
    """Fill in a row of letters' values and its end, or 0 for an oligo that breaks a limit.

    Each profile has one gram absent. A row has room for `max_length`.
    """
    start = len(work.primer) + ADDRESS_LETTERS
    for row in range(len(numbers)):
        oligo = oligos[row]
        length = profiles[row].sum() + 1
        end = start + length + len(work.ending)
        ends[row] = 0
        if end > work.max_length:
            work.broken[LENGTH] += 1
            continue
        for at in range(len(work.primer)):
            oligo[at] = work.primer[at]
        word = word_for(tag, numbers[row], salt, length)
        for back in range(ADDRESS_LETTERS):
            oligo[start - 1 - back] = word >> np.uint64(2 * back) & np.uint64(3)
        _write_payload(work, profiles[row], oligo[start : start + length])
        for at in range(len(work.ending)):
            oligo[start + length + at] = work.ending[at]
        if is_within_limits(work, oligo[:end]):
            ends[row] = end
