"""The compiled searches as `route` calls them, and how hard each tries.

Effort is counted in arithmetic, never by the clock, so that every machine gives the same answer.
"""

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel import basis
from rmcore.feasibility.kernel.per_thread import per_thread
from rmcore.feasibility.lengths.best import Best, Bests, LengthCosts, proved
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.lengths.searches import branching, corner, enumeration
from rmcore.orders.grams import Size

_BRANCHING_WORK = 10**9  # nodes, times the entries of the LP: a few seconds
_LEAST_ENTRIES = 1000  # a node of a smaller LP is no quicker
# To close a gap, branching gets up to 16 times that. The determinant shows how far whole points
# lie from the LP's, so the effort falls as it rises, and is back to the usual at the second value.
_EASY_DETERMINANT = 250
_HARD_DETERMINANT = 4000
_WIDEST_GAP = 4  # letters a gram; a wider gap needs more raises than branching gets through

_QUICK_STEPS = 20_000  # these settle nearly every order up to (4,3)
_QUICK_SLOTS = 1 << 10  # 16 kB, which stays in the nearest cache
_CORNER_STEPS = 5_000_000  # for each attempt
_CORNER_SLOTS = 1 << 20  # 16 MB
_CORNER_WORK = 3 * 10**9  # attempts, times the work in an LP: a few seconds
_MOST_ATTEMPTS = 40  # each dive lengthens the profile, so later ones are seldom worth having

_ENUMERATION_STEPS = 10_000_000  # a fifth of a second; the worst at (4,3) need a quarter of it

_simplex_work = per_thread(basis.make_work)
_enumeration = per_thread(enumeration.make_enumeration)


def branch_many(
    graph: Graph, orders: Array, length_costs: LengthCosts, work: int = _BRANCHING_WORK
) -> Bests:
    bests = Bests.unknown(orders)
    nodes = work // max(_LEAST_ENTRIES, graph.rows * orders.shape[1])
    arrays = _simplex_work(graph), branching.make_tree(graph, length_costs)
    branching.search_rows(graph, orders, length_costs.letters, *arrays, nodes, bests)
    return bests


def compile_branching() -> None:
    """One compiled function serves every graph."""
    terms, length_costs = form_of(Size(3, 2))
    branch_many(terms.graph, np.zeros((0, 9), np.uint16), length_costs)


def branch(
    graph: Graph, order: Array, length_costs: LengthCosts, best: Best, work: int = _BRANCHING_WORK
) -> Best:
    bests = branch_many(graph, order[None], length_costs, work)
    if not bests.profiles.any():
        return best
    profile = tuple(bests.profiles[0].tolist())
    is_least = bests.bounds.any()
    return proved(length_costs, profile) if is_least else best.with_profile(length_costs, profile)


def close_gap(graph: Graph, order: Array, length_costs: LengthCosts, best: Best) -> Best:
    """Branch and bound again, if the gap is narrow. Only a proof replaces what is known."""
    if best.length - best.bound > _WIDEST_GAP * len(order):
        return best
    work = _BRANCHING_WORK * _HARD_DETERMINANT // max(_EASY_DETERMINANT, best.determinant)
    found = branch(graph, order, length_costs, best, work)
    return found if found.is_proved else best


def corner_one(graph: Graph, order: Array, length_costs: LengthCosts, best: Best) -> Best:
    lp_work = 1 + graph.rows**2 * len(order)
    attempts = min(_MOST_ATTEMPTS, 1 + _CORNER_WORK // lp_work)
    work = corner.make_corner(graph, length_costs, _CORNER_SLOTS)
    profiles, bounds = Bests.unknown(order[None])
    corner.shorten_rows(graph, order[None], work, _CORNER_STEPS, attempts, profiles, bounds)
    if profiles.any():
        best = best.with_profile(length_costs, tuple(profiles[0].tolist()))
    return best._replace(bound=bounds.item(), determinant=work.problem["determinant"].item())


def corner_many(graph: Graph, orders: Array, length_costs: LengthCosts) -> Bests:
    bests = Bests.unknown(orders)
    work = corner.make_corner(graph, length_costs, _QUICK_SLOTS)
    corner.shorten_rows(graph, orders, work, _QUICK_STEPS, 1, *bests)
    return bests


def enumerate_many(
    graph: Graph, orders: Array, length_costs: LengthCosts, any_equal: bool = False
) -> Bests:
    """Without `any_equal`, a choice among equals is left to branch and bound."""
    bests, ties = Bests.unknown(orders), np.zeros(len(orders), np.int64)
    work = _enumeration(graph)
    enumeration.enumerate_rows(graph, orders, length_costs, work, _ENUMERATION_STEPS, bests, ties)
    if not any_equal:
        bests.profiles[ties > 1] = 0
    return bests


def enumerate_one(graph: Graph, order: Array, length_costs: LengthCosts, best: Best) -> Best:
    profile = enumerate_many(graph, order[None], length_costs).profiles[0]
    return proved(length_costs, tuple(profile.tolist())) if profile.any() else best
