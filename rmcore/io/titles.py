"""The one rule for the lines of a file that are not records.

A line that starts with # is a comment, unless a digit follows and it has cells, as a row named #1
does. Up to 20 other lines may come before the first that is *meant* as a record, however badly it
is written. Those are titles or headers, and a note names each. After it, every line must be a
record.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from rmcore.errors import InputError

MOST_TITLES = 20
_NUMBERED_ROW = re.compile(r"#[0-9]++[^\s,;]*+[,;\t]")


class Line(NamedTuple):
    number: int  # from 1
    text: str


def bad_line(name: str, number: int, cause: str) -> InputError:
    return InputError(f"{name}, line {number}: {cause}")


def is_comment(text: str) -> bool:
    return text.startswith("#") and not _NUMBERED_ROW.match(text)


def split_titles(
    lines: Iterable[Line], is_record: Callable[[str], bool]
) -> tuple[list[Line], Iterator[Line]]:
    """The titles, and the lines from the first record on. Comments among the titles are dropped."""
    rest = iter(lines)
    titles: list[Line] = []
    for line in rest:
        if is_comment(line.text):
            continue
        if is_record(line.text) or len(titles) == MOST_TITLES:
            return titles, chain([line], rest)
        titles.append(line)
    return titles, rest


def skipped(name: str, lines: Iterable[Line], why: str = "a title or header") -> list[str]:
    """A note for each of these lines."""
    return [
        f"{name}, line {line.number}, was taken for {why}: {line.text[:60]!r}" for line in lines
    ]
