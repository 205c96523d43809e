"""The compiled stages of a verdict. Each takes the orders that the one before left in doubt.

A stage fills in `verdicts`, and also the proofs if the zeroed proof arrays have rows.
"""

from collections.abc import Callable

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel import basis, lane_simplex
from rmcore.feasibility.kernel.basis import ATTEMPTS, Work
from rmcore.feasibility.kernel.lane_simplex import LANES, Batch
from rmcore.feasibility.kernel.proofs import prove_feasible, prove_infeasible, rounds_to_potential
from rmcore.feasibility.kernel.screen import screen
from rmcore.feasibility.kernel.simplex import DOUBT, FEASIBLE, INFEASIBLE, simplex


@compiled
def first_non_order(orders: Array) -> int:
    """The first row that lacks an edge, or -1. Edges are ticked off in the bits of a word."""
    edges = orders.shape[1]
    for row in range(len(orders)):
        for base in range(0, edges, 64):
            seen = np.uint64(0)
            for place in range(edges):
                bit = np.uint64(orders[row, place]) - np.uint64(base)
                seen |= np.uint64(bit < np.uint64(64)) << (bit & np.uint64(63))
            if lanes.lowest_bit(~seen) < min(64, edges - base):
                return row
    return -1


@compiled
def screen_rows(graph: Graph, orders: Array, verdicts: Array, potentials: Array) -> None:
    for row in range(len(orders)):
        cut, sign = screen(graph.weights, orders[row])
        verdicts[row] = INFEASIBLE if sign else DOUBT
        if len(potentials):
            potentials[row, graph.cuts[cut, 0]] = potentials[row, graph.cuts[cut, 1]] = sign


@inner
def _keep(work: Work, verdict: int, row: int, profiles: Array, potentials: Array) -> None:
    if len(profiles) and verdict == FEASIBLE:
        for edge in range(len(work.profile)):
            profiles[row, edge] = work.profile[edge]
    if len(profiles) and verdict == INFEASIBLE:
        for vertex in range(len(work.potential)):
            potentials[row, vertex] = work.potential[vertex]


@inner
def _prove_lane(graph: Graph, order: Array, work: Work, batch: Batch, lane: int) -> int:
    """Round one lane's proposal to integers, and check it.

    The determinant clears the prices' denominators if float32 has kept enough digits. Otherwise
    the prices are perturbed into the inside of their cone, where rounding does no harm.
    """
    largest = 0.0
    for row in range(len(batch.rows)):
        work.basic[row] = batch.basic[row, lane]
        work.values[row] = batch.tableau[row, graph.rows, lane]
        work.prices[row] = batch.prices[row, lane]
        work.perturbation[row] = batch.perturbation[row, lane]
        largest = max(largest, abs(work.prices[row]))
    if largest == 0.0:
        return FEASIBLE if prove_feasible(graph, order, work, work.floors[0]) else DOUBT
    scale = np.rint(np.float64(batch.determinant[0, lane]))
    push = 0.0
    for _ in range(2):
        if rounds_to_potential(graph, order, work, scale, push):
            return INFEASIBLE
        scale = 2.0**24 / largest
        push = 2.0**10
    return DOUBT


@compiled
def solve_in_lanes(
    graph: Graph,
    orders: Array,
    rows: Array,
    work: Work,
    batch: Batch,
    verdicts: Array,
    profiles: Array,
    potentials: Array,
) -> None:
    for first in range(0, len(rows), LANES):
        used = min(LANES, len(rows) - first)
        for lane in range(used):
            order = orders[rows[first + lane]]
            for place in range(len(order)):
                batch.tails[place, lane] = graph.tail[order[place]]
                batch.heads[place, lane] = graph.head[order[place]]
        lane_simplex.solve(batch, work)
        for lane in range(used):
            row = rows[first + lane]
            verdicts[row] = _prove_lane(graph, orders[row], work, batch, lane)
            _keep(work, verdicts[row], row, profiles, potentials)


@inner
def settle(graph: Graph, order: Array, work: Work, warm: bool) -> int:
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
    work: Work,
    verdicts: Array,
    profiles: Array,
    potentials: Array,
) -> None:
    for row in rows:
        verdicts[row] = settle(graph, orders[row], work, False)
        _keep(work, verdicts[row], row, profiles, potentials)


def one_decider(graph: Graph) -> Callable[[Array], Verdict | None]:
    """A function from a matrix with one order to its verdict, or None for doubt. For one thread."""
    work = basis.make_work(graph)
    rows = np.zeros(1, np.int64)
    verdicts = np.zeros(1, np.int8)
    unkept = np.zeros((0, 0), np.int64)

    def decide(orders: Array) -> Verdict | None:
        solve_singly(graph, orders, rows, work, verdicts, unkept, unkept)
        verdict = verdicts.item()
        if verdict == FEASIBLE:
            return Verdict(profile=tuple(work.profile.tolist()))
        return Verdict(potential=tuple(work.potential.tolist())) if verdict == INFEASIBLE else None

    return decide
