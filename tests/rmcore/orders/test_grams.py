from itertools import permutations

import numpy as np
import plain
import pytest
from scipy.stats import binomtest, chisquare

from rmcore import InputError, Size, audit, order_of, parse_order
from rmcore.compiled import stream
from rmcore.counting.intervals import binomial_interval
from rmcore.orders.permutations import permutation_range, rank, unrank

PAPER = (0, 1, 3, 6, 2, 4, 5, 7, 8)


@pytest.mark.parametrize(
    "text",
    [
        "AA<AC<CA<GA<AG<CC<CG<GC<GG",
        "aa, ac, Ca,ga ag < cc\tcg\r\ngc gg\n",
        "(00,01,10,20,02,11,12,21,22)",
    ],
)
def test_orders_are_read_in_any_spelling(text):
    assert parse_order(text) == (Size(3, 2), PAPER)


@pytest.mark.parametrize(
    "q, l", [(2, 1), (3, 1), (4, 1), (36, 1), (2, 3), (4, 3), (13, 2), (17, 2)]
)
def test_spelling_round_trips(q, l):
    size = Size(q, l)
    order = tuple(reversed(range(size.grams)))
    assert parse_order(size.spell_order(order).upper()) == (size, order)


@pytest.mark.parametrize(
    "text, fault",
    [
        ("AA AC CA GA AG CC CG GC", "missing GG"),
        ("AA AC CA GA AG CC CG GC GC", "repeats GC and is missing GG"),
        ("AA AC CA GA AG CC CG GC GX", "'GX' has 'X'"),
        ("AA AC CA GA AG CC CG GC GGG", "'GGG' has 3 letters"),
        ("AA>AC", "least to most"),
        (" ", "empty"),
    ],
)
def test_a_bad_order_names_its_fault(text, fault):
    with pytest.raises(InputError, match=fault):
        parse_order(text)


@pytest.mark.parametrize("q, l", [(1, 2), (37, 1), (4, 0), (4, 7), (4, 10**12), (3.5, 2)])
def test_sizes_past_the_limits_are_refused(q, l):
    with pytest.raises(InputError):
        Size(q, l)


def test_order_of_counts():
    assert order_of([2, 4, 10, 6, 13, 14, 8, 16, 17]) == PAPER
    with pytest.raises(InputError, match="same count"):
        order_of([1, 2, 1])


def test_permutations_are_in_lexicographic_order():
    listed = [list(one) for one in permutations(range(5))]
    assert [unrank(place, 5) for place in range(120)] == listed
    assert [rank(one) for one in listed] == list(range(120))
    assert permutation_range(7, 99, 5).tolist() == listed[7:99]
    assert permutation_range(40300, 40350, 11).tolist() == [
        unrank(i, 11) for i in range(40300, 40350)
    ]


@pytest.mark.parametrize("seed, first, grams", [(0, 0, 9), (2**64 - 1, 10**15, 16), (7, 3, 4096)])
def test_the_stream_follows_its_specification(seed, first, grams):
    expected = [plain.sample(seed, first + row, grams) for row in range(5)]
    assert stream.random_orders(stream.key("sample", seed), first, 5, grams).tolist() == expected
    assert audit.sampled_orders(grams, seed, first + np.arange(5)).tolist() == expected


def test_rejected_draws_agree_with_the_audit():
    # About one order in a thousand of this length has a rejected draw.
    fast = stream.random_orders(stream.key("sample", 1), 0, 4000, 4096)
    assert (fast == audit.sampled_orders(4096, 1, np.arange(4000))).all()


def test_samples_are_uniform():
    orders = stream.random_orders(stream.key("sample", 0), 0, 120_000, 5)
    _, counts = np.unique(orders, axis=0, return_counts=True)
    assert len(counts) == 120
    assert chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("hits, trials", [(0, 1000), (3, 50), (50, 50), (72_000, 10**6)])
def test_the_interval_is_clopper_pearson(hits, trials):
    expected = binomtest(hits, trials).proportion_ci(method="exact")
    assert binomial_interval(hits, trials) == pytest.approx(tuple(expected), rel=1e-6)
