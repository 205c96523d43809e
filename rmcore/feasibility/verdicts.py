"""`decide` and `decide_many`: orders as users hold them come in, and verdicts go out."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, one_of
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.order_frames import as_matrix
from rmcore.feasibility.pending import Verdicts
from rmcore.feasibility.planning import SOLVERS
from rmcore.feasibility.route import decide_on, decide_one, first_try
from rmcore.feasibility.terms import terms_of
from rmcore.orders.grams import Order, Size, as_size
from rmcore.orders.values import in_sequence


def decide(size: Size, order: Iterable[int], solver: str = "kernel") -> Verdict:
    """Decide whether some string has this order of gram counts.

    Args:
        size: The alphabet and the window, or a `Model`.
        order: Every ranked gram's index, from least to most frequent.
        solver: "kernel", or "highs" for the slow reference.

    Returns:
        The verdict, with a proof that has been checked in integers.

    Raises:
        InputError: The order lacks or repeats a gram.

    Example:
        >>> decide(Size(3, 2), [0, 1, 3, 6, 2, 4, 5, 7, 8]).feasible
        True
    """
    size = as_size(size)
    one_of("the solver", solver, SOLVERS)
    items = tuple(in_sequence("order", order))
    terms = terms_of(size)
    verdict = first_try(terms.graph, items) if terms.is_identity and solver == "kernel" else None
    if verdict is None:
        return decide_checked(size, size.checked_order(items), solver)
    return verdict._about(size, items)


def decide_checked(size: Size, grams: Order, solver: str, whole_job: int | None = None) -> Verdict:
    terms = terms_of(size)
    verdict = decide_one(terms.graph, terms.order(grams), solver, whole_job)
    return terms.verdict(verdict)._about(size, grams)


@typed
def decide_many(
    size: Size, orders: ArrayLike, solver: str = "kernel", proofs: bool = True
) -> Verdicts:
    """Decide many orders at once, far faster than one by one.

    Args:
        size: The alphabet and the window, or a `Model`.
        orders: A matrix of gram indices, with one order a row, or a column or a table of orders.
        solver: "kernel", or "highs" for the slow reference.
        proofs: Keep the proofs. Each is checked either way.

    Returns:
        The verdicts, row by row.

    Raises:
        InputError: A row is not an order of that size.

    Example:
        >>> decide_many(Size(3, 2), [[0, 1, 3, 6, 2, 4, 5, 7, 8], range(9)]).feasible.tolist()
        [True, False]
    """
    one_of("the solver", solver, SOLVERS)
    terms, grams = terms_of(size), _as_grams(size, orders)
    edges = terms.completed(_as_edges(size, grams))
    cuts = np.zeros(len(edges), np.int16)
    _refuse_non_orders(size, grams, edges, terms.graph, cuts)
    return decide_on(terms.graph, edges, solver, proofs, terms, cuts=cuts)


def _as_grams(size: Size, orders: ArrayLike) -> Array:
    """A C-contiguous uint16 matrix, whose rows may not be orders."""
    rows = as_matrix(size, orders)
    if rows.ndim != 2 or rows.shape[1] != len(size.ranked):
        raise InputError(f"orders of size {size} are rows of {len(size.ranked)} gram indices")
    may_wrap = rows.size and not np.can_cast(rows.dtype, np.uint16)
    if may_wrap and not 0 <= int(rows.min()) <= int(rows.max()) < size.grams:
        size.checked_order(rows[((rows < 0) | (rows >= size.grams)).any(axis=1)][0])
    return np.ascontiguousarray(rows, np.uint16)


def _as_edges(size: Size, grams: Array) -> Array:
    from rmcore.feasibility.kernel.order_check import translated

    return grams if size.is_plain else translated(grams, terms_of(size).edge_of)


def _refuse_non_orders(
    size: Size, grams: Array, edges: Array, graph: Graph | None = None, cuts: Array | None = None
) -> None:
    """`first_non_order` finds the row, and the check of one order says what is wrong with it."""
    from rmcore.feasibility.kernel.order_check import first_non_order

    if (bad := first_non_order(edges, graph, cuts)) >= 0:
        size.checked_order(grams[bad])


def checked_rows(size: Size, orders: ArrayLike) -> Array:
    """Orders as a C-contiguous uint16 matrix of ranked grams. A row that is no order is refused."""
    grams = _as_grams(size, orders)
    edges = _as_edges(size, grams)
    _refuse_non_orders(size, grams, edges)
    return terms_of(size).grams(edges)
