"""The LP for the shortest profile, by a dual simplex whose tableau stays whole (Bareiss, 1968).

Let h(k) >= 0 raise gap k above its floor. It lifts the n - k counts above it, and so costs n - k
letters. With D the determinant of the basis, row r of the tableau t says

    D h(basic[r]) + sum of t[r, k] h(k) = t[r, 0],

and the last row says that D times the cost is the sum of t[-1, k] h(k), less t[-1, 0]. The entries
are integers held in floats, for speed. A pivot that might round one of them gives up.
"""

from typing import NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import inner
from rmcore.compiled.lanes import ROUNDER, WORDS
from rmcore.feasibility.graph import Graph

_EXACT = 2.0**49  # a quotient of terms below this is off by less than 1/2


class Tableau(NamedTuple):
    entries: Array  # (rows + 1, padded edges)
    basic: Array  # by row: its k, or 0 for an artificial variable
    sizes: Array  # by row: the sum of its entries' absolute values
    norms: Array  # by row: the sum of their squares


def make_tableau(equations: int, columns: int) -> Tableau:
    rows = equations + 1
    entries = aligned((rows, lanes.padded(columns)), np.float64)
    return Tableau(entries, np.zeros(rows, np.int64), np.zeros(rows), np.zeros(rows))


@inner
def _start(graph: Graph, order: Array, floors: Array, tableau: Tableau) -> None:
    """Fill in the columns P(k). The root's row, which follows from the others, takes the costs."""
    entries = tableau.entries
    edges = len(order)
    for offset in range(0, entries.size, WORDS):
        lanes.store(entries, offset, lanes.splat(0.0))
    for k in range(1, edges):
        entries[graph.tail[order[k - 1]], k] += 1.0
        entries[graph.head[order[k - 1]], k] -= 1.0
    for row in range(graph.rows):
        running = total = norm = 0.0
        for k in range(1, edges):
            running += entries[row, k]
            entries[row, k] = running
            total += running * floors[k]
            norm += running * running
        entries[row, 0] = -total
        tableau.basic[row] = 0
        tableau.norms[row] = norm
        tableau.sizes[row] = norm + abs(total)
    for k in range(1, edges):
        entries[graph.rows, k] = edges - k
    tableau.sizes[graph.rows] = edges * edges


@inner
def _leaving(tableau: Tableau) -> int:
    """The row that is farthest from being met, for its length; or -1."""
    chosen = -1
    highest = -1.0
    for row in range(len(tableau.entries) - 1):
        value = tableau.entries[row, 0]
        score = value * value / tableau.norms[row]
        if ((value < 0.0) | (tableau.basic[row] == 0)) & (score > highest):
            chosen = row
            highest = score
    return chosen


@inner
def _entering(entries: Array, row: int, sign: float, edges: int) -> int:
    """The column that meets the row and keeps every reduced cost at 0 or more; or 0."""
    chosen = 0
    least = np.inf
    for k in range(1, edges):
        gain = sign * entries[row, k]
        ratio = entries[len(entries) - 1, k] / gain if gain > 0.0 else np.inf
        chosen = k if ratio < least else chosen
        least = min(ratio, least)
    return chosen


@inner
def pivot(tableau: Tableau, row: int, k: int, determinant: float) -> bool:
    """Bring column k into the basis, and say whether every entry is still exact."""
    entries = tableau.entries
    width = entries.shape[1]
    if entries[row, k] < 0.0:
        for offset in range(row * width, (row + 1) * width, WORDS):
            lanes.store(entries, offset, lanes.splat(0.0) - lanes.load(entries, offset))
    scale = entries[row, k] / determinant
    exact = True
    for other in range(len(entries)):
        if other == row:
            continue
        factor = entries[other, k] / determinant
        exact &= scale * tableau.sizes[other] + abs(factor) * tableau.sizes[row] < _EXACT
        size = norm = zero = lanes.splat(0.0)
        for offset in range(0, width, WORDS):
            kept = lanes.load(entries, other * width + offset) * scale
            taken = lanes.load(entries, row * width + offset) * factor
            entry = kept - taken + ROUNDER - ROUNDER
            lanes.store(entries, other * width + offset, entry)
            size = size + lanes.maximum(entry, zero - entry)
            norm = norm + entry * entry
        tableau.sizes[other] = lanes.total(size)
        tableau.norms[other] = max(1.0, lanes.total(norm) - entries[other, 0] * entries[other, 0])
    tableau.basic[row] = k
    return exact


@inner
def solve(graph: Graph, order: Array, floors: Array, tableau: Tableau) -> int:
    """Leave an optimal tableau, and return its determinant. Return 0 if none was reached."""
    entries = tableau.entries
    _start(graph, order, floors, tableau)
    determinant = 1.0
    for _ in range(100 + 50 * graph.rows):
        row = _leaving(tableau)
        if row < 0:
            optimal = True
            for k in range(1, len(order)):
                optimal &= entries[graph.rows, k] >= 0.0
            return int(determinant) if optimal else 0
        k = _entering(entries, row, -1.0 if entries[row, 0] < 0.0 else 1.0, len(order))
        if k == 0 or not pivot(tableau, row, k, determinant):
            break
        determinant = entries[row, k]
    return 0
