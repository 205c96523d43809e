"""Splitting one line into cells, with quotes as a spreadsheet writes them; and a cell's count."""

import re
from decimal import Decimal
from functools import cache
from typing import NamedTuple

SPACES = " "  # as a separator: any run of white space
SEPARATORS = "\t", ";", ",", "|", SPACES
TOTAL = re.compile(r"(?i)(grand )?(total|sum)\b")
_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{0,20})?([eE]\+?[0-9]{1,2})?")
_QUOTED = r'"((?:[^"]|"")*+)"'
# White space beside a '<' does not end a cell, so that an order stays whole.
_WORD = re.compile(rf"{_QUOTED}(?!\S)|((?:\s*+<\s*+|\S)++)")


@cache
def _cell(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf"(?: *+{_QUOTED} *+|([^{mark}]*+)){mark}")


def cells_of(text: str, separator: str) -> list[str]:
    if separator == SPACES:
        found = _WORD.findall(text)
    elif '"' in text:
        found = _cell(separator).findall(text + separator)
    else:
        return [cell.strip() for cell in text.split(separator)]
    return [(quoted.replace('""', '"') or plain).strip() for quoted, plain in found]


def is_unclosed(text: str, separator: str) -> bool:
    """Whether the line ends inside a quoted cell, which then goes on in the next."""
    if separator == SPACES or not text.count('"') % 2:
        return False
    return any(
        plain.lstrip().startswith('"') for _, plain in _cell(separator).findall(text + separator)
    )


class WholeCount(NamedTuple):
    value: int
    may_be_rounded: bool


def whole_count(cell: str) -> WholeCount | None:
    """12, 12.0 and 1.2e1 are exact, and so is R's 1e+05. But 1.23E+05 may have lost digits."""
    if not _NUMBER.fullmatch(cell):
        return None
    value = Decimal(cell)
    if value >= 10**15 or value != int(value):
        return None
    return WholeCount(int(value), "." in cell and int(value.as_tuple().exponent) > 0)
