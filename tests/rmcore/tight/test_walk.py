import math
import random
from itertools import combinations

import numpy as np
import plain
import plain_tight
import pytest

from rmcore import Model, Size
from rmcore.counting.within.by_walking import walk_replica
from rmcore.counting.within.planning import least_length
from rmcore.feasibility.lengths.census import census_table
from rmcore.feasibility.lengths.forms import is_one_program
from rmcore.tight import sampling
from rmcore.tight.nearest import tight_near
from rmcore.tight.steps import FORCED, steps_of
from rmcore.tight.walk import order_of

pytestmark = pytest.mark.quick_cases(2)
SMALL = [
    Model(4, 2, "AA,CC,GG,TT", fold=True),
    Model(3, 2, "CG"),
    Model(4, 2, "CG", fold=True),  # some of its balanced orders fail on parity
    Size(3, 2),
    Model(3, 2, "AA,CC,GG"),
    Model(4, 2, "AA,AC", fold=True),
]


def estimate(size, walks):
    """The counts 0 to N - 1, which a constant turns into 1 to N if the model has one as a flow."""
    return math.exp(walk_replica(size, least_length(size), 0, 0, walks).log_count)


@pytest.mark.parametrize("model", SMALL, ids=str)
def test_the_walk_finds_what_brute_force_does(model):
    expected = plain_tight.tight_orders(model)
    ways = sampling.every_way(model, 10_000, 10**7)
    assert sorted(order_of(steps_of(model), counts) for counts in ways) == sorted(expected)
    if is_one_program(model):
        assert estimate(model, 20_000) == pytest.approx(len(expected), rel=0.05)


def test_the_estimate_agrees_with_the_census():
    census = census_table.load_shipped()
    tight = census["orders"][census["shortest_length"] == 120].sum()
    assert tight == 764_144_640
    assert estimate(Size(4, 2), 50_000) == pytest.approx(tight, rel=0.02)


def test_each_equation_forces_one_step():
    steps = steps_of(Size(4, 3))
    assert sorted(steps["row"][steps["kind"] == FORCED]) == list(range(15))


@pytest.mark.quick_cases(3)
@pytest.mark.parametrize("model", SMALL, ids=str)
def test_the_search_is_exhaustive(model):
    tight, rng = plain_tight.tight_orders(model), random.Random(0)
    for order in [*sorted(tight)[:3], tuple(rng.sample(model.ranked, len(model.ranked)))]:
        for swaps in range(5):
            near = tight_near(model, order, swaps, most=1000)
            assert sorted(near.orders) == sorted(plain_tight.within(order, swaps) & tight)
            assert near.is_complete


@pytest.mark.long
def test_a_swap_costs_the_gap_between_its_heights():
    size, rng = Size(3, 2), random.Random(1)
    tight = plain_tight.tight_orders(size)
    for _ in range(5):
        order = tuple(plain.swapped(list(rng.choice(sorted(tight))), 3, rng))
        heights = dict(zip(order, sorted(rng.sample(range(100), 9)), strict=True))
        costs = {
            one: sum(max(0, heights[a] - heights[b]) for a, b in combinations(one, 2))
            for one in tight
        }
        rising = np.array(list(heights.values()))
        near = tight_near(size, order, 36, most=4000, heights=rising, budget=90)
        found = dict(zip(near.orders, near.costs, strict=True))
        assert found == {one: cost for one, cost in costs.items() if cost <= 90} != {}
