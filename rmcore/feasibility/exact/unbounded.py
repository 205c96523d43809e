"""The slow path: a phase-1 simplex in unbounded integers, which is never in doubt."""

import numpy as np
from numpy.typing import ArrayLike

from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import Verdict, from_gaps, from_prices, running_weights
from rmcore.feasibility.exact.alike import profiles_by_program
from rmcore.feasibility.exact.bareiss import pivoted
from rmcore.feasibility.graph import DOUBT, FEASIBLE, Graph, running_sums
from rmcore.feasibility.pending import PendingVerdicts


def decide_unbounded(graph: Graph, edges: ArrayLike) -> Verdict:
    """Solve sum h(k) P(k) = -sum P(k) with h >= 0, by fraction-free pivots.

    `tableau` is the basis inverse beside the basic values, both times `determinant`. After a pivot
    that gains nothing, the rule of Bland (1977) takes over, so the method cannot cycle.
    """
    order = np.asarray(edges)
    columns = running_sums(graph, order)
    target = -columns.sum(axis=1)
    tableau = np.column_stack([np.diag(np.where(target < 0, -1, 1)), abs(target)]).astype(object)
    basic = np.arange(-graph.rows, 0)  # negative numbers are artificial
    determinant, stalled = 1, False
    while any(tableau[basic < 0, -1]):
        prices = (-tableau[basic < 0, :-1].sum(axis=0)).tolist()
        costs = running_weights(graph, order, [*prices, 0])
        if min(costs) >= 0:
            return _sure(from_prices(graph, order, prices))
        entering = costs.index(next(c for c in costs if c < 0) if stalled else min(costs))
        direction = tableau[:, :-1].dot(columns[:, entering].astype(object))
        row = _leaving(tableau[:, -1], direction, basic)
        stalled = tableau[row, -1] == 0
        tableau = pivoted(tableau, direction, row, determinant)
        basic[row] = entering
        determinant = direction[row]
    gaps = [determinant] * columns.shape[1]
    for column, value in zip(basic[basic >= 0], tableau[basic >= 0, -1], strict=True):
        gaps[column] += value
    return _sure(from_gaps(graph, order, gaps))


def prove_alike_feasible(graph: Graph, pending: PendingVerdicts) -> None:
    """Solve each program of a small graph once. The infeasible orders stay in doubt."""
    profiles = profiles_by_program(
        graph,
        pending.orders[pending.rows[pending.doubted]],
        solve=lambda order: decide_unbounded(graph, order).profile,
        question="any profile",
        letters=np.ones(len(graph.tail), np.int64),
    )
    pending.verdicts[pending.doubted] = np.where(profiles.any(axis=1), FEASIBLE, DOUBT)
    if pending.keeps_proofs:
        pending.proofs[pending.doubted, : len(graph.tail)] = profiles
    pending.drop_settled()


def _leaving(values: Array, direction: Array, basic: Array) -> int:
    best, *others = (int(row) for row in np.argsort(basic) if direction[row] > 0)
    for row in others:
        if values[row] * direction[best] < values[best] * direction[row]:
            best = row
    return best


def _sure(verdict: Verdict | None) -> Verdict:
    if verdict is None:
        raise AssertionError("the integer simplex ended on a proof that does not hold")
    return verdict
