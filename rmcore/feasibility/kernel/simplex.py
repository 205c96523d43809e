"""A floating-point simplex that proposes verdicts. Nothing believes it until `proofs` agrees.

It looks for raises h(k) >= 0 of the floors' gaps with sum h(k) P(k) = the floors' imbalance. From
any basis it lowers a penalty: |x| on an artificial variable, and max(0, -x) on a raise.
"""

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import DOUBT, FEASIBLE, INFEASIBLE, Graph
from rmcore.feasibility.kernel import basis
from rmcore.feasibility.kernel.basis import SimplexWork

_TINY = 1e-9  # far above float64's rounding, and below any true pivot or gain at our sizes


@inner
def _descent(basic: Array, values: Array, rows: int, slopes: Array) -> bool:
    """Set each row's slope to minus that of its penalty, and say whether any penalty is left."""
    left = False
    for row in range(rows):
        negative = values[row] < 0.0
        artificial = basic[row] == 0
        slopes[row] = 1.0 if negative else (-1.0 if artificial else 0.0)
        left |= negative | artificial
    return left


@inner
def _price(
    tail: Array, head: Array, order: Array, prices: Array, norms: Array
) -> tuple[int, float]:
    """The column k with the most negative prices . P(k) for its size, or 0; and that product."""
    running = 0.0
    best = -_TINY
    entering = 0
    for k in range(1, len(order)):
        edge = order[np.uint64(k - 1)]
        running += prices[tail[edge]] - prices[head[edge]]
        score = running * norms[k]
        entering = k if score < best else entering
        best = min(score, best)
    return entering, best / norms[entering]


@inner
def _leaving(
    basic: Array, values: Array, direction: Array, rows: int, slope: float, ratios: Array
) -> int:
    """The row whose sign change ends the penalty's fall along the entering column, or -1."""
    for row in range(rows):
        crosses = (abs(direction[row]) > _TINY) & ((values[row] < 0.0) == (direction[row] < 0.0))
        ratios[row] = values[row] / direction[row] if crosses else np.inf
    leaving = -1
    while slope < -_TINY or leaving < 0:
        nearest, step = -1, np.inf
        for row in range(rows):
            nearest = row if ratios[row] < step else nearest
            step = min(ratios[row], step)
        if nearest < 0:
            break
        leaving = nearest
        ratios[leaving] = np.inf
        slope += abs(direction[leaving]) * (2.0 if basic[leaving] == 0 else 1.0)
    return leaving


@inner
def simplex(graph: Graph, order: Array, work: SimplexWork, floors: Array) -> int:
    """Pivot from the basis in `work`. FEASIBLE leaves raises, and INFEASIBLE leaves prices."""
    basis.imbalance(graph, order, floors, work.column)
    basis.solve(work.inverse, work.column, work.values)
    work.determinant[0] = 1.0
    for _ in range(50 + 50 * graph.rows):  # only a simplex that cycles gets so far
        if not _descent(work.basic, work.values, graph.rows, work.slopes):
            return FEASIBLE
        basis.combine(work.inverse, work.slopes, work.prices)
        basis.spread_to_aliases(graph.aliases, work.prices)
        entering, slope = _price(graph.tail, graph.head, order, work.prices, work.norms)
        if entering == 0:
            return INFEASIBLE
        basis.prefix_column(graph, order, entering, work.column)
        basis.solve(work.inverse, work.column, work.direction)
        row = _leaving(work.basic, work.values, work.direction, graph.rows, slope, work.ratios)
        if row < 0:
            break
        step = work.values[row] / work.direction[row]
        work.determinant[0] *= abs(work.direction[row])
        basis.subtract(work.values, 0, step, work.direction)
        work.values[row] = step
        work.basic[row] = entering
        basis.pivot(work.inverse, work.direction, row)
    return DOUBT
