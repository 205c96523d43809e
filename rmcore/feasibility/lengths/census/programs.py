"""The census's integer programs at (4,2), in compiled code that uses no floats.

Take an order of the twelve edges, and let C(j) be the sum of the lowest j incidence columns. The
loops can be placed among the edges in 1,820 ways, and each way is a program: the least sum of
cost(j) h(j), over whole h >= 0, with sum h(j) C(j) = -sum C(j) - sum of C(j) under each loop.
The columns are the same in all of them, so each basis is worked out once.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array, aligned
from rmcore.compiled.jit import compiled, inner

EDGES = 12
WIDTH = 16  # lanes of int32, by column j; those outside 1 .. 11 are zeros
_ROWS = 3
_BASES = 165  # ways to choose 3 of the 11 columns
_UNRAISED = 120  # 0 + 1 + ... + 15 letters


class ClassWork(NamedTuple):
    columns: Array  # (rows + 1, WIDTH): C(j), with a row for the root too
    basic: Array  # (bases, rows): the columns in each basis
    determinants: Array  # by basis, positive
    coordinates: Array  # (bases, rows, WIDTH): each column in that basis, times the determinant
    sides: Array  # (bases, rows): likewise, the right side without loops
    turn: Array  # the bases, with the latest to be optimal first
    values: Array  # by row: the basic raises, times the determinant
    reduced: Array  # by column: reduced costs, times the determinant
    raises: Array  # by column


def make_work() -> ClassWork:
    return ClassWork(
        columns=np.zeros((_ROWS + 1, WIDTH), np.int32),
        basic=np.zeros((_BASES, _ROWS), np.uint8),
        determinants=np.zeros(_BASES, np.int32),
        coordinates=aligned((_BASES, _ROWS, WIDTH), np.int32),
        sides=np.zeros((_BASES, _ROWS), np.int32),
        turn=np.zeros(_BASES, np.uint8),
        values=np.zeros(_ROWS, np.int64),
        reduced=np.zeros(WIDTH, np.int32),
        raises=np.zeros(WIDTH, np.int64),
    )


@compiled
def list_classes(first: int, step: int, stop: int, fixing: Array, orders: Array) -> int:
    """Write out the orders at these lexicographic places that no symmetry in `fixing` lowers."""
    kept = 0
    for place in range(first, stop, step):
        order = orders[kept]
        left = np.uint32(place)
        for at in range(EDGES - 1, -1, -1):
            radix = np.uint32(EDGES - at)
            order[at] = left % radix
            left = np.uint32(left // radix)
            for later in range(at + 1, EDGES):
                order[later] += order[later] >= order[at]
        least = True
        for image in range(len(fixing)):
            at = 0
            while at < EDGES - 1 and fixing[image, order[at]] == order[at]:
                at += 1
            least &= fixing[image, order[at]] >= order[at]
        kept += least
    return kept


@inner
def _sum_columns(tail: Array, head: Array, order: Array, columns: Array) -> bool:
    """Say whether each vertex's running sum has both signs, as it must if the order is feasible."""
    crossing = True
    for row in range(_ROWS + 1):
        running = lowest = highest = 0
        for j in range(1, EDGES):
            running += int(tail[order[j - 1]] == row) - int(head[order[j - 1]] == row)
            columns[row, j] = running
            lowest, highest = min(lowest, running), max(highest, running)
        crossing &= lowest < 0 < highest
    return crossing


@inner
def _against(columns: Array, a: int, b: int) -> Any:
    """The determinant of each column with columns a and b."""
    x, y, z = columns[0], columns[1], columns[2]
    return (
        lanes.load(x, 0) * (y[a] * z[b] - z[a] * y[b])
        + lanes.load(y, 0) * (z[a] * x[b] - x[a] * z[b])
        + lanes.load(z, 0) * (x[a] * y[b] - y[a] * x[b])
    )


@inner
def _list_bases(work: ClassWork) -> int:
    """Each basis with every column's coordinates in it, by Cramer's rule. Return their number."""
    bases = 0
    for a in range(1, EDGES):
        for b in range(a + 1, EDGES):
            for c in range(b + 1, EDGES):
                table = work.coordinates[bases]
                lanes.store(table, 0, _against(work.columns, b, c))
                lanes.store(table, WIDTH, _against(work.columns, c, a))
                lanes.store(table, 2 * WIDTH, _against(work.columns, a, b))
                determinant = table[0, a]
                if determinant == 0:
                    continue
                for row in range(_ROWS):
                    signed = lanes.load(table, row * WIDTH) * (1 if determinant > 0 else -1)
                    lanes.store(table, row * WIDTH, signed)
                    work.sides[bases, row] = 0
                    for j in range(1, EDGES):
                        work.sides[bases, row] -= table[row, j]
                work.basic[bases, 0], work.basic[bases, 1], work.basic[bases, 2] = a, b, c
                work.determinants[bases] = abs(determinant)
                work.turn[bases] = bases
                bases += 1
    return bases


