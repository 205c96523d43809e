"""The compiled kernel: screen, simplex and proof, over a batch of orders."""

from rmcore.arrays import Array
from rmcore.feasibility import basis
from rmcore.feasibility.basis import ATTEMPTS, Work
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.proofs import holds_potential, prove_feasible, prove_infeasible
from rmcore.feasibility.screen import screen
from rmcore.feasibility.simplex import DOUBT, FEASIBLE, INFEASIBLE, simplex
from rmcore.jit import compiled, inner


@inner
def settle(graph: Graph, order: Array, work: Work, warm: bool) -> int:
    """A verdict with its proof left in `work`, or DOUBT.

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
def decide_rows(
    graph: Graph, orders: Array, work: Work, verdicts: Array, profiles: Array, potentials: Array
) -> None:
    """Fill in a verdict for each order, and its proof if the zeroed proof arrays have rows."""
    keep = len(profiles) > 0
    for row in range(len(orders)):
        order = orders[row]
        cut = screen(graph.weights, order)
        if cut >= 0:
            verdicts[row] = INFEASIBLE
            if keep:
                a, b = graph.cuts[cut, 0], graph.cuts[cut, 1]
                potentials[row, a] = potentials[row, b] = 1
                if not holds_potential(graph.tail, graph.head, order, potentials[row]):
                    potentials[row, a] = potentials[row, b] = -1
            continue
        verdicts[row] = settle(graph, order, work, False)
        if keep and verdicts[row] == FEASIBLE:
            for edge in range(len(order)):
                profiles[row, edge] = work.profile[edge]
        if keep and verdicts[row] == INFEASIBLE:
            for vertex in range(graph.rows + 1):
                potentials[row, vertex] = work.potential[vertex]
