"""The compiled solvers as `route` calls them, in arrays that each thread keeps between calls."""

import struct
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from rmcore.compiled.jit import bound
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import FEASIBLE, INFEASIBLE, Graph
from rmcore.feasibility.kernel import basis, batch, stages
from rmcore.feasibility.kernel.per_thread import per_thread
from rmcore.feasibility.kernel.screen import screen_rows
from rmcore.feasibility.pending import PendingVerdicts


class _Arrays:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.simplex = basis.make_work(graph)
        edges = len(graph.tail)
        self.order = np.zeros(edges, np.uint16)
        # For so few numbers, struct is quicker than NumPy.
        self.put_order = partial(struct.Struct(f"{edges}H").pack_into, self.order.data, 0)
        self.profile = partial(struct.Struct(f"{edges}q").unpack, self.simplex.profile.data)
        root_and_rows = struct.Struct(f"{graph.rows + 1}q")
        self.potential = partial(root_and_rows.unpack_from, self.simplex.potential.data)

    @cached_property
    def lanes(self) -> batch.LaneWork:
        return batch.make_batch(self.graph)

    @cached_property
    def solve_one(self) -> Callable[[], int]:
        return bound(stages.solve_one, self.graph, self.order, self.simplex)


_arrays_for = per_thread(_Arrays)


def screen(graph: Graph, pending: PendingVerdicts) -> None:
    rows = np.flatnonzero(pending.cuts == 0)
    left = screen_rows(graph.weights, pending.orders, pending.cuts, rows)
    pending.open_cases(rows[:left].copy())


def _cases(pending: PendingVerdicts) -> stages.Cases:
    return stages.Cases(
        pending.orders, pending.rows, pending.doubted, pending.verdicts, pending.proofs
    )


def simplex_in_lanes(graph: Graph, pending: PendingVerdicts) -> None:
    stages.solve_in_lanes(graph, _cases(pending), _arrays_for(graph).lanes)
    pending.drop_settled()


def simplex(graph: Graph, pending: PendingVerdicts) -> None:
    if not len(pending.doubted):  # small sizes seldom come here, and so need not compile it
        return
    stages.solve_singly(graph, _cases(pending), _arrays_for(graph).simplex)
    pending.drop_settled()


def screen_and_simplex(graph: Graph, order: tuple[Any, ...]) -> Verdict | None:
    arrays = _arrays_for(graph)
    try:
        arrays.put_order(*order)
    except (struct.error, TypeError):
        return None
    verdict = arrays.solve_one()
    if verdict == FEASIBLE:
        return Verdict(arrays.profile())
    if verdict == INFEASIBLE:
        return Verdict(None, arrays.potential())
    return None
