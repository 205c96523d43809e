"""Verdicts and lengths in models, against SciPy on the string's own profile."""

import pickle

import numpy as np
import plain_models as plain
import pytest
from plain_models import FOLDED, LARGER, NO_CG, SMALL

import rankmod as rm
from rmcore import audit
from rmcore.feasibility.lengths import route
from rmcore.feasibility.route import follow, screen, simplex, simplex_in_lanes
from rmcore.feasibility.terms import terms_of

MODELS = pytest.mark.parametrize("model", SMALL + LARGER, ids=str)


def mixed_orders(model, count):
    """Uniform ones, feasible ones, and those with one swap."""
    rng = np.random.default_rng(model.grams)
    orders = [rng.permutation(model.ranked).tolist() for _ in range(count)]
    for _ in range(count):
        order = plain.feasible_order(model, rng)
        a, b = rng.choice(len(order), 2)
        swapped = list(order)
        swapped[a], swapped[b] = order[b], order[a]
        orders += [order, swapped]
    return orders


@MODELS
@pytest.mark.quick_cases(8)
def test_every_route_gives_the_verdict_with_a_proof(model):
    orders = mixed_orders(model, 12)
    many = rm.decide_many(model, orders)
    for row, order in enumerate(orders):
        verdicts = [many[row], rm.decide(model, order)]
        if row % 6 == 0:
            verdicts.append(rm.decide(model, order, "highs"))
        assert {verdict.feasible for verdict in verdicts} == {plain.feasible(model, order)}
        assert all(plain.holds(model, order, verdict) for verdict in verdicts)
    arguments = model.q, np.array(orders)
    assert (audit.profiles_hold(*arguments, many.profiles, model.fold) == many.feasible).all()
    assert (audit.potentials_hold(*arguments, many.potentials, model.fold) != many.feasible).all()


@pytest.mark.parametrize("solver", [simplex, simplex_in_lanes], ids=["float64", "lanes"])
@MODELS
@pytest.mark.quick_cases(16)
def test_a_compiled_simplex_leaves_little_in_doubt(model, solver):
    terms = terms_of(model)
    orders = terms.orders(np.array(mixed_orders(model, 20), np.uint16))
    assert len(follow((screen, solver), terms.graph, orders, True).doubted) <= 2


@MODELS
def test_a_chain_has_a_proof(model):
    for order in mixed_orders(model, 3):
        chain = order[::2] if order[0] % 2 else order[1:]
        verdict = rm.decide_chain(model, chain)
        assert verdict.feasible == plain.feasible(model, chain)
        assert plain.holds(model, chain, verdict)


@pytest.mark.parametrize("model", [*SMALL, NO_CG], ids=str)
def test_check_explains_itself_in_the_model_s_terms(model):
    for order in mixed_orders(model, 2):
        for grams in (order, order[1:4]):
            text = model.spell_order(grams)
            found = rm.check(text, model.q, forbid=model.forbid, fold=model.fold)
            assert plain.holds(model, grams, found)
            assert str(model) in str(found)
            if found:
                assert found.as_dict()["length"] == len(rm.euler_string(model, found.profile))


@MODELS
@pytest.mark.parametrize("margin", [1, 2])
@pytest.mark.quick_cases(7)
def test_a_length_is_that_of_the_shortest_real_string(model, margin):
    rng = np.random.default_rng(margin)
    orders = [plain.feasible_order(model, rng) for _ in range(12 if model.l == 2 else 2)]
    many = rm.shortest_many(model, orders, margin)
    for row, order in enumerate(orders):
        found = rm.shortest_profile(model, order, margin)
        assert found.proved
        assert (found.length, found.shortest_length) == plain.lengths(model, order, margin)
        assert many.shortest_length[row] == found.shortest_length
        for profile, length in (found.profile, found.length), (found.lowest, found.shortest_length):
            string = rm.euler_string(model, profile)
            assert (len(string), plain.profile_of(model, string)) == (length, profile)


@pytest.mark.parametrize("model", [FOLDED, NO_CG, LARGER[1]], ids=str)
def test_the_last_resort_gives_a_real_string(model, monkeypatch):
    monkeypatch.setattr(route, "searches_for", lambda *_, **__: (route.round_if_none,))
    order = plain.feasible_order(model, np.random.default_rng(0))
    found = rm.shortest_profile(model, order)
    assert not found.proved
    assert plain.is_profile(model, order, found.profile)
    assert len(rm.euler_string(model, found.lowest)) == found.shortest_length


@pytest.mark.parametrize("model", [FOLDED, NO_CG], ids=str)
def test_an_infeasible_order_has_no_length(model):
    for call in (rm.shortest_profile, lambda model, order: rm.shortest_many(model, [order])):
        with pytest.raises(rm.InputError, match="infeasible"):
            call(model, model.ranked)


def test_a_batch_takes_mirrors_and_refuses_forbidden_grams():
    mirrored = [plain.mirror(FOLDED, gram) for gram in FOLDED.ranked]
    assert rm.decide_many(FOLDED, [mirrored]) == rm.decide_many(FOLDED, [FOLDED.ranked])
    with pytest.raises(rm.InputError, match="CG is forbidden"):
        rm.decide_many(NO_CG, [range(15)])


def test_a_file_of_orders(tmp_path):
    orders = mixed_orders(FOLDED, 5)
    texts = [FOLDED.spell_order(plain.mirror(FOLDED, gram) for gram in order) for order in orders]
    (tmp_path / "in").write_text("\n".join(texts))
    found = rm.check_file(tmp_path / "in", tmp_path / "out.parquet", fold=True)
    assert found.feasible == rm.decide_many(FOLDED, orders).feasible.sum()
    assert rm.check_file(tmp_path / "out.parquet", q=4, l=2, fold=True) == found


def test_unread_proofs_outlive_the_orders_and_pickling():
    orders = np.array(mixed_orders(NO_CG, 5), np.uint16)
    expected, unread = rm.decide_many(NO_CG, orders), rm.decide_many(NO_CG, orders)
    assert len(expected.profiles) == len(expected.potentials)
    orders[:] = 0
    assert pickle.loads(pickle.dumps(unread)) == expected


@pytest.mark.parametrize("change", [{0: 1}, {3: 1}, {3: 1, 12: 1}, {6: 2, 9: 2}])
def test_the_audit_refuses_what_no_string_has(change):
    """A gram unlike its mirror, no balance, an odd count, or a forbidden gram."""
    model = rm.Model(4, 2, "CG", fold=True)
    order = plain.feasible_order(model, np.random.default_rng(0))
    profile = 10 * np.array([rm.decide(model, order).profile])
    assert audit.profiles_hold(4, np.array([order]), profile, True).all()
    profile[0, list(change)] += list(change.values())
    assert not audit.profiles_hold(4, np.array([order]), profile, True).any()


def test_the_rarest_gram_stays_where_the_rest_would_fall_apart():
    """Only the loop ATA joins the grams that pass through AT to those that pass through TA."""
    model = rm.Model(4, 3, "AAC,ACA,ACT,AGA,AGG,ATC,CAC,CCA,CGC,CTA,CTC,GAA,GCC,TAA,TCA", fold=True)
    bridge = model.index("ATA")
    others = [
        gram for gram in plain.feasible_order(model, np.random.default_rng(0)) if gram != bridge
    ]
    found = rm.shortest_profile(model, [bridge, *others])
    assert found.lowest[bridge] > 0
    assert found.shortest_length == len(rm.euler_string(model, found.lowest))
    assert (found.length, found.shortest_length) == plain.lengths(model, [bridge, *others])
