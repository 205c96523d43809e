"""The compiled stages of a verdict. Each takes the orders that the one before left in doubt."""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.graph import DOUBT, FEASIBLE, INFEASIBLE, Graph
from rmcore.feasibility.kernel import basis, lane_proofs, lane_simplex
from rmcore.feasibility.kernel.basis import ATTEMPTS, SimplexWork
from rmcore.feasibility.kernel.batch import LANES, LaneWork, take_order
from rmcore.feasibility.kernel.proofs import prove_feasible, prove_infeasible
from rmcore.feasibility.kernel.screen import screen
from rmcore.feasibility.kernel.simplex import simplex


class Cases(NamedTuple):
    """Those of `PendingVerdicts`. A stage fills in `verdicts`, and `proofs` if that has rows."""

    orders: Array
    rows: Array
    doubted: Array
    verdicts: Array
    proofs: Array


@compiled
def solve_in_lanes(graph: Graph, cases: Cases, batch: LaneWork) -> None:
    orders, rows, doubted, verdicts, proofs = cases
    for first in range(0, len(doubted), LANES):
        used = min(LANES, len(doubted) - first)
        for lane in range(LANES):  # a spare lane repeats the last order
            take_order(batch, lane, orders[rows[doubted[first + min(lane, used - 1)]]])
        filled = np.uint64((1 << used) - 1)
        infeasible = filled & lane_simplex.solve(graph, batch)
        feasible = filled & ~infeasible
        if feasible:
            feasible = lane_proofs.prove_feasible(graph, batch, feasible)
        if infeasible:
            infeasible = lane_proofs.prove_infeasible(graph, batch, infeasible)
        for lane in range(used):
            case = doubted[first + lane]
            if feasible >> np.uint64(lane) & 1:
                verdicts[case] = FEASIBLE
                if len(proofs):
                    for edge in range(len(batch.counts)):
                        proofs[case, edge] = batch.counts[edge, lane]
            elif infeasible >> np.uint64(lane) & 1:
                verdicts[case] = INFEASIBLE
                if len(proofs):
                    for vertex in range(graph.rows + 1):
                        proofs[case, vertex] = batch.potential[vertex, lane]
            else:
                verdicts[case] = DOUBT


@inner
def settle(graph: Graph, order: Array, work: SimplexWork, warm: bool) -> int:
    """A verdict in float64, with its proof left in `work`, or DOUBT.

    With `warm`, the first attempt starts from the basis in `work`. Each attempt has its own
    floors, so it ends at another vertex, which may round better.
    """
    for attempt in range(ATTEMPTS):
        if attempt or not warm:
            basis.reset(work.inverse, work.basic)
        floors = work.floors[attempt]
        verdict = simplex(graph, order, work, floors)
        if verdict == FEASIBLE and prove_feasible(graph, order, work, floors):
            return FEASIBLE
        if verdict == INFEASIBLE and prove_infeasible(graph, order, work):
            return INFEASIBLE
    return DOUBT


@compiled
def solve_singly(graph: Graph, cases: Cases, work: SimplexWork) -> None:
    orders, rows, doubted, verdicts, proofs = cases
    for case in doubted:
        verdicts[case] = settle(graph, orders[rows[case]], work, False)
        if len(proofs) and verdicts[case] == FEASIBLE:
            for edge in range(len(work.profile)):
                proofs[case, edge] = work.profile[edge]
        if len(proofs) and verdicts[case] == INFEASIBLE:
            for vertex in range(graph.rows + 1):
                proofs[case, vertex] = work.potential[vertex]


@inner
def _is_order(order: Array, seen: Array) -> bool:
    for edge in range(len(order)):
        seen[edge] = 0
    for edge in order:
        if edge >= len(order) or seen[edge]:
            return False
        seen[edge] = 1
    return True


@compiled
def solve_one(graph: Graph, order: Array, work: SimplexWork) -> int:
    """The screen and then the simplex, in one call. A proof is left in `work`."""
    if not _is_order(order, work.profile):
        return DOUBT
    cut = screen(graph.weights, order)
    if not cut:
        return settle(graph, order, work, False)
    for vertex in range(graph.rows + 1):
        work.potential[vertex] = graph.cuts[cut - 1, vertex]
    return INFEASIBLE
