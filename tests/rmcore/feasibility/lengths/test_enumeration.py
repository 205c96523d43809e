"""The enumeration against branch and bound, and its count of equals against brute force."""

import numpy as np
import pytest

from rmcore import Model, Size
from rmcore.feasibility import shortest_many
from rmcore.feasibility.lengths import route
from rmcore.feasibility.lengths.best import Bests
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.lengths.searches import budgets, enumeration
from rmcore.gluings.draws import feasible_orders


def enumerated(size, count, margin=1, steps=10**7):
    terms, costs = form_of(size, margin)
    orders = terms.orders(np.array(list(feasible_orders(size, 7, 0, count)), np.uint16))
    bests, ties = Bests.unknown(orders), np.zeros(count, np.int64)
    work = enumeration.make_enumeration(terms.graph)
    enumeration.enumerate_rows(terms.graph, orders, costs, work, steps, bests, ties)
    return terms.graph, orders, costs, bests, ties


@pytest.mark.parametrize(
    "size, margin",
    [(Size(4, 3), 1), (Size(3, 3), 3), (Size(6, 2), 1), (Model(4, 3, "CG"), 1)],
    ids=str,
)
def test_it_proves_the_lengths_that_branching_does(size, margin):
    graph, orders, costs, bests, ties = enumerated(size, 60, margin)
    expected = budgets.branch_many(graph, orders, costs)
    assert (ties > 0).sum() >= 57
    assert (bests.bounds == expected.bounds)[ties > 0].all()
    assert (bests.profiles == expected.profiles)[ties == 1].all()


def partitions(total, largest):
    if not total:
        yield ()
    for part in range(1, min(total, largest) + 1):
        yield from ((part, *rest) for rest in partitions(total - part, part))


def profiles_with(graph, order, letters):
    """How many rising counts have this total, and balance. A part lifts so many of the highest."""
    columns = np.identity(graph.vertices)[graph.tail] - np.identity(graph.vertices)[graph.head]
    least = np.arange(1, len(order) + 1)
    lifts = partitions(letters - least.sum(), len(order))
    counts = [least + sum(least > len(order) - part for part in parts) for parts in lifts]
    return int((~(np.array(counts) @ columns[order]).any(axis=1)).sum())


def test_it_counts_the_shortest_profiles():
    graph, orders, _, bests, ties = enumerated(Size(4, 2), 2000)
    is_short = bests.bounds <= 136 + 22
    rows = [*np.flatnonzero(is_short & (ties > 1))[:3], *np.flatnonzero(is_short)[:5]]
    assert ties[rows].max() > 1
    for row in rows:
        assert ties[row] == profiles_with(graph, orders[row], bests.bounds[row])


def test_out_of_steps_it_proves_nothing():
    *_, bests, ties = enumerated(Size(4, 3), 20, steps=30)
    assert not any(map(np.any, (ties, *bests)))


def test_every_revision_makes_the_same_choice_among_equals():
    graph, orders, costs, _, ties = enumerated(Size(4, 3), 300)
    tied = orders[ties > 1]
    assert len(tied) > 2
    old, new = (route.shortest_on(graph, tied, costs, revision=one) for one in (2, 3))
    assert (old.profiles == new.profiles).all()
    assert (shortest_many(Size(4, 3), tied).profile.sum(axis=1) == old.bounds).all()
    for order in tied[:5]:
        old, new = (route.shortest_one(graph, order, costs, revision=one) for one in (2, 3))
        assert old.profile == new.profile
