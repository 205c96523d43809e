"""The compiled solvers as `route` calls them, in arrays that each thread keeps between calls."""

import threading
from functools import cached_property

import numpy as np

from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.docket import Docket
from rmcore.feasibility.graph import FEASIBLE, INFEASIBLE, Graph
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


def _arrays_for(graph: Graph) -> _Arrays:
    arrays: _Arrays | None = getattr(_kept, "arrays", None)
    if arrays is None or arrays.graph is not graph:
        arrays = _Arrays(graph)
        _kept.arrays = arrays if len(graph.tail) <= _MOST_KEPT else None
    return arrays


def screen(graph: Graph, docket: Docket) -> None:
    cuts = np.empty(len(docket.orders), np.int16)
    rows = np.empty(len(docket.orders) + 1, np.int64)
    left = stages.screen_rows(graph.weights, docket.orders, cuts, rows)
    docket.open_cases(cuts, rows[:left].copy())


def _cases(docket: Docket) -> stages.Cases:
    return stages.Cases(docket.orders, docket.rows, docket.doubted, docket.verdicts, docket.proofs)


def simplex_in_lanes(graph: Graph, docket: Docket) -> None:
    arrays = _arrays_for(graph)
    stages.solve_in_lanes(graph, _cases(docket), arrays.simplex, arrays.lanes)
    docket.drop_settled()


def simplex(graph: Graph, docket: Docket) -> None:
    if not len(docket.doubted):  # small sizes seldom come here, and so need not compile it
        return
    stages.solve_singly(graph, _cases(docket), _arrays_for(graph).simplex)
    docket.drop_settled()


def screen_one(graph: Graph, order: Order) -> Verdict | None:
    docket = Docket(graph, np.array([order], np.uint16), keeps_proofs=True)
    screen(graph, docket)
    cut = docket.cuts.item()
    if not cut:
        return None
    return Verdict(potential=tuple((np.sign(cut) * graph.cuts[abs(cut) - 1]).tolist()))


def simplex_one(graph: Graph, order: Order) -> Verdict | None:
    arrays = _arrays_for(graph)
    work = arrays.simplex
    orders = np.array([order], np.uint16)
    stages.solve_singly(
        graph, stages.Cases(orders, _FIRST_ROW, _FIRST_ROW, arrays.verdict, _UNKEPT), work
    )
    verdict = arrays.verdict.item()
    if verdict == FEASIBLE:
        return Verdict(profile=tuple(work.profile.tolist()))
    if verdict == INFEASIBLE:
        return Verdict(potential=tuple(work.potential[: graph.rows + 1].tolist()))
    return None
