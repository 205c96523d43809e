"""Each condition of the audit has a forged row that only it rejects."""

import numpy as np
import pytest

from rmcore import Model, audit
from rmcore.dna import profile_of
from rmcore.orders.grams import mirrors

ORDER = [0, 1, 3, 6, 2, 4, 5, 7, 8]
FIGURE_2 = [3, 6, 1, 2, 0, 4, 5, 7, 8]


def holds(q, order, profile, **options):
    return audit.profiles_hold(q, np.array([order]), np.array([profile]), **options).item()


def folded(l, **counts):
    """An order of the named grams alone, and the profile in which their mirrors match them."""
    model = Model(4, l, fold=True)
    profile = [0] * model.grams
    for gram, count in counts.items():
        profile[model.index(gram)] = profile[mirrors(l)[model.index(gram)]] = count
    return list(map(model.index, counts)), profile


def test_an_order_lists_each_ranked_gram_once():
    orders = np.array([[4, 0, 2], [4, 0, 0], [4, 0, 1]])
    assert audit.are_orders(orders, [0, 2, 4]).tolist() == [True, False, False]


def test_the_rarest_count_has_a_floor():
    lowest = [0, 1, 4, 2, 5, 6, 3, 7, 8]
    assert holds(3, ORDER, lowest, least=0)
    assert not holds(3, ORDER, lowest)
    assert not holds(3, ORDER, [-1, *lowest[1:]], least=0)


def test_a_gram_that_is_not_listed_is_absent():
    assert holds(3, ORDER[1:], [0, 2, 5, 3, 6, 7, 4, 8, 9])
    assert not holds(3, ORDER[1:], [1, 2, 5, 3, 6, 7, 4, 8, 9])


def test_a_gram_has_its_mirrors_count():
    order, profile = folded(2, AA=2, CC=4)
    assert holds(4, order, profile, fold=True)
    assert not holds(4, order, [*profile[:-1], 4], fold=True)


@pytest.mark.parametrize("l, half_way", [(2, ["AT", "TA"]), (3, ["ATC", "TCG"])])
def test_a_walk_to_the_other_strand_must_come_back(l, half_way):
    """It is balanced when folded, and passes a gram or a word that is its own mirror."""
    model = Model(4, l, fold=True)
    letters = np.random.default_rng(1).choice(list("ACGT"), 10**6, p=[0.1, 0.2, 0.25, 0.45])
    real = 4 * np.array(profile_of(model, "".join(letters)))
    order = sorted(model.ranked, key=real.__getitem__)
    half = np.array(folded(l, **dict.fromkeys(half_way, 1))[1])
    assert holds(4, order, real + 2 * half, fold=True)
    assert not holds(4, order, real + half, fold=True)


def bound(order, potential, denominator):
    arrays = (np.array([one]) for one in (order, potential, denominator))
    return audit.length_bounds(3, *arrays, fold=False).item()


def test_a_bound_without_a_potential_is_that_of_distinct_counts():
    assert bound(ORDER, [0, 0, 0], 1) == sum(range(9))


def test_a_bound_needs_a_positive_denominator():
    assert bound(FIGURE_2, [-1, 0, 0], 1) > sum(range(9))
    assert bound(FIGURE_2, [-1, 0, 0], 0) == 0


def test_no_cost_may_be_negative():
    assert bound(FIGURE_2, [100, 0, 0], 1) == 0


def test_nor_may_the_cost_of_raising_every_count():
    """Without CG, a potential can weigh more than all the letters, and leave the rest sound."""
    order = [7, 0, 1, 2, 4, 6, 8, 3]  # GC AA AC AG CC GA GG CA
    potential = np.array([0, -9, 0])
    weights = [potential[gram // 3] - potential[gram % 3] for gram in order]
    costs = np.cumsum([1 - weight for weight in reversed(weights)])
    assert costs[-1] < 0 <= costs[:-1].min()
    assert bound(order, potential, 1) == 0
