import random
import statistics
from collections import Counter

import numpy as np
import plain
import pytest

from rmcore import InputError, Size
from rmcore.channel import Channel, Sampling, pieces
from rmcore.channel.bias import for_substitutions
from rmcore.compiled import stream

MOLECULE = "".join(random.Random(0).choices("ACGT", k=50))
FAMILY = stream.key("channel", 1)


@pytest.mark.parametrize("linear", [False, True])
def test_uniform_errors_against_plain_ones(linear, monkeypatch):
    monkeypatch.setattr(pieces, "_BATCH", 100)
    channel = Channel(substitutions=0.25, insertions=0.125, deletions=0.125)
    reads = list(channel.reads(MOLECULE, Sampling(12, 30, linear, both_strands=True), seed=1))
    assert len(reads) == 20
    for number, read in enumerate(reads):
        below, expected = plain.draws(FAMILY, number), ""
        strand = plain.other_strand(MOLECULE) if below(2) else MOLECULE
        left = list(strand[below(21) :] if linear else (strand * 9)[below(50) :])
        while left and len(expected) < 30:
            eighth = below(2**32) >> 29
            letter = "ACGT"[below(4)] if eighth == 0 else left.pop(0)
            if eighth in (2, 3):
                letter = "ACGT"[("ACGT".index(letter) + 1 + below(3)) % 4]
            expected += letter * (eighth != 1)
        assert read == expected


def test_a_whole_circle_is_cut_once_anywhere():
    reads = set(Channel().reads(MOLECULE.lower(), Sampling(1000, read_length=None)))
    assert reads == {MOLECULE[cut:] + MOLECULE[:cut] for cut in range(50)}


@pytest.mark.parametrize("spread", [0, 0.5])
def test_the_copies_of_many_molecules_are_log_normal(spread):
    rng = random.Random(0)
    oligos = ["".join(rng.choices("ACGT", k=20 + number % 20)) for number in range(400)]
    copies = Counter(Channel().reads(oligos, Sampling(400, None, linear=True, spread=spread)))
    assert (copies.keys(), copies.total()) == (set(oligos), 400 * 400)
    logarithms = np.log(list(copies.values()))
    assert statistics.stdev(logarithms) == pytest.approx(np.hypot(spread, 0.05), rel=0.1)


@pytest.mark.parametrize(
    "make, fault",
    [
        (lambda: Channel(0.5), "from 0 to 0.3"),
        (lambda: Sampling(read_length=0), "read_length"),
        (lambda: Channel().reads("ACNT"), "'N', which is not in ACGT"),
        (lambda: Channel().reads(["A", ""]), "none may be empty"),
    ],
)
def test_what_cannot_be_read_is_refused(make, fault):
    with pytest.raises(InputError, match=fault):
        make()


def test_bias_correction_inverts_the_substitution_matrix():
    one = np.full((4, 4), 1) + 56 * np.eye(4, dtype=int)  # 5% substitutions, in sixtieths
    truth = np.random.default_rng(0).permutation(16) + 1
    (corrected,) = for_substitutions(Size(4, 2), 0.05)(np.array([np.kron(one, one) @ truth]))
    assert [count * int(truth[0]) for count in corrected] == [corrected[0] * int(n) for n in truth]
