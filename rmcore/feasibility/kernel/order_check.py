"""Whether the rows of a matrix are orders."""

from typing import Any

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled, inner

_WIDTH = 8  # lanes of 32 bits in an AVX2 register
_CACHED_ROWS = 32  # so few stay in the nearest cache from one pass to the next
_load = lanes.loader(_WIDTH)


@inner
def _ticks(rows: Array, offset: int, base: int) -> Any:
    bit = lanes.widen(_load(rows, offset)) - base
    return lanes.where(lanes.less(bit, 32), 1 << bit, 0)


@inner
def _whole_rows(rows: Array, edges: int) -> int:
    """How many rows come before the first that lacks an edge.

    Edges are ticked off in the bits of a word, 32 to a pass. The last load may overlap.
    """
    length = rows.shape[1]
    good = len(rows)
    for base in range(0, edges, 32):
        wanted = (1 << min(32, edges - base)) - 1
        for row in range(good):
            seen = _ticks(rows, (row + 1) * length - _WIDTH, base)
            for place in range(0, length - _WIDTH, _WIDTH):
                seen = seen | _ticks(rows, row * length + place, base)
            if lanes.union(seen) & wanted != wanted:
                good = row
                break
    return good


@compiled
def _first_lacking(rows: Array, edges: int) -> int:
    for first in range(0, len(rows), _CACHED_ROWS):
        some = rows[first : first + _CACHED_ROWS]
        good = _whole_rows(some, edges)
        if good < len(some):
            return first + good
    return -1


def first_non_order(orders: Array) -> int:
    """The first row of a C-contiguous uint16 matrix that lacks an edge, or -1."""
    edges = orders.shape[1]
    return _first_lacking(np.tile(orders, _WIDTH) if edges < _WIDTH else orders, edges)


@compiled
def _translate(values: Array, table: Array, out: Array) -> None:
    for at in range(len(values)):
        out[at] = table[values[at]]


def translated(rows: Array, table: Array) -> Array:
    """`table[rows]`, for a table of every uint16. NumPy would first widen the indices."""
    out = np.empty_like(rows)
    _translate(rows.ravel(), table, out.ravel())
    return out
