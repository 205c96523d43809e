"""Taking values out of whatever holds them: lists, mappings, NumPy, pandas or Arrow."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Set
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


def in_sequence(name: str, items: Any) -> Any:
    """Items whose sequence means something. A set has none, and text is not a list."""
    if isinstance(items, (tuple, list)):
        return items
    if getattr(items, "ndim", None) == 1:
        if hasattr(items, "iloc"):
            refuse_ranks(name, items.index.tolist(), items.tolist())
        return items.tolist()
    if hasattr(items, "to_pylist"):
        return items.to_pylist()
    is_frame = hasattr(items, "columns")
    if is_frame or isinstance(items, str | Set | Mapping) or not isinstance(items, Iterable):
        advice = "; parse_order reads text" if isinstance(items, str) else ""
        raise InputError(f"{name} must be a list or an array, not {type(items).__name__}{advice}")
    found = items.tolist() if hasattr(items, "tolist") else list(items)
    if not isinstance(found, list):
        raise InputError(f"{name} must be a list or an array, not one number")
    return found


def plain_values(name: str, counts: Any) -> list[Any]:
    """A flat list. A matrix, like the paper's, is read row by row."""
    values = list(in_sequence(name, counts.to_numpy() if hasattr(counts, "columns") else counts))
    if not values or isinstance(values[0], str) or not isinstance(values[0], Iterable):
        return values
    rows = [in_sequence(f"a row of {name}", row) for row in values]
    if len(set(map(len, rows))) > 1:
        raise InputError(f"the rows of {name} differ in length")
    return [value for row in rows for value in row]


def _label(label: Any) -> Any:
    """A gram may be labelled by its parts, as in ("A", "C")."""
    return "".join(map(str, label)) if isinstance(label, tuple) else label


def labelled_values(counts: Any) -> list[tuple[Any, Any]] | None:
    """The labels and values of a mapping, a Series or a DataFrame. None if it has no labels."""
    if hasattr(counts, "columns") and hasattr(counts, "iloc"):
        rows, columns = counts.shape
        if columns == 1 or rows == 1:
            return labelled_values(counts.squeeze())
        if list(counts.columns) == list(range(columns)) and list(counts.index) == list(range(rows)):
            return None
        return labelled_values(counts.stack())
    if not hasattr(counts, "items"):
        return None
    return [(_label(label), value) for label, value in counts.items()]


def check_finite(values: list[Any], spell: Callable[[int], str]) -> None:
    for gram, value in enumerate(values):
        if type(value) is int:  # the usual case, and much quicker
            continue
        if not isinstance(value, Real) or value != value or abs(value) == math.inf:
            raise InputError(f"the count of {spell(gram)} is {value!r:.60}, not a number")
