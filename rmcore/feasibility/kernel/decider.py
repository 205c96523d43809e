"""Runs the stages on one graph, in arrays that each thread keeps from call to call."""

import threading
from functools import cached_property

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import Graph, further_weights
from rmcore.feasibility.kernel import basis, batch, stages
from rmcore.feasibility.kernel.simplex import DOUBT, FEASIBLE, INFEASIBLE

_kept = threading.local()
_FIRST_ROW = np.zeros(1, np.int64)
_UNKEPT = np.zeros((0, 0), np.int64)


def _screened(weights: Array, orders: Array) -> tuple[Array, Array]:
    """Each order's first cut that rejects it, and the sign of that cut; or 0 and 0."""
    cuts = np.empty(len(orders), np.uint16)
    signs = np.empty(len(orders), np.int8)
    stages.screen_rows(weights, orders, cuts, signs)
    return cuts, signs


class Decider:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._work = basis.make_work(graph)
        self._verdict = np.zeros(1, np.int8)

    @cached_property
    def _batch(self) -> batch.LaneWork:
        return batch.make_batch(self.graph)

    @cached_property
    def _further_weights(self) -> Array:
        return further_weights(self.graph)

    def one(self, orders: Array) -> Verdict | None:
        """The verdict on a matrix with one order, or None for doubt."""
        work = self._work
        stages.solve_singly(self.graph, orders, _FIRST_ROW, work, self._verdict, _UNKEPT, _UNKEPT)
        verdict = self._verdict.item()
        if verdict == FEASIBLE:
            return Verdict(profile=tuple(work.profile.tolist()))
        return Verdict(potential=tuple(work.potential.tolist())) if verdict == INFEASIBLE else None

    def many(
        self, orders: Array, profiles: Array, potentials: Array, in_lanes: bool
    ) -> tuple[Array, Array]:
        """Which orders are proved feasible, and the rows that are left in doubt."""
        graph = self.graph
        cuts, signs = _screened(graph.weights, orders)
        stages.write_cuts(graph.cuts, cuts, signs, potentials)
        rows = (signs == 0).nonzero()[0]
        verdicts = np.zeros(len(orders), np.int8)  # INFEASIBLE, until a stage says otherwise
        results = verdicts, profiles, potentials
        if in_lanes and batch.suits(graph):
            # An order's stored potential must not change, so more cuts serve only to count.
            if not len(potentials) and len(self._further_weights):
                _, signs = _screened(self._further_weights, orders.take(rows, axis=0))
                rows = rows[signs == 0]
            stages.solve_in_lanes(graph, orders, rows, self._work, self._batch, *results)
            rows = rows[verdicts[rows] == DOUBT]
        if len(rows):  # small sizes seldom come here, and so need not compile it
            stages.solve_singly(graph, orders, rows, self._work, *results)
            rows = rows[verdicts[rows] == DOUBT]
        return verdicts == FEASIBLE, rows


def decider_for(graph: Graph) -> Decider:
    """This thread's last one if it fits. A large graph's is too big to keep."""
    decider: Decider | None = getattr(_kept, "decider", None)
    if decider is None or decider.graph is not graph:
        decider = Decider(graph)
        _kept.decider = decider if len(graph.tail) <= batch.MOST_EDGES else None
    return decider
