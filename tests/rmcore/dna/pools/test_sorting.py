"""What the sorter counts. The outer code hides most faults here, so these tests look before it."""

import random
from itertools import chain

import numpy as np
import plain
import pytest
import sequencer
from seeded import assert_unchanged
from sorting import OLIGOS, PRIMER, START, changed, payload_of, sorter_of

from rmcore import Size
from rmcore.channel import Channel, load_channel
from rmcore.channel.bias import AS_COUNTED
from rmcore.dna.pools.reading import refining


def mates(oligo):
    return [oligo[:150], plain.other_strand(oligo)[:150]]


@pytest.mark.parametrize(
    "reads_of",
    [
        lambda oligo: [plain.other_strand(oligo), ""],
        lambda oligo: [changed(oligo, PRIMER + 1, PRIMER + 5), ""],
        lambda oligo: [changed(oligo, START - 1), ""],
        lambda oligo: [oligo[: START - 8] + oligo[START - 9 :], ""],
        lambda oligo: [oligo[: START - 9] + oligo[START - 8 :], ""],
        lambda oligo: ["ACGTA" * 9 + oligo, ""],
        mates,
    ],
)
def test_a_read_with_a_sound_payload_adds_its_grams(reads_of):
    reads = chain(*([oligo, "", *reads_of(oligo)] for oligo in OLIGOS))
    payloads = map(payload_of, OLIGOS)
    expected = [2 * np.array(plain.profile_of(Size(4, 2), one, circular=False)) for one in payloads]
    assert sorted(sorter_of(reads).tallied().counts.tolist()) == sorted(map(list, expected))


def spoilt(channel, length=150):
    rng = random.Random(1)
    for read in chain(*sequencer.pairs(OLIGOS, 8, channel, length)):
        for place in 70, rng.randrange(length), rng.randrange(length):
            read = read[:place] + "N" + read[place + 1 :]
        yield read


def in_one_record(reads):
    return map(str.__add__, reads, reads)


RUNS = {
    "whole": lambda: sequencer.whole(OLIGOS, 20, load_channel("nanopore-noisy"), ("ACCT", "GG")),
    "very-noisy": lambda: sequencer.whole(OLIGOS, 40, Channel(0.05, 0.04, 0.04)),
    "pairs": lambda: spoilt(Channel(0.03, 0.003, 0.003)),
    "touching": lambda: spoilt(Channel(0.03), 120),
    "joined": lambda: in_one_record(spoilt(Channel(0.03, 0.003, 0.003))),
}


@pytest.mark.parametrize("run", RUNS)
def test_a_seeded_run_keeps_its_counts_and_what_is_learned_from_them(run):
    sorter = sorter_of(RUNS[run]())
    oligos = sorter.tallied()
    messages, trust = refining.refined(oligos, refining.learned_from(oligos, AS_COUNTED))
    found = sorter.survey(sorter.examples.reads)
    placed = found.slot, found.strand, found.start, found.edits, found.compared
    assert_unchanged(f"pool-{run}", [sorter.outcomes, oligos, placed, messages, trust.sum()])
