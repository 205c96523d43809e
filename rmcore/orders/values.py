"""Taking values out of whatever holds them: lists, mappings, NumPy, pandas or Arrow."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, ValuesView
from numbers import Real
from typing import Any

from rmcore.errors import InputError


def refuse_ranks(name: str, labels: list[Any], values: Iterable[Any]) -> None:
    """Numbers that are labelled by grams are ranks or counts, and no order."""
    numbers = list(values)
    if len(labels) < 2 or not numbers or not all(isinstance(number, Real) for number in numbers):
        return
    texts = list(map(_label, labels))
    if all(isinstance(text, str) for text in texts):
        alike = len(set(map(len, texts))) == 1
        in_digits = any(re.fullmatch("0[0-9a-z]+", text) for text in texts)
        are_grams = alike and (in_digits or bool(re.fullmatch("(?i)[ACGTU]+", "".join(texts))))
    else:  # indices as labels, sorted by their ranks
        places = list(range(len(labels)))
        are_grams = numbers == places != labels and set(labels) == set(places)
    if are_grams:
        raise InputError(
            f"{name} has numbers that are labelled by grams, so they are ranks or counts. An order "
            f"lists the grams themselves, from least to most frequent; order_of makes one from "
            f"such numbers"
        )


def _is_of(thing: Any, library: str, *names: str) -> bool:
    """By name, since these libraries are slow to import, or may be absent."""
    kinds = type(thing).__mro__
    return any(one.__name__ in names and one.__module__.startswith(library) for one in kinds)


def columns_of(thing: Any) -> list[tuple[Any, list[Any]]] | None:
    """The name and the cells of each column of a table, or of each field of one record."""
    if _is_of(thing, "pandas", "DataFrame"):
        return [(name, column.tolist()) for name, column in thing.items()]
    if _is_of(thing, "polars", "DataFrame"):
        return [(column.name, column.to_list()) for column in thing.get_columns()]
    if _is_of(thing, "pyarrow", "Table", "RecordBatch"):
        cells = (column.to_pylist() for column in thing.columns)
        return list(zip(thing.column_names, cells, strict=True))
    if _is_of(thing, "numpy", "ndarray", "void") and thing.dtype.names:
        return [(name, thing[name].reshape(-1).tolist()) for name in thing.dtype.names]
    if isinstance(thing, tuple) and hasattr(thing, "_fields"):
        return [(name, [value]) for name, value in zip(thing._fields, thing, strict=True)]
    return None


def has_labels(thing: Any) -> bool:
    """The one place that decides. Whatever has none must be a sequence that we know."""
    if type(thing) in (list, tuple):
        return False
    is_keyed = isinstance(thing, Mapping) or _is_of(thing, "pandas", "Series")
    return is_keyed or columns_of(thing) is not None


def _listed(name: str, items: Any) -> list[Any]:
    """From a container with no labels."""
    if _is_of(items, "pyarrow", "Array", "ChunkedArray"):
        return list(items.to_pylist())
    if _is_of(items, "pyarrow", "ListScalar"):
        return list(items.as_py())
    is_array = _is_of(items, "numpy", "ndarray") or _is_of(
        items, "pandas", "Index", "ExtensionArray"
    )
    if is_array or (hasattr(items, "__dlpack__") and hasattr(items, "tolist")):
        if not isinstance(found := items.tolist(), list):
            raise InputError(f"{name} must be a list or an array, not one number")
        return found
    is_known = isinstance(items, Sequence | Iterator | ValuesView) or _is_of(
        items, "polars", "Series"
    )
    if is_known and not isinstance(items, str):
        return list(items)
    advice = "; parse_order reads text" if isinstance(items, str) else ""
    raise InputError(f"{name} must be a list or an array, not {type(items).__name__}{advice}")


def in_sequence(name: str, items: Any) -> Any:
    """Items whose sequence means something. A set has none, and text is not a list.

    A sorted Series keeps its old labels, so they are passed over, unless they are grams.
    """
    if type(items) in (list, tuple):
        return items
    if _is_of(items, "pandas", "Series"):
        refuse_ranks(name, items.index.tolist(), items.tolist())
        return items.tolist()
    if not has_labels(items):
        return _listed(name, items)
    if isinstance(items, tuple):
        refuse_ranks(name, list(items._fields), items)  # type: ignore[attr-defined]
        return items
    raise InputError(f"{name} must be a list or an array, not {type(items).__name__}")


def plain_values(name: str, counts: Any) -> list[Any]:
    """A flat list, from what `labelled_values` found no labels in. A matrix is read row by row."""
    values = _listed(name, counts.to_numpy() if _is_of(counts, "pandas", "DataFrame") else counts)
    is_one = not values or isinstance(values[0], str) or getattr(values[0], "ndim", 1) == 0
    if is_one or not isinstance(values[0], Iterable):
        return values
    if any(has_labels(row) and not _is_in_place(row) for row in values):
        raise InputError(f"the rows of {name} have labels; give one mapping or table of them all")
    rows = [in_sequence(f"a row of {name}", row) for row in values]
    if len(set(map(len, rows))) > 1:
        raise InputError(f"the rows of {name} differ in length")
    return [value for row in rows for value in row]


def _is_in_place(thing: Any) -> bool:
    """Whether it is of pandas, and each label is only its place."""
    axes = thing.axes if _is_of(thing, "pandas", "NDFrame") else None
    return axes is not None and all(list(axis) == list(range(len(axis))) for axis in axes)


def _label(label: Any) -> Any:
    """A gram may be labelled by its parts, as in ("A", "C")."""
    return "".join(map(str, label)) if isinstance(label, tuple) else plain(label)


def _pairs(counts: Any) -> Iterable[tuple[Any, Any]] | None:
    columns = columns_of(counts)
    if columns is None:
        return list(counts.items())
    is_frame = _is_of(counts, "pandas", "DataFrame")
    texts = [cells for _, cells in columns if cells and isinstance(cells[0], str)]
    if len(columns) == 2 and len(texts) == 1:
        numbers = next(cells for _, cells in columns if cells is not texts[0])
        return zip(texts[0], numbers, strict=True)
    if is_frame and len(columns) == 1:
        return zip(counts.index, columns[0][1], strict=True)
    if all(len(cells) == 1 for _, cells in columns):
        return [(name, value) for name, (value,) in columns]
    if is_frame:
        return None if _is_in_place(counts) else counts.stack().items()
    raise InputError(
        "a table of counts must have one row and a column for each gram, or else one column of "
        "grams and one of counts"
    )


def labelled_values(counts: Any) -> list[tuple[Any, Any]] | None:
    """The labels and values of a mapping, a Series, a record or a table. None if it has none."""
    pairs = _pairs(counts) if has_labels(counts) else None
    return None if pairs is None else [(_label(label), value) for label, value in pairs]


def plain(value: Any) -> Any:
    """A scalar of NumPy or Arrow as Python's own. NumPy's small integers wrap round."""
    if hasattr(value, "as_py"):
        return value.as_py()
    return value.item() if getattr(value, "ndim", None) == 0 else value


def plain_numbers(values: list[Any], spell: Callable[[int], str]) -> list[Any]:
    """Each as a finite number of Python's own."""
    if set(map(type, values)) <= {int}:  # the usual case, and much quicker
        return values
    numbers = list(map(plain, values))
    for gram, value in enumerate(numbers):
        if not isinstance(value, Real) or value != value or abs(value) == math.inf:
            raise InputError(f"the count of {spell(gram)} is {value!r:.60}, not a number")
    return numbers
