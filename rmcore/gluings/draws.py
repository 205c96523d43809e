"""Uniform feasible orders: a uniform gluing that passes, with the loops placed uniformly."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.feasibility.graph import loop_free
from rmcore.gluings import RELEASED, positive
from rmcore.gluings.orders import order_for
from rmcore.gluings.soundness import Factors, is_sound, make_factors
from rmcore.gluings.trials import GluingDistribution, distribution_for, draw_gluing
from rmcore.orders.balance import dimensions
from rmcore.orders.grams import Order, Size
from rmcore.orders.loops import with_loops
from rmcore.orders.models import stream_name


@compiled
def _start(family: Array, number: int, held: Array) -> None:
    held[0] = stream.start(family, number)


@compiled
def _draw_sound(
    work: Factors, distribution: GluingDistribution, held: Array, parents: Array
) -> None:
    """`held` has the stream's state."""
    state: Any = held[0]
    while True:
        state = draw_gluing(parents, distribution, state)
        state, flows = stream.word(state)
        if is_sound(work, parents, flows):
            break
    held[0] = state


@compiled
def _draw_rest(distribution: GluingDistribution, held: Array, parents: Array, loops: Array) -> None:
    """Glue edge 1 or not, if the distribution has left it out, and give each loop a place."""
    state: Any = held[0]
    if distribution.first == 2:
        state, glued = stream.below(state, 2)
        parents[1] = 0 if glued else RELEASED
    for loop in range(len(loops)):
        state, loops[loop] = stream.below(state, len(parents) + loop + 1)


def feasible_orders(size: Size, seed: int | str, start: int, stop: int) -> Iterator[Order]:
    """The draws numbered `start .. stop-1`. Some order must be feasible."""
    family = stream.key("draw", stream_name(size), seed)
    shape = dimensions(size)
    if not shape.edges:
        for places in stream.random_orders(family, start, stop - start, shape.ranked).tolist():
            yield tuple(size.ranked[place] for place in places)
        return
    graph = loop_free(size)
    work = make_factors(graph)
    lp = positive.make_work(graph)
    distribution = distribution_for(size)
    held = np.empty(1, np.uint64)
    parents = np.empty(shape.edges, np.int64)
    loops = np.empty(shape.ranked - shape.edges, np.int64)
    for number in range(start, stop):
        _start(family, number, held)
        _draw_sound(work, distribution, held, parents)
        while not (shape.is_balanced or positive.has_positive_flow(graph, work, lp)):
            _draw_sound(work, distribution, held, parents)
        _draw_rest(distribution, held, parents, loops)
        placing = 0
        for loop in reversed(range(len(loops))):
            placing = placing * (len(parents) + loop + 1) + int(loops[loop])
        yield with_loops(size, order_for(graph, parents.tolist()), placing)
