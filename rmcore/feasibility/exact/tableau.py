"""The LP for the shortest profile, by a dual simplex whose tableau stays whole (Bareiss, 1968).

Let h(k) >= 0 raise gap k above its floor. It lifts the counts above it, and that is its cost in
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

GAVE_UP, NO_POINT = 0, -1  # in place of a determinant
_EXACT = 2.0**49  # a quotient of terms below this is off by less than 1/2


class Tableau(NamedTuple):
    entries: Array  # (rows + 1, padded edges)
    by_vertex: Array  # the same, and then a row for each alias
    basic: Array  # by row: its k, or 0 for an artificial variable
    sizes: Array  # by row: the sum of its entries' absolute values
    norms: Array  # by row: the sum of their squares


def make_tableau(graph: Graph, columns: int) -> Tableau:
    rows = graph.rows + 1
    by_vertex = aligned((graph.vertices, lanes.padded(columns)), np.float64)
    basic = np.zeros(rows, np.int64)
    return Tableau(by_vertex[:rows], by_vertex, basic, np.zeros(rows), np.zeros(rows))


@inner
def clear(tableau: Tableau) -> None:
    for offset in range(0, tableau.by_vertex.size, WORDS):
        lanes.store(tableau.by_vertex, offset, lanes.splat(0.0))


@inner
def add_edge(graph: Graph, edge: int, tableau: Tableau, k: int) -> None:
    """Add an edge's column to column k. After the last, call `gather`."""
    tableau.by_vertex[graph.tail[edge], k] += 1.0
    tableau.by_vertex[graph.head[edge], k] -= 1.0


@inner
def gather(graph: Graph, tableau: Tableau) -> None:
    matrix = tableau.by_vertex
    width = matrix.shape[1]
    for alias, row, factor in graph.aliases:
        for offset in range(0, width, WORDS):
            added = lanes.load(matrix, alias * width + offset) * factor
            lanes.store(
                matrix, row * width + offset, lanes.load(matrix, row * width + offset) + added
            )


@inner
def start_row(tableau: Tableau, row: int, floors: Array, columns: int, is_summed: bool) -> None:
    """Give a row its right side. With `is_summed`, its entries first become their running sums."""
    entries = tableau.entries
    entry = total = norm = 0.0
    for k in range(1, columns):
        entry = entries[row, k] + (entry if is_summed else 0.0)
        entries[row, k] = entry
        total += entry * floors[k]
        norm += entry * entry
    entries[row, 0] = -total
    tableau.basic[row] = 0
    tableau.norms[row] = norm
    tableau.sizes[row] = norm + abs(total)


@inner
def _start(graph: Graph, order: Array, letters: Array, floors: Array, tableau: Tableau) -> None:
    """Fill in the columns P(k). The root's row, which follows from the others, takes the costs."""
    clear(tableau)
    for k in range(1, len(order)):
        add_edge(graph, order[k - 1], tableau, k)
    gather(graph, tableau)
    for row in range(graph.rows):
        start_row(tableau, row, floors, len(order), True)
    cost = total = 0
    for k in range(len(order) - 1, 0, -1):
        cost += letters[order[k]]
        tableau.entries[graph.rows, k] = cost
        total += cost
    tableau.sizes[graph.rows] = max(total, len(order) * len(order))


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
        if other == row or (entries[other, k] == 0.0 and scale == 1.0):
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
def optimise(tableau: Tableau, columns: int, most: float) -> int:
    """Leave an optimal tableau, and return its determinant.

    NO_POINT is a proof too: a row asks for a negative sum of terms that cannot be negative,
    or the cost, which only rises, has passed `most`.
    """
    entries = tableau.entries
    last = len(entries) - 1
    determinant = 1.0
    for _ in range(100 + 50 * last):
        if -entries[last, 0] > most * determinant:
            return NO_POINT
        row = _leaving(tableau)
        if row < 0:
            optimal = True
            for k in range(1, columns):
                optimal &= entries[last, k] >= 0.0
            return int(determinant) if optimal else GAVE_UP
        k = _entering(entries, row, -1.0 if entries[row, 0] < 0.0 else 1.0, columns)
        if k == 0:
            return NO_POINT if entries[row, 0] else GAVE_UP
        if not pivot(tableau, row, k, determinant):
            break
        determinant = entries[row, k]
    return GAVE_UP


@inner
def solve(
    graph: Graph, order: Array, letters: Array, floors: Array, tableau: Tableau, most: float
) -> int:
    """`letters` has those that a count of 1 takes, by edge. `floors` has the least gaps, by k."""
    _start(graph, order, letters, floors, tableau)
    return optimise(tableau, len(order), most)
