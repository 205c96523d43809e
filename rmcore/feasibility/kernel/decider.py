"""The compiled solvers as `route` calls them, in arrays that each thread keeps between calls."""

import threading
from functools import cached_property

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.docket import Docket
from rmcore.feasibility.graph import FEASIBLE, INFEASIBLE, Graph, further_weights
from rmcore.feasibility.kernel import basis, batch, stages
from rmcore.orders.grams import Order

_kept = threading.local()
_MOST_KEPT = 300  # edges; a larger graph's arrays would hold megabytes, and take no time to make
_FIRST_ROW = np.zeros(1, np.int64)
_UNKEPT = np.zeros((0, 0), np.int64)


class _Arrays:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.simplex = basis.make_work(graph)
        self.verdict = np.zeros(1, np.int8)

    @cached_property
    def lanes(self) -> batch.LaneWork:
        return batch.make_batch(self.graph)

    @cached_property
    def further_weights(self) -> Array:
        return further_weights(self.graph)


def _arrays_for(graph: Graph) -> _Arrays:
    arrays: _Arrays | None = getattr(_kept, "arrays", None)
    if arrays is None or arrays.graph is not graph:
        arrays = _Arrays(graph)
        _kept.arrays = arrays if len(graph.tail) <= _MOST_KEPT else None
    return arrays


def _screened(weights: Array, orders: Array) -> tuple[Array, Array]:
    """Each order's first cut that rejects it, and the sign of that cut; or 0 and 0."""
    cuts = np.empty(len(orders), np.uint16)
    signs = np.empty(len(orders), np.int8)
    stages.screen_rows(weights, orders, cuts, signs)
    return cuts, signs


def screen(graph: Graph, docket: Docket) -> None:
    """It takes every row, and so must come first."""
    cuts, signs = _screened(graph.weights, docket.orders)
    stages.write_cuts(graph.cuts, cuts, signs, docket.potentials)
    (docket.doubted,) = (signs == 0).nonzero()


def screen_further(graph: Graph, docket: Docket) -> None:
    """The same screen with more cuts. It writes no potential."""
    weights = _arrays_for(graph).further_weights
    if len(weights):
        _, signs = _screened(weights, docket.orders.take(docket.doubted, axis=0))
        docket.doubted = docket.doubted[signs == 0]


def simplex_in_lanes(graph: Graph, docket: Docket) -> None:
    arrays = _arrays_for(graph)
    results = docket.verdicts, docket.profiles, docket.potentials
    stages.solve_in_lanes(
        graph, docket.orders, docket.doubted, arrays.simplex, arrays.lanes, *results
    )
    docket.drop_settled()


def simplex(graph: Graph, docket: Docket) -> None:
    if not len(docket.doubted):  # small sizes seldom come here, and so need not compile it
        return
    results = docket.verdicts, docket.profiles, docket.potentials
    stages.solve_singly(graph, docket.orders, docket.doubted, _arrays_for(graph).simplex, *results)
    docket.drop_settled()


def screen_one(graph: Graph, order: Order) -> Verdict | None:
    docket = Docket(graph, np.array([order], np.uint16), proofs=True)
    screen(graph, docket)
    return None if len(docket.doubted) else docket.closed()[0]


def simplex_one(graph: Graph, order: Order) -> Verdict | None:
    arrays = _arrays_for(graph)
    work = arrays.simplex
    orders = np.array([order], np.uint16)
    stages.solve_singly(graph, orders, _FIRST_ROW, work, arrays.verdict, _UNKEPT, _UNKEPT)
    verdict = arrays.verdict.item()
    if verdict == FEASIBLE:
        return Verdict(profile=tuple(work.profile.tolist()))
    return Verdict(potential=tuple(work.potential.tolist())) if verdict == INFEASIBLE else None
