"""From the LP's optimum to whole raises, by the group relaxation of Gomory (1969).

Choose the raises outside the basis. The basic ones follow, and are whole exactly when the chosen
columns add up to the right side modulo the determinant D. Each choice costs its reduced cost above
the LP. The cheapest whole choice gives a lower bound. If its basic raises are not negative it is
the optimum, and otherwise the search goes on to dearer ones.

A column's *residue* is a fixed weighted sum of its entries modulo D, which a whole point must
match too. A table holds the least cost of each residue, up to half of the budget. The search goes
through the other half, and meets the table in the middle. All of it is in integers.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.exact import tableau as lp
from rmcore.feasibility.exact.tableau import Tableau
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.best import LengthCosts
from rmcore.feasibility.lengths.searches.raises import keep_if_it_holds

_FAR = 1 << 61  # the cost of a residue that is not in the table
_MOST_DETERMINANT = 1 << 40  # so that a residue times a weight fits
_TYPICAL = 16  # the place, by cost, of a column that is neither cheap nor dear
_DEEPEST = 64  # the most raises outside the basis
_SURE_USES = 3  # a column may be used this often, however far it lowers a basic raise

_COLUMN = np.dtype([(name, np.int64) for name in ("k", "cost", "residue", "uses")])
_SLOT = np.dtype([(name, np.int64) for name in ("residue", "cost")])
# A point of the search: its cost, the residue that it lacks, the column that it adds next, and how
# often it has used that one.
_POINT = np.dtype([(name, np.int64) for name in ("cost", "lacking", "column", "uses")])
_PROBLEM = np.dtype(
    [
        ("determinant", np.int64),
        ("columns", np.int64),  # how many are listed
        ("target", np.int64),  # the right side's residue
        ("steps", np.int64),  # those that are left
        ("horizon", np.int64),  # below this cost, no choice has been left out
        ("whole", np.int64),  # the least cost of a whole point so far, negative raises or not
    ]
)


class Corner(NamedTuple):
    tableau: Tableau
    problem: Array  # one _PROBLEM record
    weights: Array  # by row
    columns: Array  # of _COLUMN: those outside the basis, cheapest first
    slots: Array  # of _SLOT: an open hash table
    filled: Array  # the slots in use
    path: Array  # of _POINT
    length_costs: LengthCosts
    floors: Array  # by k: the least gap, which a dive raises
    raises: Array  # by k
    profile: Array  # by edge
    balance: Array  # by vertex


def make_corner(graph: Graph, length_costs: LengthCosts, slots: int) -> Corner:
    """`slots` is a power of 2."""
    edges = len(graph.tail)
    draw = random.Random(0).random
    table = np.zeros(slots, _SLOT)
    table["cost"] = _FAR
    return Corner(
        tableau=lp.make_tableau(graph, edges),
        problem=np.zeros(1, _PROBLEM),
        weights=np.array([int(draw() * 2**20) for _ in range(graph.rows)], np.int64),
        columns=np.zeros(edges, _COLUMN),
        slots=table,
        filled=np.zeros(slots // 2, np.int64),
        path=np.zeros(_DEEPEST + 1, _POINT),
        length_costs=length_costs,
        floors=np.zeros(edges, np.int64),
        raises=np.zeros(edges, np.int64),
        profile=np.zeros(edges, np.int64),
        balance=np.zeros(graph.vertices, np.int64),
    )


@inner
def _residue(corner: Corner, k: int, determinant: int) -> int:
    residue = 0
    for row in range(len(corner.weights)):
        entry = int(corner.tableau.entries[row, k])
        if abs(entry) >= _MOST_DETERMINANT:
            entry %= determinant
        residue += entry * corner.weights[row]
        if abs(residue) >= _FAR:
            residue %= determinant
    return residue % determinant


@inner
def _period(entries: Array, k: int, determinant: int) -> int:
    """The fewest uses of a column that change the basic raises by whole numbers."""
    common = determinant
    for row in range(len(entries) - 1):
        if common > 1:
            common = math.gcd(common, int(entries[row, k]))
    return determinant // common


@inner
def _likely_uses(entries: Array, k: int) -> int:
    """Past this many uses, the column alone takes some basic raise below zero."""
    most = float(_DEEPEST)
    for row in range(len(entries) - 1):
        if entries[row, k] > 0.0:
            most = min(most, entries[row, 0] / entries[row, k])
    return int(most)


@inner
def _list_columns(corner: Corner, edges: int) -> None:
    """The cheapest whole point uses no column for a full period, and so no basic column at all."""
    problem, columns, entries = corner.problem[0], corner.columns, corner.tableau.entries
    problem.columns = 0
    problem.horizon = _FAR
    for k in range(1, edges):
        useful = _period(entries, k, problem.determinant) - 1
        if not useful:
            continue
        cost = int(entries[len(entries) - 1, k])
        uses = min(useful, max(_SURE_USES, _likely_uses(entries, k)))
        if uses < useful:
            problem.horizon = min(problem.horizon, (uses + 1) * cost)
        place = problem.columns
        while place and columns[place - 1].cost > cost:
            columns[place] = columns[place - 1]
            place -= 1
        columns[place].k = k
        columns[place].cost = cost
        columns[place].residue = _residue(corner, k, problem.determinant)
        columns[place].uses = uses
        problem.columns += 1
    problem.target = _residue(corner, 0, problem.determinant)


@inner
def _slot(slots: Array, residue: int) -> int:
    """The slot that holds this residue, or the empty one where it belongs."""
    at = residue & (len(slots) - 1)
    while slots[at].cost != _FAR and slots[at].residue != residue:
        at = (at + 1) & (len(slots) - 1)
    return at


@inner
def _fill_table(corner: Corner, radius: int) -> tuple[int, bool]:
    """Enter each residue that costs at most `radius`. Return how many, and whether all fitted."""
    problem, slots = corner.problem[0], corner.slots
    slots[0].residue = slots[0].cost = corner.filled[0] = 0
    used = 1
    for column in corner.columns[: problem.columns]:
        if column.cost > radius:
            break
        problem.steps -= used
        for start in range(used):
            residue = slots[corner.filled[start]].residue
            cost = slots[corner.filled[start]].cost
            for _ in range(column.uses):
                cost += column.cost
                residue += column.residue
                residue -= problem.determinant if residue >= problem.determinant else 0
                if cost > radius:
                    break
                at = _slot(slots, residue)
                if slots[at].cost == _FAR:
                    if used == len(corner.filled):
                        return used, False
                    corner.filled[used] = at
                    used += 1
                slots[at].residue = residue
                slots[at].cost = min(cost, slots[at].cost)
    return used, True


@inner
def _keep(graph: Graph, order: Array, corner: Corner, depth: int, best: Array) -> bool:
    """If the path's columns give a profile, check it and put it in `best`."""
    problem, entries, raises = corner.problem[0], corner.tableau.entries, corner.raises
    for k in range(len(order)):
        raises[k] = 0
    lowest = 0
    for row in range(graph.rows):
        value = int(entries[row, 0])
        for point in corner.path[:depth]:
            value -= int(entries[row, corner.columns[point.column].k])
        if value % problem.determinant:
            return False
        raises[corner.tableau.basic[row]] = value // problem.determinant
        lowest = min(lowest, value)
    problem.whole = min(problem.whole, corner.path[depth].cost)
    if lowest < 0:
        return False
    for point in corner.path[:depth]:
        raises[corner.columns[point.column].k] += 1
    return keep_if_it_holds(graph, order, corner, best)


