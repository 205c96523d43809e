"""Uniform feasible orders: a uniform sound gluing, with the loops placed uniformly."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.feasibility.graph import loop_free
from rmcore.gluings import RELEASED
from rmcore.gluings.orders import order_for
from rmcore.gluings.soundness import Factors, is_sound, make_factors
from rmcore.gluings.stirling import tilt_for
from rmcore.gluings.trials import draw_gluing
from rmcore.orders.grams import Order, Size
from rmcore.orders.loops import with_loops


@compiled
def _draw(
    work: Factors, tilt: int, family: Array, number: int, parents: Array, loops: Array
) -> None:
    """Fill in a sound gluing, and a place for each loop."""
    state: Any = stream.start(family, number)
    while True:
        state = draw_gluing(parents, len(work.rows) + 2, tilt, state)
        state, flows = stream.word(state)
        if is_sound(work, parents, flows):
            break
    state, glued = stream.below(state, 2)
    parents[1] = 0 if glued else RELEASED
    for loop in range(len(loops)):
        state, loops[loop] = stream.below(state, len(parents) + loop + 1)


def feasible_orders(size: Size, seed: int, start: int, stop: int) -> Iterator[Order]:
    """The draws numbered `start .. stop-1`, for q >= 3 and l >= 2."""
    graph = loop_free(size)
    family = stream.key("draw", size, seed)
    work = make_factors(graph)
    tilt = tilt_for(size.q, size.l)
    parents = np.empty(len(graph.tail), np.int64)
    loops = np.empty(size.q, np.int64)
    for number in range(start, stop):
        _draw(work, tilt, family, number, parents, loops)
        placing = 0
        for loop in reversed(range(size.q)):
            placing = placing * (len(parents) + loop + 1) + int(loops[loop])
        yield with_loops(size, order_for(graph, parents.tolist()), placing)
