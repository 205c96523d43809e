"""A length that no search has proved is never called proved. Here the searches fall short."""

from types import SimpleNamespace

import numpy as np
import plain_models
import pytest
import scipy

from rmcore import Model, Size
from rmcore.errors import RankmodError
from rmcore.feasibility import shortest_many, shortest_profile
from rmcore.feasibility.lengths import forms, route
from rmcore.feasibility.lengths.best import Best, Bests
from rmcore.feasibility.lengths.census.listing import Listing
from rmcore.feasibility.lengths.searches import budgets, rounding
from rmcore.feasibility.lengths.searches.small import search_rows_in_python

SIZE = Size(3, 2)
TERMS, COSTS = forms.form_of(SIZE)
ORDER = np.array([0, 1, 3, 6, 2, 4, 5, 7, 8], np.uint16)
LEAST = (1, 2, 5, 3, 6, 7, 4, 8, 9)
LONGER = tuple(2 * count - 1 for count in LEAST)


@pytest.fixture
def weak_searches(monkeypatch):
    """Those for a batch find nothing, and that for one order leaves a gap."""

    def searches_for(graph, orders, **_):
        if orders.ndim == 2:
            return [lambda graph, orders, length_costs: Bests.unknown(orders)]
        return [lambda *_: Best(LONGER, 81, bound=45)]

    monkeypatch.setattr(route, "searches_for", searches_for)


def test_a_gap_reaches_the_caller(weak_searches):
    many = shortest_many(SIZE, [ORDER])
    assert (many.proved[0], many.shortest_length[0], many.shortest_length_bound[0]) == (0, 72, 36)
    one = shortest_profile(SIZE, ORDER)
    assert (one.proved, one.shortest_length, one.shortest_length_bound) == (False, 72, 36)


def test_a_census_refuses_a_gap(weak_searches):
    listing = Listing(SIZE)
    listing.feasible = lambda block: np.arange(40320) == 0
    with pytest.raises(RankmodError, match="could not be proved"):
        listing.lengths(0)


@pytest.mark.parametrize("weak_program", [None, "with every gram", "without the rarest"])
def test_a_model_needs_both_its_programs_proved(weak_program):
    model = Model(4, 2, fold=True)
    order = plain_models.feasible_order(model, np.random.default_rng(0))
    programs = iter(["with every gram", "without the rarest"])

    def search(graph, orders, length_costs):
        found = route.shortest_on(graph, orders, length_costs)
        return found._replace(bounds=found.bounds - (next(programs) == weak_program))

    found = forms.shortest_in(model, np.array([order], np.uint16), 1, search, None)
    assert found.proved[0] == (weak_program is None)
    gap = found.shortest_lengths[0] - found.bounds[0]
    assert gap == (weak_program == "without the rarest")


def test_a_row_without_a_profile_is_unproved():
    bests = Bests(np.array([LEAST, LEAST, [0] * 9]), np.array([45, 44, 0]))
    assert bests.unproved(COSTS).tolist() == [1, 2]
    assert not Best().is_proved
    assert not search_rows_in_python(TERMS.graph, ORDER[None], COSTS).unproved(COSTS).size


@pytest.mark.parametrize("bound, is_proved", [(0, False), (81, True)])
def test_branching_proves_only_if_it_finished(monkeypatch, bound, is_proved):
    found = Bests(np.array([LONGER]), np.array([bound]))
    monkeypatch.setattr(budgets, "branch_many", lambda *_: found)
    best = budgets.branch(TERMS.graph, ORDER, COSTS, Best())
    assert (best.profile, best.is_proved) == (LONGER, is_proved)
    known = Best(tuple(3 * count for count in LEAST), 135, bound=134)
    assert (budgets.close_gap(TERMS.graph, ORDER, COSTS, known) == known) != is_proved


@pytest.mark.parametrize("counts, holds", [(range(1, 10), True), ([*range(1, 8), 9, 10], False)])
def test_a_rounded_profile_is_checked(monkeypatch, counts, holds):
    answers = iter([np.full(8, 2.0), np.array(counts, float)])
    monkeypatch.setattr(
        scipy.optimize, "linprog", lambda *_, **__: SimpleNamespace(x=next(answers))
    )
    assert rounding._rounded(TERMS.graph, ORDER, COSTS, 1) == (LEAST if holds else None)
