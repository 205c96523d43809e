"""How hard each search tries. A seed's answer depends on it wherever a length is not proved."""

import numpy as np
import pytest

from rmcore import Size
from rmcore.feasibility.lengths.best import Best
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.lengths.searches import budgets
from rmcore.gluings.draws import feasible_orders


def problem(q, l):
    terms, costs = form_of(size := Size(q, l))
    orders = terms.orders(np.array(list(feasible_orders(size, 7, 0, 1)), np.uint16))
    return terms.graph, orders[0], costs


def arguments_of(monkeypatch, module, name):
    calls = []
    monkeypatch.setattr(module, name, lambda *given: calls.append(given))
    return calls


@pytest.mark.parametrize(
    "gap, determinant, nodes", [(37, 1, None), (36, 1, 16e6), (1, 500, 8e6), (1, 4000, 1e6)]
)
def test_a_narrow_gap_gets_more_nodes_the_smaller_its_determinant(
    monkeypatch, gap, determinant, nodes
):
    calls = arguments_of(monkeypatch, budgets.branching, "search_rows")
    best = Best((1,) * 9, 100 + gap, 100, determinant)
    assert budgets.close_gap(*problem(3, 2), best) == best
    assert [call[-2] for call in calls] == [nodes] * bool(nodes)


@pytest.mark.parametrize("size, attempts, nodes", [((3, 2), 40, 10**6), ((3, 7), 3, 628)])
def test_a_larger_lp_gets_fewer_attempts_and_nodes(monkeypatch, size, attempts, nodes):
    terms, costs = form_of(size := Size(*size))
    given = terms.graph, np.arange(size.grams, dtype=np.uint16), costs, Best()
    cornered = arguments_of(monkeypatch, budgets.corner, "shorten_rows")
    branched = arguments_of(monkeypatch, budgets.branching, "search_rows")
    assert budgets.corner_one(*given) == budgets.branch(*given) == Best()
    assert (cornered[0][4], branched[0][-2]) == (attempts, nodes)


def test_each_search_proves_the_same_length_and_a_proof_closes_a_gap():
    given = problem(3, 3)
    searches = budgets.branch, budgets.corner_one, budgets.enumerate_one
    found = [search(*given, Best()) for search in searches]
    assert {(one.is_proved, one.length) for one in found} == {(True, found[0].length)}
    loose = Best(
        tuple(count + 1 for count in found[0].profile), found[0].length + 27, found[0].length
    )
    assert budgets.close_gap(*given, loose) == found[0]
