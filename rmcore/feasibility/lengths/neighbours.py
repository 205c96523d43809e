"""What the random searches through orders share: a move, and the LP's bound on a length."""

from functools import lru_cache
from typing import Any

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.feasibility.exact import tableau as lp
from rmcore.feasibility.exact.tableau import Tableau
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.screen import screen
from rmcore.feasibility.lengths.best import LengthCosts
from rmcore.feasibility.terms import Terms
from rmcore.orders.grams import Size

RULED_OUT, LOST = 0.0, -1.0  # in place of a length


@lru_cache(maxsize=4)
def relaxed(size: Size) -> tuple[Terms, LengthCosts]:
    """The LP in which the rarest gram may be absent. Folded, it counts half letters."""
    terms = Terms(size, size.ranked, is_grounded=True)
    letters = [len(size.strands_of(gram)) for gram in size.ranked]
    return terms, LengthCosts(
        letters=terms.by_edge(listed=letters, pair=(), virtual=-sum(letters)),
        floors=terms.by_place(virtual=0, listed=[0, *[1] * (len(letters) - 1)], paired=0),
    )


@inner
def relaxed_length(
    graph: Graph, order: Array, costs: LengthCosts, tableau: Tableau, most: float
) -> float:
    """The LP's value. It is RULED_OUT if the order is infeasible, or once it passes `most`; and
    LOST if the tableau's numbers grow too large.
    """
    if screen(graph.weights, order):
        return RULED_OUT
    unraised = count = 0
    for k in range(len(order)):
        count += costs.floors[k]
        unraised += count * costs.letters[order[k]]
    determinant = lp.solve(graph, order, costs.letters, costs.floors, tableau, most - unraised)
    if determinant <= 0:
        return LOST if determinant == lp.GAVE_UP else RULED_OUT
    return float(unraised - tableau.entries[graph.rows, 0] / determinant)


@inner
def copy(source: Array, target: Array) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inner
def disturb(order: Array, reach: int, state: Any) -> Any:
    """Move one gram or swap two, `reach` places apart on average. The virtual edge stays first."""
    while True:
        state, first = stream.below(state, len(order) - 1)
        state, kind = stream.below(state, 4)
        step = 1 if kind & 1 else -1
        second = first + step
        state, going = stream.below(state, reach)
        while going:
            second += step
            state, going = stream.below(state, reach)
        if 0 <= second < len(order) - 1:
            break
    if kind & 2:
        order[first + 1], order[second + 1] = order[second + 1], order[first + 1]
    else:
        for place in range(first + 1, second + 1, step):
            order[place], order[place + step] = order[place + step], order[place]
    return state