@inner
def _search(
    graph: Graph, order: Array, corner: Corner, budget: int, radius: int, best: Array
) -> bool:
    """Go through the choices within the budget, and say whether the steps lasted."""
    problem, path, slots = corner.problem[0], corner.path, corner.slots
    depth = path[0].column = path[0].uses = 0
    path[0].lacking = problem.target
    while depth >= 0 and problem.steps > 0:
        problem.steps -= 1
        point = path[depth]
        column = corner.columns[point.column]
        cost = point.cost + column.cost
        if depth == _DEEPEST:
            problem.horizon = min(problem.horizon, point.cost)
        if point.column == problem.columns or cost > budget or depth == _DEEPEST:
            depth -= 1
            path[max(depth, 0)].column += 1
            path[max(depth, 0)].uses = 0
            continue
        lacking = point.lacking - column.residue
        lacking += problem.determinant if lacking < 0 else 0
        rest = min(slots[_slot(slots, lacking)].cost, radius + 1)
        if point.uses == column.uses or cost + rest > budget:
            point.column += 1
            point.uses = 0
            continue
        depth += 1
        path[depth].cost = cost
        path[depth].lacking = lacking
        path[depth].column = point.column
        path[depth].uses = point.uses + 1
        if lacking == 0:
            problem.steps -= graph.rows
            if _keep(graph, order, corner, depth, best):
                budget = cost - problem.determinant  # a letter less
    return depth < 0


