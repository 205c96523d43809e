import random

import numpy as np
import plain
import pytest

from rmcore import InputError, Size, audit
from rmcore.codes import make_code
from rmcore.feasibility import check, shortest_many, shortest_profile
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.lengths.searches import corner
from rmcore.feasibility.terms import de_bruijn
from rmcore.gluings.draws import feasible_orders
from rmcore.repository import load_repository


@pytest.mark.parametrize("margin", [1, 3])
@pytest.mark.parametrize("size", [Size(4, 2), Size(6, 2), Size(3, 3), Size(4, 3)], ids=str)
def test_the_shortest_profile_matches_a_milp(size, margin):
    rng = np.random.default_rng(margin)
    for _ in range(400 // size.grams):
        order = plain.feasible_order(size, rng)
        found = shortest_profile(size, order, margin)
        assert plain.is_profile(size, order, found.profile, margin)
        assert (found.length, found.proved) == (plain.shortest_length(size, order, margin), True)


def test_the_shortest_profile_matches_the_repository():
    for entry in list(load_repository())[::7]:
        assert shortest_profile(Size(3, 2), entry.order).profile == entry.profile


def test_many_match_the_repository():
    repository = load_repository()
    found = shortest_many(Size(3, 2), repository.orders)
    assert (found.profile == repository.profiles).all()
    assert found.proved.all()
    assert (found.shortest_length == repository.profiles.sum(axis=1) - 9).all()


@pytest.mark.parametrize("margin", [1, 2])
@pytest.mark.parametrize("size", [Size(4, 2), Size(7, 2), Size(3, 3), Size(4, 3)], ids=str)
@pytest.mark.quick_cases(4)
def test_the_corner_brackets_what_branch_and_bound_proves(size, margin):
    rng, graph = np.random.default_rng(margin), de_bruijn(size)
    orders = np.array([plain.feasible_order(size, rng) for _ in range(300)], np.uint16)
    least = np.array([shortest_profile(size, order, margin).length for order in orders])
    for steps, slots in (0, 2), (30, 4), (20_000, 4), (20_000, 1024):
        profiles, bounds = np.zeros(orders.shape, np.int64), np.zeros(300, np.int64)
        work = corner.make_corner(graph, form_of(size, margin).length_costs, slots)
        corner.shorten_rows(graph, orders, work, steps, 3, profiles, bounds)
        assert (bounds <= least).all()
        for order, profile in zip(orders, profiles, strict=True):
            assert not profile.any() or plain.is_profile(size, order, profile, margin)
    assert (bounds == profiles.sum(axis=1)).mean() > 0.3
    assert (shortest_many(size, orders, margin).shortest_length == least - size.grams).all()


def test_a_tableau_that_would_round_gives_only_the_plain_bound():
    size, margin = Size(4, 3), 2**45
    graph = de_bruijn(size)
    orders = np.array([plain.feasible_order(size, np.random.default_rng(0))], np.uint16)
    profiles, bounds = np.zeros(orders.shape, np.int64), np.zeros(1, np.int64)
    work = corner.make_corner(graph, form_of(size, margin).length_costs, 4)
    corner.shorten_rows(graph, orders, work, 9, 1, profiles, bounds)
    assert bounds[0] == 64 + margin * 64 * 63 // 2


@pytest.mark.long
@pytest.mark.parametrize("size, count", [(Size(5, 3), 10), (Size(12, 2), 10), (Size(4, 4), 4)])
def test_uniform_orders_come_within_one_percent_of_a_bound(size, count):
    orders = np.array(list(feasible_orders(size, 3, 0, count)))
    found = shortest_many(size, orders)
    assert audit.profiles_hold(size.q, orders, found.profile).all()
    assert (found.shortest_length_bound <= found.shortest_length).all()
    assert (found.shortest_length <= 1.01 * found.shortest_length_bound).all()


@pytest.mark.long
def test_the_papers_codewords_are_proved_at_256_grams():
    code, rng = make_code("paper", 4, 4), random.Random(0)
    words = [code.codeword(rng.randrange(code.size), shortest=True) for _ in range(21)]
    assert all(word.proved_shortest for word in words)
    assert sorted(word.length for word in words)[10] == 105_257  # by GLPK


@pytest.mark.long
@pytest.mark.parametrize("size", [Size(4, 4), Size(4, 5)], ids=str)
def test_an_unproved_length_comes_with_its_bound(size):
    order = plain.feasible_order(size, np.random.default_rng(0))
    found = check(size.spell_order(order))
    assert plain.is_profile(size, order, found.profile)
    bound = found.as_dict()["shortest_length_bound"]
    assert not found.proved_shortest
    assert size.grams * (size.grams - 1) // 2 <= bound < found.shortest_length
    assert f"none has fewer than {bound} letters" in str(found)


def test_many_names_an_infeasible_row():
    with pytest.raises(InputError, match="row 1: the order is infeasible"):
        shortest_many(Size(3, 2), [[0, 1, 3, 6, 2, 4, 5, 7, 8], range(9)])
    assert shortest_many(Size(3, 2), np.zeros((0, 9), int)).proved.shape == (0,)
    assert shortest_many(Size(3, 1), [[2, 0, 1]]).profile.tolist() == [[2, 3, 1]]