@inner
def _value(work: ClassWork, basis: int, row: int, loops: Array) -> int:
    """A basic raise, times the determinant."""
    value = work.sides[basis, row]
    for loop in range(4):
        value -= work.coordinates[basis, row, loops[loop]]
    return int(value)


@inner
def _optimal_basis(work: ClassWork, bases: int, loops: Array, costs: Array) -> int:
    """The first basis in turn with no negative value or reduced cost, or -1 if none is feasible."""
    for place in range(bases):
        basis = work.turn[place]
        lowest = 0
        for row in range(_ROWS):
            work.values[row] = _value(work, basis, row, loops)
            lowest = min(lowest, work.values[row])
        if lowest < 0:
            continue
        reduced = lanes.load(costs, 0) * work.determinants[basis]
        for row in range(_ROWS):
            coordinates = lanes.load(work.coordinates, (basis * _ROWS + row) * WIDTH)
            reduced = reduced - coordinates * costs[work.basic[basis, row]]
        if lanes.bits(lanes.less(reduced, 0)):
            continue
        lanes.store(work.reduced, 0, reduced)
        for earlier in range(place, 0, -1):
            work.turn[earlier] = work.turn[earlier - 1]
        work.turn[0] = basis
        return int(basis)
    return -1


@inner
def _is_whole(work: ClassWork, basis: int) -> bool:
    """Whether `work.raises` leave the basic raises whole and not negative."""
    for row in range(_ROWS):
        value = work.values[row]
        for j in range(1, EDGES):
            value -= work.coordinates[basis, row, j] * work.raises[j]
        if value < 0 or value % work.determinants[basis]:
            return False
    return True


@inner
def _reaches(work: ClassWork, basis: int, costs: Array, total: int, budget: int) -> bool:
    """Whether some whole point costs `total`, and so spends exactly `budget` of reduced cost.

    The raises outside the basis run like an odometer, and are zeros again at the end.
    """
    a, b, c = work.basic[basis]
    found = False
    spent = paid = j = 0
    while j < EDGES:
        found = found or (spent == budget and _is_whole(work, basis))
        j = 1
        while j < EDGES:
            fits = spent + work.reduced[j] <= budget and paid + costs[j] <= total
            turns = fits and not found and j not in (a, b, c)
            change = 1 if turns else -work.raises[j]
            work.raises[j] += change
            spent += change * work.reduced[j]
            paid += change * costs[j]
            if turns:
                break
            j += 1
    return found


@inner
def _least_cost(work: ClassWork, basis: int, costs: Array) -> int:
    determinant = work.determinants[basis]
    scaled = remainders = 0
    for row in range(_ROWS):
        scaled += work.values[row] * costs[work.basic[basis, row]]
    if determinant == 1:
        return scaled
    for row in range(_ROWS):
        remainders += np.uint32(work.values[row]) % np.uint32(determinant) != 0
    total = int(np.uint32(scaled + determinant - 1) // np.uint32(determinant))
    if remainders:
        while not _reaches(work, basis, costs, total, total * determinant - scaled):
            total += 1
    return total


@compiled
def solve_classes(
    tail: Array,
    head: Array,
    orders: Array,
    loops: Array,
    costs: Array,
    work: ClassWork,
    lengths: Array,
) -> int:
    """Move the feasible orders to the front, fill in their rows of `lengths`, and count them.

    For each placing, `loops` has the number of edges under each loop, and `costs` has cost(j).
    """
    kept = 0
    for number in range(len(orders)):
        if not _sum_columns(tail, head, orders[number], work.columns):
            continue
        bases = _list_bases(work)
        basis = -1
        for placing in range(len(loops)):
            basis = _optimal_basis(work, bases, loops[placing], costs[placing])
            if basis < 0:
                break
            cost = _least_cost(work, basis, costs[placing])
            lengths[kept, placing] = _UNRAISED + cost
        if basis >= 0:
            for place in range(EDGES):
                orders[kept, place] = orders[number, place]
            kept += 1
    return kept
