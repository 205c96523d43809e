"""The compiled stages of a verdict. Each takes the orders that the one before left in doubt."""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.graph import DOUBT, FEASIBLE, INFEASIBLE, Graph
from rmcore.feasibility.kernel import basis, lane_proofs, lane_simplex
from rmcore.feasibility.kernel.basis import ATTEMPTS, SimplexWork
from rmcore.feasibility.kernel.batch import LANES, LaneWork
from rmcore.feasibility.kernel.proofs import prove_feasible, prove_infeasible
from rmcore.feasibility.kernel.screen import screen
from rmcore.feasibility.kernel.simplex import simplex


class Cases(NamedTuple):
    """The arrays of a `Docket`. A stage fills in `verdicts`, and `proofs` if that has rows."""

    orders: Array
    rows: Array
    doubted: Array
    verdicts: Array
    proofs: Array


@compiled
def screen_rows(weights: Array, orders: Array, cuts: Array, rows: Array) -> int:
    """Fill in each order's cut, list the rows that have none, and count those."""
    left = 0
    for row in range(len(orders)):
        cut = screen(weights, orders[row])
        cuts[row] = cut
        rows[left] = row
        left += cut == 0
    return left


@inner
def _keep_profile(counts: Array, order: Array, profile: Array) -> None:
    for place in range(len(order)):
        profile[order[place]] = counts[place]


@compiled
def solve_in_lanes(graph: Graph, cases: Cases, work: SimplexWork, batch: LaneWork) -> None:
    orders, rows, doubted, verdicts, proofs = cases
    for first in range(0, len(doubted), LANES):
        used = min(LANES, len(doubted) - first)
        for lane in range(used):
            order = orders[rows[doubted[first + lane]]]
            for place in range(len(order)):
                batch.codes[place, lane] = batch.edge_codes[order[place]]
        lane_simplex.solve(graph, batch, work)
        feasible = lane_proofs.prove_feasible(graph, batch, work.floors[0])
        infeasible = lane_proofs.prove_infeasible(batch)
        for lane in range(used):
            case = doubted[first + lane]
            if feasible >> np.uint64(lane) & 1:
                verdicts[case] = FEASIBLE
                if len(proofs):
                    _keep_profile(batch.counts[:, lane], orders[rows[case]], proofs[case])
            elif infeasible >> np.uint64(lane) & 1:
                verdicts[case] = INFEASIBLE
                for vertex in range(graph.rows + 1 if len(proofs) else 0):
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
