"""The compiled stages of a verdict. Each takes the orders that the one before left in doubt.

A stage fills in `verdicts`, and also the proofs if the zeroed proof arrays have rows.
"""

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


@compiled
def screen_rows(weights: Array, orders: Array, cuts: Array, signs: Array) -> None:
    for row in range(len(orders)):
        cuts[row], signs[row] = screen(weights, orders[row])


@compiled
def write_cuts(vertices: Array, cuts: Array, signs: Array, potentials: Array) -> None:
    """Apart from the screen, which these scattered stores would slow to half its speed."""
    for row in range(len(potentials)):
        one = vertices[cuts[row], 0]
        other = vertices[cuts[row], 1]
        potentials[row, one] = potentials[row, other] = signs[row]


@inner
def _keep_profile(counts: Array, order: Array, profile: Array) -> None:
    for place in range(len(order)):
        profile[order[place]] = counts[place]


@compiled
def solve_in_lanes(
    graph: Graph,
    orders: Array,
    rows: Array,
    work: SimplexWork,
    batch: LaneWork,
    verdicts: Array,
    profiles: Array,
    potentials: Array,
) -> None:
    for first in range(0, len(rows), LANES):
        used = min(LANES, len(rows) - first)
        for lane in range(used):
            order = orders[rows[first + lane]]
            for place in range(len(order)):
                batch.codes[place, lane] = batch.edge_codes[order[place]]
        lane_simplex.solve(batch, work)
        feasible = lane_proofs.prove_feasible(graph, batch, work.floors[0])
        infeasible = lane_proofs.prove_infeasible(batch)
        for lane in range(used):
            row = rows[first + lane]
            if feasible >> np.uint64(lane) & 1:
                verdicts[row] = FEASIBLE
                if len(profiles):
                    _keep_profile(batch.counts[:, lane], orders[row], profiles[row])
            elif infeasible >> np.uint64(lane) & 1:
                verdicts[row] = INFEASIBLE
                if len(potentials):
                    for vertex in range(graph.rows):
                        potentials[row, vertex] = batch.potential[vertex, lane]
            else:
                verdicts[row] = DOUBT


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
def solve_singly(
    graph: Graph,
    orders: Array,
    rows: Array,
    work: SimplexWork,
    verdicts: Array,
    profiles: Array,
    potentials: Array,
) -> None:
    for row in rows:
        verdicts[row] = settle(graph, orders[row], work, False)
        if len(profiles) and verdicts[row] == FEASIBLE:
            for edge in range(len(work.profile)):
                profiles[row, edge] = work.profile[edge]
        if len(profiles) and verdicts[row] == INFEASIBLE:
            for vertex in range(len(work.potential)):
                potentials[row, vertex] = work.potential[vertex]
