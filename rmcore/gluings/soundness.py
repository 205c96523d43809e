"""Whether a gluing is sound, by one elimination modulo a prime.

"Sound" is a proof. "Unsound" can be an accident, with a chance that docs/theory/gluings.md bounds.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import lanes, stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.compiled.lanes import WORDS
from rmcore.feasibility.graph import Graph, is_balanced
from rmcore.feasibility.kernel.basis import gather_from_aliases
from rmcore.gluings import RELEASED
from rmcore.gluings.modular import canonical, dot, inverse, multiply_add


class Factors(NamedTuple):
    """The block sums, with a row for each vertex and a column for each block, and their LU form."""

    tail: Array
    head: Array
    aliases: Array
    needs_both_signs: bool  # in each row, as a positive flow does in an unbalanced model
    matrix: Array  # flat; each row ends in WORDS zeros
    column: Array  # by edge: its block's column
    members: Array  # by root: the edges in its block
    places: Array  # by count: the next column for a block of that count
    rows: Array  # by pivot: the offset of its row
    pivots: Array  # by pivot: its column
    inverses: Array  # by pivot
    excess: Array  # by vertex: the imbalance of the lifts
    reduced: Array  # by column: the same, after the row operations
    values: Array  # by column: a flow on the blocks
    lifts: Array  # by edge: its value over its block's
    seen: Array  # by edge: its value in a flow that is constant on blocks


def make_factors(graph: Graph) -> Factors:
    edges = len(graph.tail)
    rank = graph.rows
    column, members, places = np.zeros((3, edges + 1), np.int64)
    rows, pivots = np.zeros((2, rank), np.int64)
    reduced, values, lifts, seen = np.zeros((4, edges + WORDS))
    return Factors(
        graph.tail,
        graph.head,
        graph.aliases,
        not is_balanced(graph),
        np.zeros(graph.vertices * (edges + WORDS)),
        column,
        members,
        places,
        rows,
        pivots,
        np.zeros(rank),
        np.zeros(graph.vertices),
        reduced,
        values,
        lifts,
        seen,
    )


@inner
def _number_blocks(parents: Array, column: Array, members: Array, places: Array) -> int:
    """Give the small blocks the first columns, which keeps the elimination sparse for longer."""
    for edge in range(len(members)):
        members[edge] = places[edge] = 0
    for edge in range(len(parents)):
        column[edge] = edge if parents[edge] == RELEASED else column[parents[edge]]
        members[column[edge]] += 1
    for edge in range(len(parents)):
        places[members[edge]] += 1
    blocks = 0
    for count in range(1, len(places)):
        places[count], blocks = blocks, blocks + places[count]
    for edge in range(len(parents)):
        if parents[edge] == RELEASED:
            column[edge] = places[members[edge]]
            places[members[edge]] += 1
        else:
            column[edge] = column[parents[edge]]
    return blocks


@inner
def _sum_blocks(work: Factors, width: int) -> None:
    for at in range(len(work.excess) * width):
        work.matrix[at] = 0.0
    for edge in range(len(work.tail)):
        work.matrix[work.tail[edge] * width + work.column[edge]] += 1.0
        work.matrix[work.head[edge] * width + work.column[edge]] -= 1.0
    for alias, row, factor in work.aliases:
        for at in range(width - WORDS):
            work.matrix[row * width + at] += factor * work.matrix[alias * width + at]
    for vertex in range(len(work.rows)):
        work.rows[vertex] = vertex * width


@inner
def _has_both_signs(work: Factors, blocks: int) -> bool:
    for row in work.rows:
        lowest = highest = lanes.splat(0.0)
        for at in range(row, row + blocks, WORDS):
            lowest = lanes.minimum(lowest, lanes.load(work.matrix, at))
            highest = lanes.maximum(highest, lanes.load(work.matrix, at))
        if not (lanes.bits(lanes.less(lowest, 0)) and lanes.bits(lanes.less(0, highest))):
            return False
    return True


@inner
def _eliminate(matrix: Array, rows: Array, pivots: Array, inverses: Array, blocks: int) -> bool:
    """Whether the rows are independent. Each multiplier is kept in the entry that it clears."""
    rank = 0
    for column in range(blocks):
        found = rank
        while found < len(rows) and matrix[rows[found] + column] == 0.0:
            found += 1
        if found == len(rows):
            continue
        rows[rank], rows[found] = rows[found], rows[rank]
        pivots[rank] = column
        inverses[rank] = inverse(matrix[rows[rank] + column])
        for other in range(found + 1, len(rows)):
            source, target = rows[rank] + column, rows[other] + column
            if matrix[target] != 0.0:
                factor = matrix[target] = multiply_add(matrix[target], -inverses[rank], 0.0)
                for at in range(1, blocks - column, WORDS):
                    change = lanes.load(matrix, source + at)
                    old = lanes.load(matrix, target + at)
                    lanes.store(matrix, target + at, multiply_add(change, factor, old))
        rank += 1
    return rank == len(rows)


@inner
def _random_residue(state: Any) -> tuple[Any, float]:
    state, drawn = stream.word(state)
    return state, float(drawn >> np.uint64(18))


@inner
def _random_flow(work: Factors, parents: Array, blocks: int, level: int, state: Any) -> Any:
    """Fill `values` and `lifts` with a flow where glued edges above `level` equal their parents."""
    for vertex in range(len(work.excess)):
        work.excess[vertex] = 0.0
    for edge in range(len(parents)):
        lift = 0.0 if parents[edge] == RELEASED else work.lifts[parents[edge]]
        if parents[edge] != RELEASED and edge < level:
            state, lift = _random_residue(state)
        work.lifts[edge] = lift
        work.excess[work.tail[edge]] += lift
        work.excess[work.head[edge]] -= lift
    gather_from_aliases(work.aliases, work.excess)
    for column in range(blocks + WORDS):
        state, work.values[column] = _random_residue(state)
        work.reduced[column] = 0.0
    for pivot in range(len(work.rows)):
        row, column = work.rows[pivot], work.pivots[pivot]
        excess = work.excess[row // (blocks + WORDS)]
        work.reduced[column] = dot(work.matrix, row, work.reduced, 0, column, excess)
    _solve_pivots(work, blocks)
    return state


@inner
def _solve_pivots(work: Factors, blocks: int) -> None:
    for pivot in range(len(work.rows) - 1, -1, -1):
        row, column = work.rows[pivot], work.pivots[pivot]
        rest = dot(work.matrix, row, work.values, column + 1, blocks, work.reduced[column])
        work.values[column] = multiply_add(rest, -work.inverses[pivot], 0.0)


@inner
def minors_flow(work: Factors, blocks: int) -> None:
    """After `is_sound`, fill `values` with the flow that has the determinant on each spare block.

    By Cramer's rule its entries are whole. They are their own residues if they are small enough.
    """
    product = 1.0
    for factor in work.inverses:
        product = multiply_add(product, factor, 0.0)
    determinant = inverse(product)
    for column in range(blocks):
        work.values[column] = determinant
        work.reduced[column] = 0.0
    _solve_pivots(work, blocks)


@inner
def _value(work: Factors, edge: int) -> float:
    return canonical(work.values[work.column[edge]] + work.lifts[edge])


@compiled
def is_sound(work: Factors, parents: Array, state: Any) -> bool:
    """If the model is balanced, edge 1 must be released. If not, a gluing that plainly has no
    positive flow is called unsound. `state` starts the stream that the random flows come from.

    At full rank only a root can equal a lower edge, and only if it equals a lower root throughout
    the flows that are constant on blocks. So few roots need a flow of their own.
    """
    blocks = _number_blocks(parents, work.column, work.members, work.places)
    _sum_blocks(work, blocks + WORDS)
    if work.needs_both_signs and not _has_both_signs(work, blocks):
        return False
    if not _eliminate(work.matrix, work.rows, work.pivots, work.inverses, blocks):
        return False
    state = _random_flow(work, parents, blocks, 0, np.uint64(state))
    for edge in range(len(parents)):
        work.seen[edge] = _value(work, edge)
    for root in range(len(parents)):
        if parents[root] != RELEASED:
            continue
        ties = 0
        for lower in range(root):
            ties += work.seen[lower] == work.seen[root]
        if ties:
            state = _random_flow(work, parents, blocks, root, state)
            value = _value(work, root)
            for lower in range(root):
                if _value(work, lower) == value:
                    return False
    return True
