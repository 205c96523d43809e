"""Each check of a proof must refuse a proof that breaks one rule, and only that one."""

from itertools import product

import numpy as np
import plain
import pytest

from rmcore import Size, audit
from rmcore.compiled.jit import compiled
from rmcore.feasibility import certificates
from rmcore.feasibility.graph import running_sums
from rmcore.feasibility.kernel import basis, batch, lane_proofs, proofs
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.lengths.searches import branching
from rmcore.feasibility.terms import de_bruijn

GRAPH = de_bruijn(Size(3, 2))
FEASIBLE = np.array([0, 1, 3, 6, 2, 4, 5, 7, 8])
FIGURE_2 = np.array([3, 6, 1, 2, 0, 4, 5, 7, 8])


@compiled
def holds_profile(graph, order, profile, balance):
    return proofs.holds_profile(graph, order, profile, balance)


@compiled
def holds_potential(graph, order, potential):
    return proofs.holds_potential(graph, order, potential)


@compiled
def lanes_that_hold(graph, filled, lane, order):
    batch.take_order(filled, lane, order)
    every = np.uint64((1 << batch.LANES) - 1)
    return lane_proofs.profiles_hold(filled, every), lane_proofs.potentials_hold(
        graph, filled, every
    )


def hold_in_a_lane(order, profile=(0,) * 9, potential=(0,) * 3):
    filled, lane = batch.make_batch(GRAPH), 11
    filled.counts[:, lane] = profile
    filled.potential[:, lane] = np.array(potential) - potential[-1]
    holding = lanes_that_hold(GRAPH, filled, lane, order)
    return tuple({0: False, 1 << lane: True}[bits] for bits in holding)


@pytest.mark.parametrize(
    "profile, holds",
    [
        ([1, 2, 5, 3, 6, 7, 4, 8, 9], True),
        ([0, 2, 5, 3, 6, 7, 4, 8, 9], False),  # not positive
        ([1, 2, 5, 3, 7, 7, 4, 8, 9], False),  # a tie
        ([1, 2, 5, 3, 6, 7, 4, 9, 10], False),  # not balanced
    ],
)
def test_every_check_of_a_profile(profile, holds):
    arguments = GRAPH, FEASIBLE, np.array(profile), np.zeros(3, np.int64)
    assert holds_profile(*arguments) == holds
    assert certificates.is_profile(GRAPH, FEASIBLE, profile) == holds
    assert audit.profiles_hold(3, FEASIBLE[None], np.array([profile])).tolist() == [holds]
    assert hold_in_a_lane(FEASIBLE, profile=profile) == (holds, False)


def test_the_kernel_refuses_a_profile_that_could_overflow():
    profile = np.array([1, 2, 5, 3, 6, 7, 4, 8, 2**62])
    balance = np.zeros(3, np.int64)
    assert not holds_profile(GRAPH, FEASIBLE, profile, balance)


def test_a_margin_is_checked():
    assert not certificates.is_profile(GRAPH, FEASIBLE, [1, 2, 5, 3, 6, 7, 4, 8, 9], margin=2)


@pytest.mark.parametrize(
    "order, potential, holds",
    [
        (FIGURE_2, [-1, 0, 0], True),
        (FIGURE_2, [1, 0, 0], False),  # the wrong sign
        (FIGURE_2, [5, 5, 5], False),  # never positive
        (FEASIBLE, [1, 0, 0], False),  # both signs
    ],
)
def test_every_check_of_a_potential(order, potential, holds):
    assert holds_potential(GRAPH, order, np.array(potential)) == holds
    assert certificates.is_potential(GRAPH, order, potential) == holds
    assert audit.potentials_hold(3, order[None], np.array([potential])).tolist() == [holds]
    assert hold_in_a_lane(order, potential=potential) == (False, holds)


@pytest.mark.parametrize("large", [2.0**38, np.inf, np.nan])
def test_lanes_refuse_a_proof_that_could_be_rounded(large):
    profile = [1, 2, 5, 3, 6, 7, 4, 8, large]
    assert hold_in_a_lane(FEASIBLE, profile=profile) == (False, False)
    assert hold_in_a_lane(FEASIBLE, profile=[1, 2, 5, 3, large, 7, 4, 8, 9]) == (False, False)
    assert hold_in_a_lane(FIGURE_2, potential=[-large, 0, 0]) == (False, False)


def test_a_proposal_that_does_not_hold_is_no_verdict():
    assert certificates.from_gaps(GRAPH, FIGURE_2, [1] * 8) is None
    assert certificates.from_prices(GRAPH, FEASIBLE, [1, 0]) is None


@compiled
def exceeds(graph, order, work, tree, prices, most):
    return branching._exceeds(graph, order, work, tree, prices, most)


def test_the_integer_bound_never_cuts_off_a_point():
    """Against every point of a small box, for good prices and for wild ones."""
    rng, work = np.random.default_rng(0), basis.make_work(GRAPH)
    tree = branching.make_tree(GRAPH, form_of(Size(3, 2)).length_costs)
    tree.letters[1:] = range(8, 0, -1)
    tree.high[1:] = 2
    raises = np.array(list(product(range(3), repeat=8)))
    cuts = 0
    for _ in range(30):
        order = np.array(plain.feasible_order(Size(3, 2), rng), np.uint16)
        balanced = ~((1 + raises) @ running_sums(GRAPH, order).T).any(axis=1)
        costs = raises[balanced] @ np.arange(8, 0, -1)
        for scale in [1.0] * 20 + [5.0] * 20 + [1e9, 1e17, 1e30]:
            prices = np.append(rng.normal(size=2) * scale, 0)
            if len(costs):
                assert not exceeds(GRAPH, order, work, tree, prices, costs.min())
                assert not exceeds(GRAPH, order, work, tree, prices, -1)
                cuts += costs.min() > 0 and exceeds(GRAPH, order, work, tree, prices, 0)
    assert cuts > 20


def test_the_audit_is_not_fooled_by_overflow():
    potential = np.array([[-(2**63), 0, 0]])  # a true proof, whose running sum passes int64
    assert audit.potentials_hold(3, FIGURE_2[None], potential).tolist() == [True]
