"""The search for an order that needs a long string. It gives a proved lower bound on len(F).

A climb goes from order to order, each time to the feasible neighbour whose LP has the largest value
times some noise. The integer tableau gives that value, and its dual is the proof.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.feasibility.exact import tableau as lp
from rmcore.feasibility.exact.tableau import Tableau
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.best import LengthCosts
from rmcore.feasibility.lengths.neighbours import copy, disturb, relaxed, relaxed_length
from rmcore.feasibility.route import decide_one
from rmcore.feasibility.terms import terms_of
from rmcore.orders.grams import Order, Profile, Size

# Stored climbs depend on these. They did best of those that we tried, from (5,2) to (4,3).
_NEIGHBOURS = 128
_MEAN_REACH = 4  # places that a move spans
_PATIENCE = 400  # steps with no record
# The scale of the Gumbel noise on a length's logarithm. It cools, stage by stage, and starts again.
_HEATS = 0.12, 0.08, 0.05, 0.03, 0.01
_STAGE = 40  # steps
_WARM_GRAMS = 36  # with more, one move changes less, and the heat falls with their square


class LengthCertificate(NamedTuple):
    """An order, and the proof that its strings are long.

    docs/theory/lengths.md says how to check it.
    """

    order: Order
    profile: Profile  # which shows that it is feasible
    bound: int
    potential: tuple[int, ...]
    denominator: int


class Climb(NamedTuple):
    length_costs: LengthCosts
    tableau: Tableau
    noise: Array  # by stage: factors to pick from
    order: Array
    neighbour: Array
    chosen: Array
    best: Array


@lru_cache(maxsize=4)
def _noise(grams: int) -> Array:
    """The noise's quantiles. They are rounded so that no machine's logarithm can differ."""
    scale = min(1.0, (_WARM_GRAMS / grams) ** 2)
    quantiles = [-math.log((at + 0.5) / 256) for at in range(256)]
    return np.array([[round(one ** -(heat * scale), 6) for one in quantiles] for heat in _HEATS])


@compiled
def _climb(graph: Graph, climb: Climb, family: Array, number: int, most_steps: int) -> int:
    """Leave the record in `climb.best`, with its tableau. Return the determinant, or 0 or less."""
    state = stream.start(family, number)
    copy(climb.order, climb.best)
    record = 0.0
    since_record = 0
    for step in range(most_steps):
        noise = climb.noise[step // _STAGE % len(climb.noise)]
        highest = 0.0
        copy(climb.order, climb.chosen)
        for _ in range(_NEIGHBOURS):
            copy(climb.order, climb.neighbour)
            state = disturb(climb.neighbour, _MEAN_REACH, state)
            state, draw = stream.below(state, len(noise))
            value = relaxed_length(
                graph, climb.neighbour, climb.length_costs, climb.tableau, np.inf
            )
            if value > record:
                record = value
                since_record = 0
                copy(climb.neighbour, climb.best)
            if value * noise[draw] > highest:
                highest = value * noise[draw]
                copy(climb.neighbour, climb.chosen)
        copy(climb.chosen, climb.order)
        since_record += 1
        if since_record > _PATIENCE:
            break
    letters, floors = climb.length_costs
    return lp.solve(graph, climb.best, letters, floors, climb.tableau, np.inf)


def _witness(size: Size, order: Order) -> Profile:
    terms = terms_of(size)
    return terms.verdict(decide_one(terms.graph, terms.order(order))).profile or ()


def climb_from(
    size: Size, start: Order, family: Array, number: int, most_steps: int
) -> LengthCertificate:
    terms, length_costs = relaxed(size)
    graph = terms.graph
    orders = np.tile(np.array(terms.order(start), np.uint16), (4, 1))
    climb = Climb(
        length_costs, lp.make_tableau(graph, len(graph.tail)), _noise(len(start)), *orders
    )
    determinant = _climb(graph, climb, family, number, most_steps)
    costs = length_costs.by_gap(climb.best)[1:].astype(object)
    reduced = costs
    if determinant > 0:
        reduced = climb.tableau.entries[-1, 1 : len(graph.tail)].astype(np.int64).astype(object)
    determinant = max(determinant, 1)
    # What the potential takes off each cost is the weight of the edges from that gap up.
    weights = np.empty(len(graph.tail), object)
    weights[climb.best] = -np.diff([0, *(determinant * costs - reduced), 0])
    values = np.zeros(graph.rows + 1, object)
    for edge, row, factor in graph.repair.tolist():
        values[row] += factor * weights[edge]
    order = tuple(size.ranked[edge] for edge in climb.best[1:].tolist())
    return LengthCertificate(
        order=order,
        profile=_witness(size, order),
        bound=-(-sum(reduced[1:]) // (determinant * size.strands)),
        potential=tuple(terms.potentials(values)),
        denominator=determinant * graph.scale,
    )
