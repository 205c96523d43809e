from itertools import permutations

import numpy as np
import pytest

from rmcore import Size
from rmcore.codes import DecodeError, make_code
from rmcore.tight import beam


def is_balanced(count):
    a_ends, c_ends = count[3] + count[6], count[1] + count[7]
    return (count[1] + count[2], count[3] + count[5]) == (a_ends, c_ends)


def test_a_wide_beam_finds_the_nearest_tight_orders():
    size, order = Size(3, 2), (0, 3, 1, 6, 2, 4, 7, 5, 8)
    counts = np.array([1, 2.25, 2.5, 4, 5.5, 5.75, 7, 7.25, 9])
    expected = []
    for ranks in permutations(range(1, 10)):
        if is_balanced(given := dict(zip(order, ranks, strict=True))):
            miss = sum((rank - count) ** 2 for rank, count in zip(ranks, counts, strict=True))
            expected.append((miss / 9, tuple(sorted(given, key=given.get))))
    found = list(beam.balanced_near(size, order, counts))
    assert [miss for miss, _ in found] == sorted(miss for miss, _ in found)
    assert sorted(found)[:40] == sorted(expected)[:40]


@pytest.mark.long
def test_patience_reaches_counts_that_the_search_gives_up_on():
    code, rng = make_code("tight", 4, 3), np.random.default_rng(0)
    given_up = rescued = 0
    for message in range(6):
        counts = (code.encode(message) + rng.normal(0, 0.55, 64)).tolist()
        try:
            code.decode_counts(counts)
        except DecodeError:
            given_up += 1
            rescued += code._decode_patiently(counts) == message
    assert rescued == given_up > 0
    with pytest.raises(DecodeError):
        code._decode_patiently(rng.permutation(64).tolist())


def test_no_gram_moves_over_four_places_and_a_narrow_beam_keeps_the_best(monkeypatch):
    size, order = Size(3, 2), (0, 3, 1, 6, 2, 4, 7, 5, 8)
    counts = np.arange(1, 10) + np.random.default_rng(1).normal(0, 0.3, 9)
    monkeypatch.setattr(beam, "_WIDTH", 10**6)
    found = list(beam.balanced_near(size, order, counts))
    ways = (dict(zip(order, ranks, strict=True)) for ranks in permutations(range(1, 10)))
    expected = {
        tuple(sorted(given, key=given.get))
        for given in filter(is_balanced, ways)
        if all(abs(given[gram] - place) <= 4 for place, gram in enumerate(order, 1))
    }
    assert {tight for _, tight in found} == expected
    monkeypatch.setattr(beam, "_WIDTH", 12)
    assert list(beam.balanced_near(size, order, counts))[:3] == found[:3]
