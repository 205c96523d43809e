"""Uniform gluings from among those that the Stirling bound counts, and how many pass.

A gluing passes if it is sound and, in an unbalanced model, admits a positive flow.
"""

from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.graph import DOUBT, FEASIBLE, Graph, loop_free
from rmcore.gluings import RELEASED, positive
from rmcore.gluings.positive import PositiveWork, positive_verdict
from rmcore.gluings.soundness import Factors, is_sound, make_factors
from rmcore.gluings.stirling import first_drawn, tilt_for
from rmcore.orders.balance import dimensions
from rmcore.orders.grams import Size
from rmcore.orders.models import stream_name


class GluingDistribution(NamedTuple):
    """How gluings are drawn."""

    first: int  # the edges below this one are released
    fewest: int  # blocks
    tilt: int


def distribution_for(size: Size) -> GluingDistribution:
    shape = dimensions(size)
    return GluingDistribution(first_drawn(shape), first_drawn(shape) + shape.rank, tilt_for(shape))


@inner
def draw_gluing(parents: Array, distribution: GluingDistribution, state: Any) -> Any:
    """Fill in a gluing, uniform among those that the distribution allows.

    A proposal with k blocks has a chance in proportion to tilt^k, and each block past the fewest
    must survive a draw of 1 in `tilt`, which evens that out.
    """
    parents[0] = parents[1] = RELEASED
    while True:
        blocks = distribution.first
        for edge in range(distribution.first, len(parents)):
            state, parent = stream.below(state, edge + distribution.tilt)
            parents[np.uint64(edge)] = parent if parent < edge else RELEASED  # no sign to test
            blocks += parent >= edge
        drawn = 0
        while blocks > distribution.fewest and drawn == 0:
            state, drawn = stream.below(state, distribution.tilt)
            blocks -= 1
        if blocks == distribution.fewest and drawn == 0:
            return state


@compiled
def _count(
    work: Factors,
    parents: Array,
    distribution: GluingDistribution,
    family: Array,
    start: int,
    stop: int,
) -> int:
    sound = 0
    for trial in range(start, stop):
        state = draw_gluing(parents, distribution, stream.start(family, trial))
        sound += is_sound(work, parents, state)
    return sound


@compiled
def _count_positive(
    graph: Graph,
    work: Factors,
    lp: PositiveWork,
    parents: Array,
    distribution: GluingDistribution,
    family: Array,
    start: int,
    stop: int,
) -> tuple[int, int]:
    """Those that pass before the first trial that is in doubt; and that trial, or `stop`."""
    passed = 0
    for trial in range(start, stop):
        state = draw_gluing(parents, distribution, stream.start(family, trial))
        if is_sound(work, parents, state):
            verdict = positive_verdict(graph, work, lp)
            if verdict == DOUBT:
                return passed, trial
            passed += verdict == FEASIBLE
    return passed, stop


def count_sound(size: Size, seed: int | str, start: int, stop: int) -> int:
    """How many of the trials `start .. stop-1` draw a gluing that passes."""
    graph = loop_free(size)
    work = make_factors(graph)
    drawing = (
        np.empty(len(graph.tail), np.int64),
        distribution_for(size),
        stream.key("gluing", stream_name(size), seed),
    )
    if dimensions(size).is_balanced:
        return _count(work, *drawing, start, stop)
    lp = positive.make_work(graph)
    total = 0
    while start < stop:
        passed, doubted = _count_positive(graph, work, lp, *drawing, start, stop)
        total += passed + (doubted < stop and positive.is_positive_unbounded(graph, work.column))
        start = doubted + 1
    return total
