"""The one place that chooses the solvers for a verdict.

docs/reference/architecture.md has their table.
A route is a tuple of solvers. Each takes what the one before left in doubt, and the last leaves
nothing. A solver for one order returns its verdict or None. A solver for many works on
`PendingVerdicts`.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from rmcore.compiled import allowance
from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.exact.plain_screen import screen_in_numpy, screen_rows_in_numpy
from rmcore.feasibility.exact.unbounded import decide_unbounded, prove_alike_feasible
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.pending import PendingVerdicts, Verdicts
from rmcore.feasibility.terms import Terms
from rmcore.lazy import deferred
from rmcore.orders.grams import Order

Route = tuple[Callable[[Graph, Any], Any], ...]

_MOST_UNCOMPILED = 36  # edges; past these, the time of plain Python is hard to foretell
_MOST_LANE_ROWS = 35  # past this, the lanes' tableau outgrows the cache, and they gain little
_MOST_LANE_EDGES = 300  # past this, few orders reach a simplex, and its arrays are not kept

# These load numba or SciPy, and a route that ends sooner never does.
screen = deferred("rmcore.feasibility.kernel.decider:screen")
simplex_in_lanes = deferred("rmcore.feasibility.kernel.decider:simplex_in_lanes")
simplex = deferred("rmcore.feasibility.kernel.decider:simplex")
screen_and_simplex = deferred("rmcore.feasibility.kernel.decider:screen_and_simplex")
solve_with_highs = deferred("rmcore.feasibility.highs:solve_with_highs")

# The kernel's route for one order starts so. It takes anything, and leaves in doubt what is no
# order. A caller in a hurry can try it before checking, since the check takes longer than the
# verdict.
first_try: Callable[[Graph, tuple[Any, ...]], Verdict | None] = screen_and_simplex


def seconds_in_python(graph: Graph, programs: int) -> float:
    """About what the solvers that need no compiler take, for verdicts or for shortest profiles."""
    edges = len(graph.tail)
    return programs * max(4e-4, 1e-7 * edges**3) if edges <= _MOST_UNCOMPILED else math.inf


def route_for(
    graph: Graph, orders: Order | Array, solver: str, whole_job: int | None = None
) -> Route:
    """The solvers for one order, given as a tuple, or for a matrix of them.

    `whole_job` is the number of different programs that the caller will ask about in all. A small
    job is spared the compiler. It gets other proofs, so a caller that does not say gets the kernel.
    """
    is_one = isinstance(orders, tuple)
    is_small = whole_job is not None and seconds_in_python(graph, whole_job) <= allowance.SECONDS
    last_resort = row_by_row(decide_unbounded)
    if solver == "highs" and is_one:
        return screen_in_numpy, solve_with_highs, decide_unbounded
    if solver == "highs":
        return screen_rows_in_numpy, row_by_row(solve_with_highs), last_resort
    if is_one:
        return screen_in_numpy if is_small else screen_and_simplex, decide_unbounded
    if is_small:
        return screen_rows_in_numpy, prove_alike_feasible, last_resort
    if 1 <= graph.rows <= _MOST_LANE_ROWS and len(graph.tail) <= _MOST_LANE_EDGES:
        return screen, simplex_in_lanes, simplex, last_resort
    return screen, simplex, last_resort


def row_by_row(
    solve: Callable[[Graph, Any], Verdict | None],
) -> Callable[[Graph, PendingVerdicts], None]:
    """A solver for one order, as one for many."""
    return partial(_each_row, solve)


def _each_row(
    solve: Callable[[Graph, Any], Verdict | None], graph: Graph, pending: PendingVerdicts
) -> None:
    for case in pending.doubted.tolist():
        pending.record(case, solve(graph, pending.orders[pending.rows[case]]))
    pending.drop_settled()


def decide_one(
    graph: Graph, order: Order, solver: str = "kernel", whole_job: int | None = None
) -> Verdict:
    """Decide what is known to be an order of the graph's edges."""
    for solve in route_for(graph, order, solver, whole_job):
        verdict: Verdict | None = solve(graph, order)
        if verdict is not None:
            return verdict
    raise AssertionError("the last solver left the order in doubt")


def decide_on(
    graph: Graph,
    orders: Array,
    solver: str = "kernel",
    proofs: bool = True,
    terms: Terms | None = None,
    whole_job: int | None = None,
    cuts: Array | None = None,
) -> Verdicts:
    """Decide a C-contiguous uint16 array whose rows are known to be orders of the graph's edges.

    `cuts` are those that the check of the rows has found.
    """
    route = route_for(graph, orders, solver, whole_job)
    return follow(route, graph, orders, proofs, cuts).closed(terms)


def follow(
    route: Route, graph: Graph, orders: Array, proofs: bool, cuts: Array | None = None
) -> PendingVerdicts:
    cuts = np.zeros(len(orders), np.int16) if cuts is None else cuts
    pending = PendingVerdicts(graph, orders, proofs, cuts)
    for solve in route:
        solve(graph, pending)
    return pending