@inner
def _shorten(
    graph: Graph, order: Array, corner: Corner, steps: int, frugal: bool, best: Array
) -> int:
    """Put the shortest profile found in `best`. Return a bound on the cost of the raises.

    The bound is proved, unless `frugal` has added a surcharge to each column.
    """
    problem = corner.problem[0]
    determinant = max(
        0,
        lp.solve(graph, order, corner.length_costs.letters, corner.floors, corner.tableau, np.inf),
    )
    problem.determinant = determinant
    if determinant == 0:
        return 0
    problem.steps = steps
    problem.whole = _FAR
    base = -int(corner.tableau.entries[graph.rows, 0])  # D times the LP's cost
    if _keep(graph, order, corner, 0, best) or determinant >= _MOST_DETERMINANT:
        return -(-base // determinant)
    _list_columns(corner, len(order))
    if frugal:
        surcharge = corner.columns[min(_TYPICAL, problem.columns - 1)].cost
        for column in corner.columns[: problem.columns]:
            column.cost += surcharge
    budget = determinant + corner.columns[0].cost
    least = 0  # no whole point costs less
    while problem.steps > 0 and budget < _FAR // 4 and not best[0]:
        problem.steps -= 1
        used, fitted = _fill_table(corner, budget // 2)
        if _search(graph, order, corner, budget, budget // 2 if fitted else -1, best):
            least = min(budget + 1, problem.whole, problem.horizon)
        for at in corner.filled[:used]:
            corner.slots[at].cost = _FAR
        budget += 1 + budget // 4
    return -(-(base + least) // determinant)


@inner
def _dive(corner: Corner) -> None:
    """Round up the lowest basic raise, which leaves the others least room to move."""
    entries, determinant = corner.tableau.entries, corner.problem[0].determinant
    lowest = 0
    for row in range(len(entries) - 1):
        lowest = row if entries[row, 0] < entries[lowest, 0] else lowest
    corner.floors[corner.tableau.basic[lowest]] += int(entries[lowest, 0]) // determinant + 1


@compiled
def shorten_rows(
    graph: Graph,
    orders: Array,
    corner: Corner,
    steps: int,
    attempts: int,
    profiles: Array,
    bounds: Array,
) -> None:
    """For each order, a checked profile or zeros, and a proved bound on any profile's length.

    Only the first attempt proves anything. The second prefers few columns to cheap ones, since
    many seldom leave the basic raises at 0 or more. Each later one dives to another basis.
    """
    for row in range(len(orders)):
        unraised = count = 0
        for k, floor in enumerate(corner.length_costs.floors):
            corner.floors[k] = floor
            count += floor
            unraised += count * corner.length_costs.letters[orders[row, k]]
        for attempt in range(attempts):
            bound = _shorten(graph, orders[row], corner, steps, attempt > 0, profiles[row])
            if attempt == 0:
                bounds[row] = unraised + bound
            if profiles[row, 0] or not corner.problem[0].determinant:
                break
            if attempt > 0:
                _dive(corner)
