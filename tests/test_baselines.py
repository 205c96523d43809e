"""The baselines of the docs' comparison, against brute force."""

import math
import random
from collections import Counter
from itertools import product

import baselines
import pytest

from rankmod import Channel, Sampling, Size


def test_the_number_of_profiles_against_a_count_of_them():
    """At (3,2): the three pairs' own counts, a flow round the triangle, and the three loops."""
    total, count = 60, 0
    for pairs, flow in product(range(total // 2 + 1), range(-total // 3, total // 3 + 1)):
        if (loops := total - 2 * pairs - 3 * abs(flow)) >= 0:
            count += math.comb(pairs + 2, 2) * math.comb(loops + 2, 2)
    found = baselines.log2_profiles(Size(3, 2), total, 50_000)
    assert found == pytest.approx(math.log2(count), abs=0.05)


def by_walking(start, letters, reads):
    votes = Counter(
        read[at : at + k] for read in reads for k in (17, 13) for at in range(len(read) - k + 1)
    )
    while len(start) < letters:
        longer, shorter = ([votes[start[-k:] + one] for one in "ACGT"] for k in (16, 12))
        tally = longer if any(longer) else shorter
        if tally.count(max(tally)) > 1:
            break
        start += "ACGT"[tally.index(max(tally))]
    return start


def test_consensus_is_a_decoder_that_knows_only_the_start():
    scheme, outcomes = baselines.Consensus(), set()
    for seed in range(12):
        string = scheme.string(seed)
        reads = list(
            Channel(0.01).reads(string, Sampling(random.Random(seed).choice([6, 15])), seed)
        )
        outcomes.add(found := scheme.reads_back(string, reads, Channel()))
        assert found == (by_walking(string[:20], len(string), reads) == string)
    assert outcomes == {True, False}
