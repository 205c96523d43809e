"""Whether some positive flow is constant on a sound gluing's blocks, which is in question only
where the model is unbalanced.

Most gluings have one block more than the rank, and so one flow up to a factor. For the others, the
integer tableau proves either answer.
"""

from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.exact import tableau as lp
from rmcore.feasibility.exact.tableau import Tableau
from rmcore.feasibility.exact.unbounded import decide_unbounded
from rmcore.feasibility.graph import DOUBT, FEASIBLE, INFEASIBLE, Graph, columns_of, graph_of
from rmcore.feasibility.kernel.basis import gather_from_aliases
from rmcore.gluings.soundness import Factors, minors_flow

_SPARE_BLOCKS = 16  # beyond the rank; a gluing seldom has more, and a wider tableau is slower


class PositiveWork(NamedTuple):
    tableau: Tableau
    floors: Array
    balance: Array  # int64, by vertex


def make_work(graph: Graph) -> PositiveWork:
    tableau = lp.make_tableau(graph, min(len(graph.tail), graph.rows + _SPARE_BLOCKS) + 1)
    return PositiveWork(
        tableau, np.ones(tableau.entries.shape[1], np.int64), np.zeros(graph.vertices, np.int64)
    )


@inner
def _by_the_one_flow(graph: Graph, factors: Factors, balance: Array) -> int:
    minors_flow(factors, graph.rows + 1)
    for vertex in range(len(balance)):
        balance[vertex] = 0
    positives = negatives = 0
    for edge in range(len(graph.tail)):
        count = int(factors.values[factors.column[edge]])
        balance[graph.tail[edge]] += count
        balance[graph.head[edge]] -= count
        positives += count > 0
        negatives += count < 0
    gather_from_aliases(graph.aliases, balance)
    for row in range(graph.rows):
        if balance[row]:
            return DOUBT
    return FEASIBLE if max(positives, negatives) == len(graph.tail) else INFEASIBLE


@compiled
def positive_verdict(graph: Graph, factors: Factors, work: PositiveWork) -> int:
    """For the gluing that `is_sound` has just passed."""
    tableau = work.tableau
    block_of = factors.column
    blocks = 0
    for edge in range(len(graph.tail)):
        blocks = max(blocks, block_of[edge] + 1)
    if blocks == graph.rows + 1:
        return _by_the_one_flow(graph, factors, work.balance)
    columns = blocks + 1
    if columns > len(work.floors):
        return DOUBT
    lp.clear(tableau)
    for edge in range(len(graph.tail)):
        lp.add_edge(graph, edge, tableau, block_of[edge] + 1)
    lp.gather(graph, tableau)
    for row in range(graph.rows):
        lp.start_row(tableau, row, work.floors, columns, False)
    tableau.entries[graph.rows, 0] = 0.0
    for k in range(1, columns):  # any costs will do; small blocks keep the tableau sparse
        tableau.entries[graph.rows, k] = k
    tableau.sizes[graph.rows] = columns * columns
    determinant = lp.optimise(tableau, columns, np.inf)
    if determinant == lp.GAVE_UP:
        return DOUBT
    return INFEASIBLE if determinant == lp.NO_POINT else FEASIBLE


def is_positive_unbounded(graph: Graph, block_of: Array) -> bool:
    """The last resort. Each block becomes a pair of opposite edges, whose gap is its count."""
    edges = np.arange(len(graph.tail))
    sums = np.zeros((block_of[edges].max() + 1, graph.rows), np.int64)
    np.add.at(sums, block_of[edges], columns_of(graph, edges).T)
    opposites = np.stack([-sums, sums], axis=1).reshape(-1, graph.rows).tolist()
    columns = [{row: entry for row, entry in enumerate(one) if entry} for one in opposites]
    pairs = graph_of(columns, graph.rows, is_signed=True)
    return decide_unbounded(pairs, range(len(columns))).feasible


def has_positive_flow(graph: Graph, factors: Factors, work: PositiveWork) -> bool:
    verdict = positive_verdict(graph, factors, work)
    return is_positive_unbounded(graph, factors.column) if verdict == DOUBT else verdict == FEASIBLE
