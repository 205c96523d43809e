"""The one place that chooses the searches for a short profile.

docs/reference/architecture.md has the table.
A search for one order takes the `Best` so far and returns it, improved if it can. They run in turn
until the length is proved. A search for many returns `Bests`, and the next takes its unproved rows.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from rmcore.compiled import allowance
from rmcore.compiled.arrays import Array
from rmcore.errors import InputError
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.lengths.best import Best, Bests, LengthCosts
from rmcore.feasibility.lengths.searches.chain_search import ShortChain, shorten_chain
from rmcore.feasibility.lengths.searches.rounding import round_if_none
from rmcore.feasibility.lengths.searches.small import search_in_python, search_rows_in_python
from rmcore.feasibility.route import seconds_in_python
from rmcore.lazy import deferred
from rmcore.orders.grams import Order, Profile, Size

REVISION = 3  # 1 had no corner, and 2 no enumeration. A stored run keeps its own
_WITHOUT_ENUMERATION = 2
_MOST_CHAINED = 64  # grams of a chain; past that, HiGHS can search for minutes
_ENUMERATED_ROWS = 12  # with fewer, branch and bound has no slow cases, and one compiler is enough
_BRANCHING_ROWS = 48  # past this, branch and bound seldom finds a profile unaided
_CLOSING_ROWS = 63  # up to this, it can still close a narrow gap
_IN_PYTHON = allowance.Allowance()

# These load numba, and a route that ends sooner never does.
branch = deferred("rmcore.feasibility.lengths.searches.budgets:branch")
branch_many = deferred("rmcore.feasibility.lengths.searches.budgets:branch_many")
close_gap = deferred("rmcore.feasibility.lengths.searches.budgets:close_gap")
corner_one = deferred("rmcore.feasibility.lengths.searches.budgets:corner_one")
corner_many = deferred("rmcore.feasibility.lengths.searches.budgets:corner_many")
enumerate_many = deferred("rmcore.feasibility.lengths.searches.budgets:enumerate_many")
enumerate_one = deferred("rmcore.feasibility.lengths.searches.budgets:enumerate_one")


def _spares_the_compiler(graph: Graph, programs: int, whole_job: int | None) -> bool:
    """The search in Python gives the compiled ones' answer or none, so any caller may have it."""
    if whole_job is None:
        return _IN_PYTHON.covers(seconds_in_python(graph, programs))
    return seconds_in_python(graph, whole_job) <= allowance.SECONDS


def searches_for(
    graph: Graph,
    orders: Array,
    *,
    whole_job: int | None = None,
    as_one: bool = False,
    any_equal: bool = False,
    revision: int = REVISION,
) -> tuple[Callable[..., Any], ...]:
    """The searches for one order, or for a matrix of orders.

    `whole_job` is the number of different programs that the caller will ask about in all, if it
    knows. Branch and bound goes before the corner, since released answers rest on its choice among
    equals. With `as_one`, the rows of a small graph's matrix get that choice too, which is slower.
    `any_equal` is for a caller that needs no particular one.
    """
    enumerates = (
        revision > _WITHOUT_ENUMERATION and _ENUMERATED_ROWS <= graph.rows <= _BRANCHING_ROWS
    )
    if orders.ndim == 2:
        is_small = _spares_the_compiler(graph, len(orders), whole_job)
        in_python = (search_rows_in_python,) if is_small else ()
        if as_one:
            return *in_python, branch_many
        further = (partial(enumerate_many, any_equal=any_equal),) if enumerates else ()
        return *in_python, corner_many, *further
    branching = (branch,) if graph.rows <= _BRANCHING_ROWS else ()
    if revision == 1:
        return *branching, round_if_none
    uncompiled = (search_in_python,) if _spares_the_compiler(graph, 1, whole_job) else ()
    closing = (close_gap,) if _BRANCHING_ROWS < graph.rows <= _CLOSING_ROWS else ()
    unique = (enumerate_one,) if enumerates else ()
    return *uncompiled, *unique, *branching, corner_one, round_if_none, *closing


def shortest_one(
    graph: Graph,
    order: Array,
    length_costs: LengthCosts,
    *,
    whole_job: int | None = None,
    revision: int = REVISION,
) -> Best:
    """Search on a uint16 order of the graph's edges."""
    best = Best()
    for search in searches_for(graph, order, whole_job=whole_job, revision=revision):
        best = search(graph, order, length_costs, best)
        if best.is_proved:
            break
    return best


def shortest_on(graph: Graph, orders: Array, length_costs: LengthCosts, **choices: Any) -> Bests:
    """Search on each row of a uint16 matrix, with the choices of `searches_for`, in int64."""
    first, *later = searches_for(graph, orders, **choices)
    bests: Bests = first(graph, orders, length_costs)
    for search in later:
        if len(rows := bests.unproved(length_costs)):
            bests.profiles[rows], bests.bounds[rows] = search(graph, orders[rows], length_costs)
    _each_unproved(graph, orders, length_costs, bests)
    return bests


def shortest_for_chain(size: Size, chain: Order, known: Profile) -> ShortChain:
    """A chain of some grams needs a profile to fall back on."""
    return (
        shorten_chain(size, chain, known)
        if len(chain) <= _MOST_CHAINED
        else ShortChain(known, known)
    )


def _each_unproved(graph: Graph, orders: Array, length_costs: LengthCosts, bests: Bests) -> None:
    """These have been enumerated already, if they were to be."""
    for row in bests.unproved(length_costs).tolist():
        try:
            best = shortest_one(graph, orders[row], length_costs, revision=_WITHOUT_ENUMERATION)
            bests.profiles[row] = best.profile
        except InputError as error:
            raise InputError(f"row {row}: {error}") from None
        except OverflowError:
            raise InputError(f"row {row}: its counts pass 2^63; use shortest_profile") from None
        bests.bounds[row] = best.bound
