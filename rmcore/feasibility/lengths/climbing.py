"""The search for an order that needs a long string. It gives a proved lower bound on len(F).

A climb goes from order to order, each time to the feasible neighbour whose LP has the largest value
times some noise. The integer tableau gives that value, and its dual is the proof.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner
from rmcore.feasibility.exact import tableau as lp
from rmcore.feasibility.exact.tableau import Tableau
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.screen import screen
from rmcore.feasibility.lengths.best import LengthCosts
from rmcore.feasibility.route import decide_one
from rmcore.feasibility.terms import Terms, terms_of
from rmcore.orders.grams import Order, Profile, Size, mirrors

# Stored climbs depend on these. They did best of those that we tried, from (5,2) to (4,3).
_NEIGHBOURS = 128
_MEAN_REACH = 4  # places that a move spans
_PATIENCE = 400  # steps with no record
# The scale of the Gumbel noise on a length's logarithm. It cools, stage by stage, and starts again.
_HEATS = 0.12, 0.08, 0.05, 0.03, 0.01
_STAGE = 40  # steps
_WARM_GRAMS = 36  # with more, one move changes less, and the heat falls with their square


class LengthCertificate(NamedTuple):
    """An order, and the proof that its strings are long: docs/lengths.md says how to check it."""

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


@lru_cache(maxsize=4)
def _relaxed(size: Size) -> tuple[Terms, LengthCosts]:
    """The LP in which the rarest gram may be absent. Folded, it counts half letters."""
    terms = Terms(size, size.ranked, is_grounded=True)
    letters = [1 + (size.fold and gram != mirrors(size.l)[gram]) for gram in size.ranked]
    floors = [0, 0, *[1] * (len(letters) - 1)]
    return terms, LengthCosts(np.array([*letters, -sum(letters)]), np.array(floors))


@inner
def _value(graph: Graph, order: Array, climb: Climb) -> float:
    """The LP's value; or 0 if the order is infeasible, or the tableau's numbers grow too large."""
    if screen(graph.weights, order):
        return 0.0
    letters, floors = climb.length_costs.letters, climb.length_costs.floors
    determinant = lp.solve(graph, order, letters, floors, climb.tableau)
    if determinant <= 0:
        return 0.0
    unraised = count = 0
    for k in range(len(order)):
        count += floors[k]
        unraised += count * letters[order[k]]
    return float(unraised - climb.tableau.entries[graph.rows, 0] / determinant)


@inner
def _copy(source: Array, target: Array) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inner
def _disturb(order: Array, state: Any) -> Any:
    """Move one gram or swap two, a geometric distance apart. The virtual edge stays at place 0."""
    while True:
        state, first = stream.below(state, len(order) - 1)
        state, kind = stream.below(state, 4)
        step = 1 if kind & 1 else -1
        second = first + step
        state, going = stream.below(state, _MEAN_REACH)
        while going:
            second += step
            state, going = stream.below(state, _MEAN_REACH)
        if 0 <= second < len(order) - 1:
            break
    if kind & 2:
        order[first + 1], order[second + 1] = order[second + 1], order[first + 1]
    else:
        for place in range(first + 1, second + 1, step):
            order[place], order[place + step] = order[place + step], order[place]
    return state


@compiled
def _climb(graph: Graph, climb: Climb, family: Array, number: int, most_steps: int) -> int:
    """Leave the record in `climb.best`, with its tableau. Return the determinant, or 0 or less."""
    state = stream.start(family, number)
    _copy(climb.order, climb.best)
    record = 0.0
    since_record = 0
    for step in range(most_steps):
        noise = climb.noise[step // _STAGE % len(climb.noise)]
        highest = 0.0
        _copy(climb.order, climb.chosen)
        for _ in range(_NEIGHBOURS):
            _copy(climb.order, climb.neighbour)
            state = _disturb(climb.neighbour, state)
            state, draw = stream.below(state, len(noise))
            value = _value(graph, climb.neighbour, climb)
            if value > record:
                record = value
                since_record = 0
                _copy(climb.neighbour, climb.best)
            if value * noise[draw] > highest:
                highest = value * noise[draw]
                _copy(climb.neighbour, climb.chosen)
        _copy(climb.chosen, climb.order)
        since_record += 1
        if since_record > _PATIENCE:
            break
    letters, floors = climb.length_costs
    return lp.solve(graph, climb.best, letters, floors, climb.tableau)


def _witness(size: Size, order: Order) -> Profile:
    terms = terms_of(size)
    return terms.verdict(decide_one(terms.graph, terms.order(order))).profile or ()


def climb_from(
    size: Size, start: Order, family: Array, number: int, most_steps: int
) -> LengthCertificate:
    terms, length_costs = _relaxed(size)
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
