"""From a sound gluing to its order, in compiled code. `cone` has the problem, and the slow twin.

The tableau holds whole numbers in floats, and gives up where one might be rounded. Its columns are
the free blocks, and then the steps of the chain, each of which lifts every block from one upwards.
The balance equations are homogeneous, so any positive values will do for a basis. In a balanced
model the free blocks and the chain's lowest may be negative, since a constant can be added.
"""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.exact.tableau import Tableau, add_edge, clear, gather, make_tableau, pivot
from rmcore.feasibility.graph import Graph, is_balanced
from rmcore.gluings import RELEASED

_NO, _YES, _UNSURE = range(3)


class PlacingWork(NamedTuple):
    tableau: Tableau
    column: Array  # by edge: that of its block
    order: Array
    is_balanced: bool


def make_work(graph: Graph) -> PlacingWork:
    edges = len(graph.tail)
    column, order = np.zeros((2, edges), np.int64)
    return PlacingWork(make_tableau(graph, edges + 1), column, order, is_balanced(graph))


@inner
def _measure(tableau: Tableau, row: int) -> None:
    size = 0.0
    for entry in tableau.entries[row]:
        size += abs(entry)
    tableau.sizes[row] = size


@inner
def _fill(graph: Graph, parents: Array, edge: int, work: PlacingWork) -> int:
    """Write the columns for placing `edge`, whose own is column 1. Return the chain's lowest."""
    entries = work.tableau.entries
    lowest = 1
    for other in range(edge, len(parents)):
        if parents[other] == RELEASED:
            work.column[other] = lowest
            lowest += 1
    for place in range(edge):
        work.column[work.order[place]] = lowest + place
    clear(work.tableau)
    for other in range(len(parents)):
        if other > edge and parents[other] != RELEASED:
            work.column[other] = work.column[parents[other]]
        add_edge(graph, other, work.tableau, work.column[other])
    gather(graph, work.tableau)
    for row in range(len(entries)):
        for k in range(lowest + edge - 2, lowest - 1, -1):
            entries[row, k] += entries[row, k + 1]
        _measure(work.tableau, row)
    return lowest


@inner
def _first_basis(tableau: Tableau, columns: int) -> float:
    """Bring in the earliest columns that fit, the free ones first. Give the determinant, or 0."""
    entries = tableau.entries
    rows = len(entries) - 1
    determinant = 1.0
    for row in range(rows):
        k = 1
        while k < columns and entries[row, k] == 0.0:
            k += 1
        if k == columns or not pivot(tableau, row, k, determinant):
            return 0.0
        determinant = entries[row, k]
    for row in range(rows):  # uneven values seldom tie
        scattered = row**3 * 61 % 101
        entries[row, 0] = (100 + scattered) * determinant
        _measure(tableau, row)
    return determinant


@inner
def _cost(k: int, lowest: int, other: int) -> float:
    """What column k adds to the edge, less what it adds to the chain's block in column `other`."""
    return (1.0 if k == 1 else 0.0) - (1.0 if lowest <= k <= other else 0.0)


@inner
def _set_gains(tableau: Tableau, columns: int, lowest: int, other: int, determinant: float) -> bool:
    """Put each column's gain in the last row, and say whether they are exact."""
    entries = tableau.entries
    last = len(entries) - 1
    total = determinant
    for k in range(entries.shape[1]):
        entries[last, k] = _cost(k, lowest, other) * determinant if k < columns else 0.0
    for row in range(last):
        cost = _cost(tableau.basic[row], lowest, other)
        total += tableau.sizes[row]
        if cost:
            for k in range(1, columns):
                entries[last, k] -= cost * entries[row, k]
    _measure(tableau, last)
    return total < 2.0**53


@inner
def _can_exceed(
    work: PlacingWork, columns: int, lowest: int, other: int, determinant: float
) -> tuple[int, float]:
    """Whether some flow has more on the edge than on that block; and the next determinant."""
    tableau = work.tableau
    unsigned = lowest if work.is_balanced else 0  # the last column that may be negative
    entries = tableau.entries
    last = len(entries) - 1
    if not _set_gains(tableau, columns, lowest, other, determinant):
        return _UNSURE, determinant
    for _ in range(100 + 50 * last):
        entering = 0
        most = 0.0
        for k in range(1, columns):
            gain = abs(entries[last, k]) if k <= unsigned else entries[last, k]
            entering = k if gain > most else entering
            most = max(gain, most)
        if entering == 0:
            return _NO, determinant
        sign = 1.0 if entries[last, entering] > 0.0 else -1.0
        leaving = -1
        nearest = np.inf
        for row in range(last):
            fall = sign * entries[row, entering]
            if tableau.basic[row] > unsigned and fall > 0.0 and entries[row, 0] / fall < nearest:
                leaving = row
                nearest = entries[row, 0] / fall
        if leaving < 0:
            return _YES, determinant
        if not pivot(tableau, leaving, entering, determinant):
            break
        determinant = entries[leaving, entering]
    return _UNSURE, determinant


@inner
def _highest_place(graph: Graph, parents: Array, edge: int, work: PlacingWork) -> int:
    """The most edges that a released edge can have below it, by bisection; or -1."""
    lowest = _fill(graph, parents, edge, work)
    determinant = _first_basis(work.tableau, lowest + edge)
    if determinant == 0.0:
        return -1
    low, high = 0, edge
    while low < high:
        middle = (low + high) // 2
        answer, determinant = _can_exceed(work, lowest + edge, lowest, lowest + middle, determinant)
        if answer == _UNSURE:
            return -1
        if answer == _YES:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def place_edges(graph: Graph, parents: Array, work: PlacingWork) -> bool:
    """Leave the order in `work`, or return False if floats cannot hold the numbers."""
    order = work.order
    order[0] = 0
    for edge in range(1, len(parents)):
        place = 0
        if parents[edge] == RELEASED:
            place = _highest_place(graph, parents, edge, work)
            if place < 0:
                return False
        else:
            while order[place] != parents[edge]:
                place += 1
        for later in range(edge, place, -1):
            order[later] = order[later - 1]
        order[place] = edge
    return True
