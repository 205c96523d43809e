"""Every choice of raises within a budget, for the orders that the corner leaves unproved.

Those are hard for one of two reasons. The cheapest whole point takes a basic raise below zero; or a
column is so cheap that it is used dozens of times. Branch and bound then tries each of those uses
with an LP. Here the LP's last tableau is kept, and its columns are chosen from the dearest down.
Two bounds on what the columns that are left must cost cut a choice off:

- They must make the basic raises whole. Modulo the determinant D the columns make a group of D
  elements, so a table can hold the least cost of each element (Gomory, 1969).
- They must lift each basic raise to zero, and each lifts it at a known price.
"""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.exact import tableau as lp
from rmcore.feasibility.exact.tableau import Tableau
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.best import Bests, LengthCosts
from rmcore.feasibility.lengths.searches.raises import keep_if_it_holds

MOST_ELEMENTS = 2048  # at (4,3), about one order in 2,000 has a larger determinant
_SLOTS = 4 * MOST_ELEMENTS
_FAR = 1 << 61
_SAFE = 1 + 1e-9  # far above the rounding in a product of two floats


class Group(NamedTuple):
    """Element 0 is zero. A *place* is a column's, among those outside the basis."""

    vectors: Array  # by element and row, modulo D. The one after the last is being looked up
    slots: Array  # an open hash table of the elements; -1 is empty
    plus: Array  # by place and element: the element with that column added
    minus: Array  # and taken away
    least: Array  # by place and element: its least cost in the columns from there on


class Choices(NamedTuple):
    tableau: Tableau
    group: Group
    floors: Array  # by k: the least gap
    columns: Array  # by place: its k, dearest first
    lifts: Array  # by place and row: the most that a unit of cost, from there on, adds to that row
    # By place, after the uses of the columns up to it:
    uses: Array
    spent: Array
    lacking: Array  # the element that would make the basic raises whole
    values: Array  # by row: D times the basic raise
    raises: Array  # by k
    profile: Array  # by edge
    balance: Array  # by vertex


def make_enumeration(graph: Graph) -> Choices:
    edges, rows = len(graph.tail), graph.rows
    places = edges - rows  # there is one more than the columns, for a finished choice
    group = Group(
        vectors=np.empty((MOST_ELEMENTS + 1, rows), np.int64),
        slots=np.empty(_SLOTS, np.int32),
        plus=np.empty((places, MOST_ELEMENTS), np.int32),
        minus=np.empty((places, MOST_ELEMENTS), np.int32),
        least=np.empty((places, MOST_ELEMENTS), np.int64),
    )
    return Choices(
        tableau=lp.make_tableau(graph, edges),
        group=group,
        floors=np.zeros(edges, np.int64),
        columns=np.zeros(places - 1, np.int64),
        lifts=np.zeros((places, rows)),
        uses=np.zeros(places, np.int64),
        spent=np.zeros(places, np.int64),
        lacking=np.zeros(places, np.int64),
        values=np.zeros((places, rows), np.int64),
        raises=np.zeros(edges, np.int64),
        profile=np.zeros(edges, np.int64),
        balance=np.zeros(graph.vertices, np.int64),
    )


@inner
def _cost(work: Choices, k: int) -> int:
    return int(work.tableau.entries[len(work.tableau.entries) - 1, k])


@inner
def _list_columns(work: Choices) -> None:
    listed = 0
    for k in range(1, len(work.raises)):
        is_basic = False
        for row in range(work.values.shape[1]):
            is_basic |= work.tableau.basic[row] == k
        if is_basic:
            continue
        place = listed
        while place and _cost(work, work.columns[place - 1]) < _cost(work, k):
            work.columns[place] = work.columns[place - 1]
            place -= 1
        work.columns[place] = k
        listed += 1


@inner
def _element(group: Group, known: int, slots: int) -> int:
    """The element that equals vector `known`. If none does, that vector is entered as one."""
    vectors = group.vectors
    key = 0
    for row in range(vectors.shape[1]):
        key = (31 * key + vectors[known, row]) & 0xFFFF_FFFF
    at = key & (slots - 1)
    while group.slots[at] >= 0:
        is_equal = True
        for row in range(vectors.shape[1]):
            is_equal &= vectors[group.slots[at], row] == vectors[known, row]
        if is_equal:
            return int(np.int64(group.slots[at]))
        at = (at + 1) & (slots - 1)
    group.slots[at] = known
    return known


