"""What each solver is worth: the time of a call without it, over the time with it."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial

import numpy as np
from lengths import drawn
from measure import fastest, show, uniform_orders

from rmcore import Size
from rmcore.compiled import stream
from rmcore.feasibility import route
from rmcore.feasibility.graph import Graph, loop_free
from rmcore.feasibility.kernel import sieve
from rmcore.feasibility.lengths import route as searches
from rmcore.feasibility.lengths.census.by_symmetry import census_at
from rmcore.feasibility.lengths.forms import form_of
from rmcore.feasibility.pending import PendingVerdicts
from rmcore.feasibility.terms import de_bruijn
from rmcore.gluings import orders as gluing_orders

SIZE = Size(4, 2)
GRAPH = de_bruijn(SIZE)


def worth(solver: str, call: str, ours: float, without: float) -> None:
    show(f"{solver}: {call}", without / ours, 2, note=f"{ours:.3g} s, {without:.3g} s")


def compare(
    solver: str, call: str, ours: Callable[[], object], without: Callable[[], object]
) -> None:
    worth(solver, call, fastest(ours, 1), fastest(without, 1))


def no_screen(graph: Graph, pending: PendingVerdicts) -> None:
    pending.open_cases(np.zeros(len(pending.orders), np.int16), np.arange(len(pending.orders)))


def _batches() -> None:
    family = stream.key("benchmark")
    count = 200_000
    deciding = partial(route.decide_on, GRAPH, proofs=False)
    compare(
        "the sieve",
        "`sample` at (4,2)",
        lambda: deciding(sieve.survivors(SIZE, family, 0, count)[1]),
        lambda: deciding(stream.random_orders(family, 0, count, SIZE.grams)),
    )
    for name, solver, size, rows in (
        ("the compiled screen", route.screen, SIZE, 20_000),
        ("the simplex in lanes", route.simplex_in_lanes, SIZE, 20_000),
        ("the float64 simplex", route.simplex, Size(7, 3), 3),
    ):
        graph = de_bruijn(size)
        orders = uniform_orders(size, rows) if size == SIZE else drawn(size, rows)
        whole = route.route_for(graph, orders, "kernel")
        less = tuple(other for other in whole if other is not solver)
        less = less if route.screen in less else (no_screen, *less)
        calls = (partial(route.follow, one, graph, orders, True) for one in (whole, less))
        compare(name, f"`decide_many` at {size}", *calls)


def _first_call(statement: str, change: str = "pass") -> float:
    """The seconds of a statement in a fresh process with nothing compiled."""
    script = (
        "import time; began = time.perf_counter()\n"
        "import rankmod; from rmcore.compiled import allowance\n"
        f"{change}\n{statement}\nprint(time.perf_counter() - began)"
    )
    with tempfile.TemporaryDirectory() as cache:
        words = [sys.executable, "-c", script]
        return float(
            subprocess.check_output(
                words, env={"NUMBA_CACHE_DIR": cache}, stderr=subprocess.DEVNULL
            )
        )


def _first_calls() -> None:
    """Here the time to compile counts."""
    check = f"rankmod.check({SIZE.spell_order(drawn(SIZE)[0])!r})"
    for call, statement in ("`check`", check), ("`build`", "rankmod.Build().compute(0, 362880)"):
        without = _first_call(statement, "allowance.SECONDS = 0")
        worth("plain Python", f"the first {call}", _first_call(statement), without)


def _compile_times() -> None:
    start = "import numpy as np; from rmcore.compiled import jit, stream; jit.start_numba()\n"
    start += "from rmcore.feasibility import route, terms; size = rankmod.Size(4, 2)\n"
    start += "graph = terms.de_bruijn(size)\n"
    start += f"orders = np.array({drawn(SIZE)[:1].tolist()}, np.uint16)\n"
    start += "from rmcore.feasibility.lengths import forms, route as searches\n"
    start += "from rmcore.feasibility.lengths.census import by_symmetry as census\n"
    start += (
        "from rmcore.feasibility.kernel import sieve; from rmcore.gluings import orders as of\n"
    )
    start += "length_costs = forms.form_of(size).length_costs\n"
    screening = "pending = route.follow([route.screen_rows_in_numpy], graph, orders, True)\n"
    for solver, statement in {
        "the sieve": "sieve.survivors(size, stream.key(), 0, 1)",
        "the compiled screen": "route.follow([route.screen], graph, orders, True)",
        "the simplex in lanes": screening + "route.simplex_in_lanes(graph, pending)",
        "the float64 simplex": screening + "route.simplex(graph, pending)",
        "branch and bound": "searches.branch_many(graph, orders, length_costs)",
        "the corner": "searches.corner_many(graph, orders, length_costs)",
        "the census's programs": "census.census_at(size).solve(1)",
        "placing": "of.order_for(census.loop_free(size), [-1] * 12)",
    }.items():
        seconds = _first_call(statement, start + "began = time.perf_counter()")
        show(f"{solver}: seconds to compile", seconds)
    start += "from rmcore.gluings import positive, soundness\n"
    start += "graph = census.loop_free(rankmod.Model(4, 2, 'CG'))\n"
    start += "factors = soundness.make_factors(graph)\n"
    start += "soundness.is_sound(factors, np.full(len(graph.tail), -1), 0)\n"
    statement = "positive.positive_verdict(graph, factors, positive.make_work(graph))"
    seconds = _first_call(statement, start + "began = time.perf_counter()")
    show("the positive flow: seconds to compile", seconds)


def _lengths() -> None:
    orders = drawn(SIZE)
    length_costs = form_of(SIZE).length_costs
    compare(
        "the corner",
        "`shortest_many` at (4,2)",
        lambda: searches.shortest_on(GRAPH, orders, length_costs),
        lambda: [searches.shortest_one(GRAPH, order, length_costs) for order in orders],
    )
    census = census_at(SIZE)
    calls = partial(census.solve, 1), partial(census.solve_generally, 1)
    compare("the census's programs", "`lengths` at (4,2)", *calls)


def _gluings() -> None:
    graph = loop_free(SIZE)
    edges = np.flatnonzero(GRAPH.tail != GRAPH.head).tolist()
    orders = [[edges.index(gram) for gram in order if gram in edges] for order in drawn(SIZE)[:50]]
    gluings = [gluing_orders.gluing_for(graph, order) for order in orders]
    compare(
        "placing",
        "`draw` at (4,2)",
        lambda: [gluing_orders.order_for(graph, parents) for parents in gluings],
        lambda: [gluing_orders.order_in_wide_integers(graph, parents) for parents in gluings],
    )


def solvers() -> None:
    for section in (_batches, _first_calls, _compile_times, _lengths, _gluings):
        section()
