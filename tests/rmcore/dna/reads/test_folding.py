import numpy as np
import pytest
from plain import other_strand

from rmcore import Size
from rmcore.dna.reads.folding import folded_table, has_one_of_each_pair

SIZE = Size(4, 2)
GRAMS = [SIZE.spell(gram) for gram in range(16)]


def table(**counts):
    return np.array([counts.get(gram, 0) for gram in GRAMS])


@pytest.mark.parametrize(
    "grams, has_one",
    [
        ("AA AC AT CG", True),
        ("AA AT", False),
        ("AA AC TT", False),
        ("AA GA", True),  # the earlier of each pair in the order ACGT
        ("AA TC", True),  # and in ACTG
        ("TT AC AG CA CC", False),
        ("TT AC AG CA CC GA", True),
    ],
)
def test_a_table_with_one_of_each_pair(grams, has_one):
    assert has_one_of_each_pair(SIZE, table(**dict.fromkeys(grams.split(), 1))) == has_one


def test_two_single_letters_may_be_a_string_s_own():
    assert has_one_of_each_pair(Size(4, 1), np.array([1, 1, 0, 0]))
    assert not has_one_of_each_pair(Size(4, 1), np.array([1, 0, 1, 0]))


@pytest.mark.parametrize(
    "counts, is_ours, folded, reading",
    [
        ({"AA": 3, "TT": 3, "AT": 1}, True, {"AA": 3, "AT": 1}, "as it is"),
        ({"AA": 3, "TT": 3, "AT": 1}, False, {"AA": 3, "AT": 2}, "sum; a k-mer"),
        ({"AA": 3, "TT": 3, "AT": 2}, False, {"AA": 3, "AT": 2}, "counted twice"),
        ({"AA": 3, "TT": 3}, False, {"AA": 3}, "If they are not sums"),
        ({"AA": 1, "TT": 2, "AT": 1}, True, {"AA": 3, "AT": 2}, "each with its own count; a k-mer"),
        ({"AA": 1, "TT": 1, "CC": 1}, False, {"AA": 2, "CC": 1}, "each with its own count"),
        ({"AA": 3, "AT": 1}, False, {"AA": 3, "AT": 2}, "one of each pair"),
        ({"AT": 2}, False, {"AT": 4}, "one of each pair"),
    ],
)
def test_how_a_table_is_folded(counts, is_ours, folded, reading):
    profile, said = folded_table(SIZE, table(**counts), is_ours)
    mirrors = {other_strand(gram): count for gram, count in folded.items()}
    assert profile.tolist() == table(**folded | mirrors).tolist()
    assert reading in said
