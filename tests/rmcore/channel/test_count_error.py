from itertools import permutations

import numpy as np
import plain
import pytest
from dna import random_dna

from rmcore import Size
from rmcore.channel import Channel, count_error
from rmcore.channel.count_error import CountErrors, PlacedSample, Stretch
from rmcore.channel.fitting import Aligned

KNOWN = random_dna(40)
WHOLE = Aligned(0, 100, 110, False, KNOWN, KNOWN, [], 0, 1)


def test_a_strand_keeps_its_first_400_reads():
    sample = PlacedSample()
    for strand, copies in (0, 399), (1, 3), (0, 5), (0, 1), (1, 2):
        sample.add(0, WHOLE._replace(strand=strand, copies=copies))
    assert np.bincount([one.strand for one in sample.whole()]).tolist() == [400, 5]


@pytest.mark.parametrize(
    "room, kept", [(720, range(9)), (719, range(0, 9, 2)), (399, [0, 4, 8]), (1, [0])]
)
def test_a_full_sample_drops_every_other_molecule_but_never_its_last(monkeypatch, room, kept):
    monkeypatch.setattr(count_error, "_MOST_HELD", room)
    sample = PlacedSample()
    for molecule in range(9):
        sample.add(molecule, WHOLE._replace(strand=molecule, copies=2))
    assert [one.strand for one in sample.whole()] == sorted([*kept] * 2)


def halves_of(aligned):
    sample = PlacedSample()
    sample.add(0, aligned)
    return [sample.half(0), sample.half(1)]


def test_a_read_is_cut_where_its_molecule_s_middle_fell():
    early, late = KNOWN[:2] + "TTT" + KNOWN[2:9], KNOWN[11:]
    edits = [*[("insert", 52, 0)] * 3, ("delete", 59, 0), ("delete", 60, 0)]
    edited = WHOLE._replace(read=early + late, edits=edits, origin=50)
    parts = [[Stretch(0, 100, KNOWN[:10], early)], [Stretch(0, 110, KNOWN[10:], late)]]
    assert halves_of(edited) == parts
    assert halves_of(edited._replace(is_reversed=True)) == parts[::-1]
    whole = [Stretch(0, 100, KNOWN, KNOWN)]
    assert halves_of(WHOLE._replace(middle=90)) == [[], whole]
    assert halves_of(WHOLE._replace(middle=150)) == [whole, []]


def error_in(one):
    true, seen = (np.array(plain.profile_of(Size(4, 3), part, circular=False)) for part in one[2:])
    return seen * true.sum() / seen.sum() - true


def test_products_and_shared_letters_are_sums_over_pairs_of_reads():
    places = (0, 0, 30), (0, 10, 30), (0, 25, 10), (1, 100, 20), (1, 119, 9)
    stretches = [
        Stretch(strand, start, random_dna(letters, start), random_dna(3 + start % 7, strand))
        for strand, start, letters in places
    ]
    pairs = [pair for pair in permutations(stretches, 2) if pair[0].strand == pair[1].strand]
    found = count_error.errors_of(stretches, copies=2)
    assert found.products == pytest.approx(sum(error_in(a) @ error_in(b) for a, b in pairs))
    assert found.shared == 2 * (20 + 5 + 10 + 1)
    assert found.means[1] == pytest.approx(sum(map(error_in, stretches[3:])) / 2)


@pytest.mark.parametrize("simulated, copies", [(39, 1), (80, 3), (10**6, 20)])
def test_a_short_sample_is_simulated_several_times(monkeypatch, simulated, copies):
    monkeypatch.setattr(count_error, "_SIMULATED", simulated)
    found = count_error.predicted_errors(Channel(), [Stretch(0, 0, "N" + KNOWN[1:], "")])
    assert (found.products, found.shared) == (0, 40 * copies * (copies - 1))
    assert count_error.predicted_errors(Channel(), []).means.shape == (0, 64)


def test_parts_are_pooled_and_noise_gives_no_negative_variance():
    def part(products=0, shared=0, means=()):
        return CountErrors(np.array([means], float), products, shared)

    assert count_error.count_error(part(300, 600), part(-44, 400)) == 2
    assert count_error.count_error(part(-5, 10)) == 0
    assert count_error.count_error(part(5, 0)) is None
    seen = [part(means=[3]), part(means=[4])]
    assert count_error.correlation(seen, [part(means=[8]), part(means=[6])]) == 0.96
    assert count_error.correlation(seen, [part(means=[0])] * 2) is None
