"""Orders that have the same program, which plain Python need solve only once.

Renaming the letters only permutes the equations, and reversing the grams changes their signs.
Swapping two loops changes nothing. So the 30,240 feasible orders at (3,2) have 420 programs.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.feasibility.graph import Graph, columns_of
from rmcore.orders.grams import Profile

_ZERO = 64  # the byte for an entry of 0. NumPy's strings would drop a final NUL


@dataclass(frozen=True)
class _Program:
    key: tuple[object, ...]
    order: Array = field(compare=False)  # one that has it
    solve: Callable[[Array], Profile | None] = field(compare=False)


@lru_cache(maxsize=1024)
def _counts_along(program: _Program) -> Array:
    profile = program.solve(program.order)
    return np.array(profile or [0] * len(program.order), np.int64)[program.order]


def _as_text(entries: Array) -> Array:
    """The last axis as one string."""
    characters = np.ascontiguousarray(entries, np.uint8)
    return characters.view(f"S{entries.shape[-1]}")[..., 0]


def _keys(columns: Array, orders: Array, letters: Array) -> Array:
    """Each order's letters and equations, the root's too, whatever their signs and sequence."""
    equations = np.vstack([columns, -columns.sum(axis=0)])[:, orders]
    one, other = _as_text(_ZERO + equations), _as_text(_ZERO - equations)
    unordered = np.sort(np.where(one < other, one, other), axis=0)
    parts = np.vstack([unordered, _as_text(_ZERO + letters[orders])])
    return _as_text(np.ascontiguousarray(parts.T).view(np.uint8))


def profiles_by_program(
    graph: Graph,
    orders: Array,
    solve: Callable[[Array], Profile | None],
    question: object,
    letters: Array,
) -> Array:
    """What `solve` gives for each order, or zeros. The graph has fewer than 64 edges.

    Its answer may depend on the equations, the `letters` of each edge, and what `question` names.
    """
    columns = columns_of(graph, np.arange(len(graph.tail)))
    keys, firsts, programs = np.unique(_keys(columns, orders, letters), True, True)
    solved = np.zeros((len(keys), orders.shape[1]), np.int64)
    for number, (key, first) in enumerate(zip(keys.tolist(), firsts.tolist(), strict=True)):
        program = _Program((question, graph, key), orders[first].copy(), solve)
        solved[number] = _counts_along(program)
    profiles = np.zeros(orders.shape, np.int64)
    np.put_along_axis(profiles, orders, solved[programs], axis=1)
    if (profiles @ columns.T).any():  # they rise, as they did along the first order
        raise AssertionError("orders with different programs were taken to be alike")
    return profiles
