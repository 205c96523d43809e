"""Between NumPy matrices and Arrow's list columns."""

from typing import Any

import numpy as np
import pyarrow as pa

from rmcore.compiled.arrays import Array


def flat_column(values: Array) -> pa.Array:
    """Wrap numbers or flags. `pa.array` would import pandas, if installed, in every worker."""
    data = np.packbits(values, bitorder="little") if values.dtype == bool else values
    buffers = [None, pa.py_buffer(np.ascontiguousarray(data))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def table_of(rows: list[dict[str, Any]]) -> pa.Table:
    """A small table from rows of numbers, text, bytes or lists."""
    columns = {}
    for name, first in rows[0].items():
        values = [row[name] for row in rows]
        numeric = isinstance(first, int | float)
        columns[name] = flat_column(np.array(values)) if numeric else pa.array(values)
    return pa.Table.from_pydict(columns)


def list_column(rows: Array, present: Array | None = None) -> pa.Array:
    """One list for each row of a matrix, and null where `present` is false."""
    if present is None:
        present = np.ones(len(rows), np.bool_)
    offsets = np.concatenate([[0], present.cumsum() * rows.shape[1]]).astype(np.int32)
    values = flat_column(rows[present].ravel())
    return pa.ListArray.from_arrays(flat_column(offsets), values, mask=flat_column(~present))


def matrix(column: pa.ChunkedArray, width: int) -> tuple[Array, Array]:
    """A list column as an int64 matrix, and which rows hold exactly `width` numbers.

    The other rows come back as zeros.
    """
    lists = column.combine_chunks()
    offsets = np.asarray(lists.offsets)
    values = lists.values
    whole = (np.diff(offsets) == width) & np.asarray(lists.is_valid())
    cells = offsets[:-1][whole, None] + np.arange(width)
    rows = np.zeros((len(lists), width), np.int64)
    if values.null_count:
        whole[whole] = (complete := np.asarray(values.is_valid())[cells].all(axis=1))
        values = values.fill_null(0)
        cells = cells[complete]
    rows[whole] = np.asarray(values)[cells]
    return rows, whole
