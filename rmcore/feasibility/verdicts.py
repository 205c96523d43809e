"""Deciding orders: the choice of solver, and the slow path for what the kernel doubts."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rmcore.arguments import typed
from rmcore.compiled.arrays import Array
from rmcore.errors import InputError, one_of, whole
from rmcore.feasibility.certificates import Verdict
from rmcore.feasibility.exact.one_screen import screen_at
from rmcore.feasibility.exact.unbounded import decide_unbounded
from rmcore.feasibility.graph import Graph, de_bruijn
from rmcore.feasibility.planning import SOLVERS
from rmcore.orders.grams import Size, as_size
from rmcore.orders.parsing import parse_order
from rmcore.orders.values import in_sequence

if TYPE_CHECKING:
    from rmcore.feasibility.kernel.decider import Decider


@dataclass(frozen=True)
class Verdicts:
    """The verdicts on many orders. `verdicts[i]` is the `Verdict` on row `i`.

    Attributes:
        feasible: A NumPy array with a flag for each row.
        profiles: A row of counts for each order, which is zeros unless it is feasible.
        potentials: A row for each order, which is zeros unless it is infeasible.
        wide: By row, the verdicts whose proofs do not fit those int64 arrays.
    """

    feasible: Array
    profiles: Array = field(repr=False)
    potentials: Array = field(repr=False)
    wide: dict[int, Verdict] = field(repr=False)  # by row: the proofs that pass int64

    def __len__(self) -> int:
        return len(self.feasible)

    def __bool__(self) -> bool:
        raise InputError("many verdicts have no one truth; use .feasible.all() or .feasible.any()")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Verdicts):
            return NotImplemented
        names = "feasible", "profiles", "potentials"
        alike = all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)
        return alike and self.wide == other.wide

    def __getitem__(self, row: int) -> Verdict:
        row = range(len(self))[whole("the row", row, None)]
        if not len(self.profiles):
            raise InputError("these proofs were checked but not kept; pass proofs=True")
        if row in self.wide:
            return self.wide[row]
        if self.feasible[row]:
            return Verdict(profile=tuple(self.profiles[row].tolist()))
        return Verdict(potential=tuple(self.potentials[row].tolist()))


def decide(size: Size, order: Iterable[int], solver: str = "kernel") -> Verdict:
    """Decide whether some string has this order of gram counts.

    Args:
        size: The alphabet and the window.
        order: Every gram's index, from least to most frequent.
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
    order = in_sequence("order", order)
    screen = screen_at(size.q, size.l) if solver.__class__ is str and solver == "kernel" else None
    if screen and (potential := screen.potential(order)):
        return Verdict(None, potential)._about(size, tuple(order))
    one_of("the solver", solver, SOLVERS)
    grams = size.checked_order(order)
    graph = de_bruijn(size)
    orders = np.array([grams], np.uint16)
    verdict = _deciders()(graph).one(orders) if screen else None
    if verdict is None:
        verdict = decide_on(graph, orders, solver, in_lanes=False)[0]
    return verdict._about(size, grams)


@cache
def _deciders() -> Callable[[Graph], "Decider"]:
    """The kernel, imported at first need, because that loads the compiler."""
    from rmcore.feasibility.kernel.decider import decider_for

    return decider_for


@typed
def decide_many(
    size: Size, orders: ArrayLike, solver: str = "kernel", proofs: bool = True
) -> Verdicts:
    """Decide many orders at once, far faster than one by one.

    Args:
        size: The alphabet and the window.
        orders: A matrix of gram indices, with one order a row, or a column of orders.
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
    return decide_on(de_bruijn(size), checked_rows(size, orders), solver, proofs)


def _matrix(size: Size, orders: Any) -> Array:
    """An integer matrix from rows in any form: a column of lists, a DataFrame, or texts."""
    with suppress(ValueError, TypeError):  # the rows differ in length
        rows = np.asarray(orders)
        if rows.ndim == 1 and rows.dtype == object and len(rows):
            rows = np.stack(list(rows))
        if rows.dtype.kind in "iu":
            return rows
    listed = in_sequence("orders", orders.to_numpy() if hasattr(orders, "iloc") else orders)
    checked = [
        parse_order(row, size.q, size.l)[1] if isinstance(row, str) else size.checked_order(row)
        for row in listed
    ]
    return np.array(checked, np.uint16).reshape(-1, size.grams)


def checked_rows(size: Size, orders: ArrayLike) -> Array:
    """Orders as a C-contiguous uint16 matrix. A row that is no order is refused."""
    from rmcore.feasibility.kernel.order_check import first_non_order

    rows = _matrix(size, orders)
    if rows.ndim != 2 or rows.shape[1] != size.grams:
        raise InputError(f"orders of size {size} are rows of {size.grams} gram indices")
    may_wrap = rows.size and not np.can_cast(rows.dtype, np.uint16)
    if may_wrap and not 0 <= int(rows.min()) <= int(rows.max()) < size.grams:
        size.checked_order(rows[((rows < 0) | (rows >= size.grams)).any(axis=1)][0])
    rows = np.ascontiguousarray(rows, np.uint16)
    if (bad := first_non_order(rows)) >= 0:
        size.checked_order(rows[bad])
    return rows


def decide_on(
    graph: Graph, orders: Array, solver: str = "kernel", proofs: bool = True, in_lanes: bool = True
) -> Verdicts:
    """Decide a C-contiguous uint16 array whose rows are known to be orders of the graph's edges."""
    kept = len(orders) if proofs else 0
    profiles = np.zeros((kept, len(graph.tail)), np.int64)
    potentials = np.zeros((kept, graph.rows + 1), np.int64)
    if solver == "highs":
        from rmcore.feasibility.highs import decide_with_highs as slowly

        feasible = np.zeros(len(orders), np.bool_)
        doubted = np.arange(len(orders))
    else:
        slowly = decide_unbounded
        feasible, doubted = _deciders()(graph).many(orders, profiles, potentials, in_lanes)
    wide = {}
    for row in doubted.tolist():
        verdict = slowly(graph, orders[row])
        feasible[row] = verdict.feasible
        if proofs:
            proof = verdict.profile or verdict.potential or ()
            if max(map(abs, proof)) < 2**63:
                (profiles if verdict.feasible else potentials)[row] = proof
            else:
                wide[row] = verdict
    return Verdicts(feasible, profiles, potentials, wide)