@inner
def _number_the_group(work: Choices, determinant: int) -> tuple[int, int]:
    """Return the number of elements, and the right side's element; or that number twice."""
    group, entries = work.group, work.tableau.entries
    rows = group.vectors.shape[1]
    slots = 4
    while slots < 2 * determinant + 2:
        slots *= 2
    for at in range(slots):
        group.slots[at] = -1
    for row in range(rows):
        group.vectors[0, row] = 0
    known = 1 + _element(group, 0, slots)
    element = 0
    while element < known:
        for place, k in enumerate(work.columns):
            for row in range(rows):
                total = group.vectors[element, row] + int(entries[row, k])
                group.vectors[known, row] = total % determinant
            other = _element(group, known, slots)
            known += other == known
            group.plus[place, element] = other
            group.minus[place, other] = element
        element += 1
    for row in range(rows):
        group.vectors[known, row] = int(entries[row, 0]) % determinant
    return known, _element(group, known, slots)


@inner
def _fill_bounds(work: Choices, elements: int) -> None:
    least, plus = work.group.least, work.group.plus
    last = len(work.columns)
    for element in range(elements):
        least[last, element] = _FAR if element else 0
    for place in range(last - 1, -1, -1):
        cost = _cost(work, work.columns[place])
        for element in range(elements):
            least[place, element] = least[place + 1, element]
        for start in range(elements):
            element = start
            while least[place, element] + cost < least[place, plus[place, element]]:
                least[place, plus[place, element]] = least[place, element] + cost
                element = plus[place, element]
        for row in range(work.lifts.shape[1]):
            lift = -work.tableau.entries[row, work.columns[place]]
            own = _SAFE * lift / cost if lift > 0.0 else 0.0  # a free column lifts without end
            work.lifts[place, row] = max(own, work.lifts[place + 1, row])


@inner
def _can_finish(work: Choices, place: int, budget: int) -> bool:
    left = budget - work.spent[place]
    if work.group.least[place, work.lacking[place]] > left:
        return False
    is_sunk = False
    for row in range(work.values.shape[1]):
        is_sunk |= -work.values[place, row] > work.lifts[place, row] * (left + 0.5)
    return not is_sunk


@inner
def _use(work: Choices, place: int) -> None:
    k = work.columns[place]
    work.uses[place] += 1
    work.spent[place] += _cost(work, k)
    work.lacking[place] = work.group.minus[place, work.lacking[place]]
    for row in range(work.values.shape[1]):
        work.values[place, row] -= int(work.tableau.entries[row, k])


@inner
def _go_on(work: Choices, place: int) -> None:
    """To the next place, where no use has been made."""
    work.uses[place + 1] = 0
    work.spent[place + 1] = work.spent[place]
    work.lacking[place + 1] = work.lacking[place]
    for row in range(work.values.shape[1]):
        work.values[place + 1, row] = work.values[place, row]


@inner
def _keep(graph: Graph, order: Array, work: Choices, determinant: int, best: Array) -> bool:
    """Check the finished choice's profile, and put it in `best`."""
    for place, k in enumerate(work.columns):
        work.raises[k] = work.uses[place]
    for row in range(graph.rows):
        work.raises[work.tableau.basic[row]] = work.values[len(work.columns), row] // determinant
    return keep_if_it_holds(graph, order, work, best)


@inner
def _cheapest(
    graph: Graph, order: Array, work: Choices, determinant: int, steps: int, best: Array
) -> int:
    """Put a shortest profile in `best`, and return how many there are; or 0 if the steps end."""
    elements, target = _number_the_group(work, determinant)
    if target == elements:
        return 0
    _fill_bounds(work, elements)
    allowed = work.group.least[0, target]
    ties = 0
    while not ties:
        budget = allowed
        place = work.uses[0] = work.spent[0] = 0
        work.lacking[0] = target
        for row in range(graph.rows):
            work.values[0, row] = int(work.tableau.entries[row, 0])
        while place >= 0:
            steps -= 1
            if steps < 0:
                return 0
            if _can_finish(work, place, budget):
                if place < len(work.columns):
                    _go_on(work, place)
                    place += 1
                    continue
                if not _keep(graph, order, work, determinant, best):
                    return 0
                ties = 1 + ties * (work.spent[place] == budget)
                budget = work.spent[place]
            place -= 1
            if place >= 0:
                _use(work, place)
        allowed += determinant + allowed // 3
    return ties


@compiled
def enumerate_rows(
    graph: Graph,
    orders: Array,
    length_costs: LengthCosts,
    work: Choices,
    steps: int,
    bests: Bests,
    ties: Array,
) -> None:
    """For each order that it settles: a shortest profile, its length, and how many there are."""
    letters, floors = length_costs
    for k, floor in enumerate(floors):
        work.floors[k] = floor
    for row in range(len(orders)):
        determinant = lp.solve(graph, orders[row], letters, floors, work.tableau, np.inf)
        if 0 < determinant <= MOST_ELEMENTS:
            _list_columns(work)
            ties[row] = _cheapest(graph, orders[row], work, determinant, steps, bests.profiles[row])
        for edge in range(len(letters)):
            bests.profiles[row, edge] *= ties[row] > 0
            bests.bounds[row] += letters[edge] * bests.profiles[row, edge]
