"""Many orders as users hold them: a matrix, a column, or a table of pandas or Arrow."""

from collections.abc import Iterator
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError
from rmcore.io.columns import Choice, choices, place_of
from rmcore.orders.grams import Size
from rmcore.orders.parsing import order_in
from rmcore.orders.values import columns_of, in_sequence, refuse_ranks


def _only(names: list[str], fitting: list[str], advice: str) -> str:
    """The rule for the columns of text, where types say which fit."""
    candidates = [name for name in names if name.lower() == "order"] or fitting
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise InputError("no column holds lists of gram indices, or orders as text")
    raise InputError(f"the orders could be in {' or '.join(map(repr, candidates))}; {advice}")


def order_column(
    schema: Any, column: Choice = None, advice: str = "give --column NAME_OR_NUMBER"
) -> str:
    """In an Arrow schema."""
    names: list[str] = schema.names
    if chosen := choices(column):
        return _only([], [names[place_of(one, names, len(names))] for one in chosen], "give one")
    fitting = [
        one.name for one in schema if any(kind in str(one.type) for kind in ("list", "string"))
    ]
    return _only(names, fitting, advice)


def _one_column(orders: Any) -> Any:
    """A table's column of orders. One that is a matrix, with a gram in each cell, stays whole."""
    if hasattr(orders, "schema") and hasattr(orders, "column_names"):
        refuse_ranks(
            "orders", orders.column_names, orders[:1].to_pylist()[0].values() if len(orders) else ()
        )
        rows = [
            orders.column(at).to_numpy(zero_copy_only=False) for at in range(orders.num_columns)
        ]
        columns = dict(zip(orders.column_names, rows, strict=True))
    elif hasattr(orders, "iloc") and orders.ndim == 2:
        refuse_ranks("orders", list(orders.columns), orders.iloc[0] if len(orders) else ())
        columns = {str(name): column.to_numpy() for name, column in orders.items()}
    elif (named := columns_of(orders)) and not isinstance(orders, tuple):
        refuse_ranks("orders", [name for name, _ in named], [one[0] for _, one in named if one])
        columns = {name: np.array(cells) for name, cells in named}
    elif hasattr(orders, "iloc") or hasattr(orders, "to_pylist") or isinstance(orders, np.ndarray):
        return orders
    else:
        return in_sequence("orders", orders)
    fitting = [name for name, cells in columns.items() if len(cells) and _is_whole_order(cells[0])]
    if not fitting:
        return np.column_stack(list(columns.values())) if columns else []
    return columns[_only(list(columns), fitting, "pass that column alone")]


def _is_whole_order(cell: Any) -> bool:
    return not cell.isalnum() if isinstance(cell, str) else np.ndim(cell) == 1


def as_matrix(size: Size, orders: Any) -> Array:
    """An integer matrix. Its rows are checked only if they had to be read one by one."""
    if type(orders) is not np.ndarray or orders.dtype.names:
        orders = _one_column(orders)
    if isinstance(orders, list | tuple):  # NumPy would drop the rows' labels
        for row in dict(zip(map(type, orders), orders, strict=True)).values():
            if not isinstance(row, str | Real | Iterator):
                in_sequence("an order", row)
    with suppress(ValueError, TypeError):  # the rows differ in length
        rows = np.asarray(orders)
        if rows.ndim == 1 and rows.dtype == object and len(rows):
            rows = np.stack(list(rows))
        if rows.dtype.kind in "iu":
            return rows
    checked = [
        order_in(size, row) if isinstance(row, str) else size.checked_order(row)
        for row in in_sequence("orders", orders.to_numpy() if hasattr(orders, "iloc") else orders)
    ]
    return np.array(checked, np.uint16).reshape(-1, len(size.ranked))
