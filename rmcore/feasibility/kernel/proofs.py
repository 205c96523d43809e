"""From the simplex's floats to proofs that hold in int64, with room to spare against overflow."""

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel import basis
from rmcore.feasibility.kernel.basis import SimplexWork

# A graph's norm is below 2^15, so a sum of numbers of this size stays below 2^63.
LIMIT = 2.0**48
_MAX_DENOMINATOR = 1e6  # float64 prices are too rough to show a larger one


@inner
def holds_profile(graph: Graph, order: Array, profile: Array, balance: Array) -> bool:
    """Whether the counts rise strictly from above zero along the order, and balance."""
    for vertex in range(len(balance)):
        balance[vertex] = 0
    previous, holds = 0, True
    for place in range(len(order)):
        count = profile[order[place]]
        holds &= (previous < count) & (count < LIMIT)
        balance[graph.tail[order[place]]] += count
        balance[graph.head[order[place]]] -= count
        previous = count
    basis.gather_from_aliases(graph.aliases, balance)
    for row in range(graph.rows):
        holds &= balance[row] == 0
    return holds


@inner
def holds_potential(graph: Graph, order: Array, potential: Array) -> bool:
    """Whether the running sum is never negative and sometimes positive."""
    basis.spread_to_aliases(graph.aliases, potential)
    running = lowest = highest = 0
    for place in range(len(order)):
        running += potential[graph.tail[order[place]]] - potential[graph.head[order[place]]]
        lowest, highest = min(lowest, running), max(highest, running)
    return lowest == 0 and highest > 0


@inner
def stretch(graph: Graph) -> int:
    """Gaps this wide outlast rounding, and the repair after it."""
    return graph.norm // 2 + 2


@inner
def prove_feasible(graph: Graph, order: Array, work: SimplexWork, floors: Array) -> bool:
    """Scale the real flow, round it, and repair the balance."""
    edges = len(order)
    profile = work.profile
    balance = work.balance
    for k in range(edges):
        work.raised[k] = 0.0
    for row in range(graph.rows):
        work.raised[work.basic[row]] = work.values[row]
    for vertex in range(graph.vertices):
        balance[vertex] = 0
    raised = 0.0
    for place in range(edges):
        raised += work.raised[place]
        scaled = (floors[place] + raised) * stretch(graph)
        if not abs(scaled) < LIMIT:
            return False
        edge = order[place]
        profile[edge] = int(scaled + 0.5)
        balance[graph.tail[edge]] += profile[edge]
        balance[graph.head[edge]] -= profile[edge]
        profile[edge] *= graph.scale
    basis.gather_from_aliases(graph.aliases, balance)
    for edge, row, factor in graph.repair:
        profile[edge] -= factor * balance[row]
    return holds_profile(graph, order, profile, balance)


@inner
def _common_denominator(prices: Array) -> float:
    """A multiplier that makes every price nearly whole, by continued fractions; or 0."""
    common = 1.0
    for vertex in range(len(prices)):
        value = prices[vertex] * common
        rest = value - np.floor(value)
        before = 0.0
        denominator = 1.0
        while abs(value * denominator - np.rint(value * denominator)) > 1e-7:
            rest = 1.0 / rest
            before, denominator = denominator, before + np.floor(rest) * denominator
            rest -= np.floor(rest)
            if not common * denominator < _MAX_DENOMINATOR:
                return 0.0
        common *= denominator
    return common


@inner
def _rounds_to_potential(
    graph: Graph, order: Array, work: SimplexWork, scale: float, push: float
) -> bool:
    for vertex in range(graph.rows + 1):
        value = work.prices[vertex] * scale + (work.perturbation[vertex] * push if push else 0.0)
        if not abs(value) < LIMIT:
            return False
        work.potential[vertex] = int(np.rint(value))
    return holds_potential(graph, order, work.potential)


@inner
def prove_infeasible(graph: Graph, order: Array, work: SimplexWork) -> bool:
    """Clear the prices' denominators or, if those are large, round them from inside the cone.

    The perturbation lifts each running sum that the basis holds at zero, beyond any rounding.
    If the cone has no inside, the determinant after a cold start clears every denominator.
    """
    largest = 0.0
    for vertex in range(graph.rows):
        largest = max(largest, abs(work.prices[vertex]))
    for vertex in range(graph.rows):
        work.prices[vertex] /= largest
    if _rounds_to_potential(
        graph, order, work, _common_denominator(work.prices[: graph.rows]), 0.0
    ):
        return True
    for row in range(graph.rows):
        work.slopes[row] = 1.0 if work.slopes[row] == 0.0 else 0.0
    basis.combine(work.inverse, work.slopes, work.perturbation)
    fine_scale = 2.0**40  # it keeps most of the prices' digits, and stays below LIMIT
    push = 4.0 * len(order)  # more than rounding can move a running sum
    if _rounds_to_potential(graph, order, work, fine_scale, push):
        return True
    return _rounds_to_potential(graph, order, work, largest * np.rint(work.determinant[0]), 0.0)
