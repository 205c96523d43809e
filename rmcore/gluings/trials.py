"""Uniform gluings from among those that the Stirling bound counts, and how many are sound."""

from typing import Any

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.graph import loop_free
from rmcore.gluings import RELEASED
from rmcore.gluings.soundness import Factors, is_sound, make_factors
from rmcore.gluings.stirling import tilt_for
from rmcore.orders.grams import Size


@inner
def draw_gluing(parents: Array, fewest: int, tilt: int, state: Any) -> Any:
    """Fill in a uniform gluing with edge 1 released and at least `fewest` blocks.

    A proposal with k blocks has a chance in proportion to tilt^k, and each block past the fewest
    must survive a draw of 1 in `tilt`, which evens that out.
    """
    parents[0] = parents[1] = RELEASED
    while True:
        blocks = 2
        for edge in range(2, len(parents)):
            state, parent = stream.below(state, edge + tilt)
            parents[edge] = parent if parent < edge else RELEASED
            blocks += parent >= edge
        drawn = 0
        while blocks > fewest and drawn == 0:
            state, drawn = stream.below(state, tilt)
            blocks -= 1
        if blocks == fewest and drawn == 0:
            return state


@compiled
def _count(work: Factors, parents: Array, tilt: int, family: Array, start: int, stop: int) -> int:
    sound = 0
    for trial in range(start, stop):
        state = draw_gluing(parents, len(work.rows) + 2, tilt, stream.start(family, trial))
        sound += is_sound(work, parents, state)
    return sound


def count_sound(size: Size, seed: int, start: int, stop: int) -> int:
    """How many of the trials `start .. stop-1` draw a sound gluing."""
    graph = loop_free(size)
    family = stream.key("gluing", size, seed)
    parents = np.empty(len(graph.tail), np.int64)
    return _count(make_factors(graph), parents, tilt_for(size.q, size.l), family, start, stop)
