"""Splitting one line into cells. Quotes are honoured, as a spreadsheet writes them."""

import re
from functools import cache

SPACES = " "  # as a separator: any run of white space
SEPARATORS = "\t", ";", ",", "|", SPACES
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
