"""The one reader of tables: sheets of sequences, tables of counts, and files of orders.

It finds the separator and the header once. A *record* is a line that is meant as a row, however
badly it is written. Up to 20 other lines may come before the first, and a note names each. After it
every line is a row, or else a comment.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from rmcore.io.cells import SEPARATORS, SPACES, cells_of, is_unclosed
from rmcore.io.lines import CHUNK, Line, bad_line

MOST_TITLES = 20
SAMPLE = 5000  # rows by which columns are judged; a table of counts has fewer
_MOST_NAMED = 10  # comments
_MOST_JOINED = 100  # lines in one quoted cell


class Row(NamedTuple):
    number: int  # of its line
    cells: list[str]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


class Subject(NamedTuple):
    """What a table is about."""

    heading: re.Pattern[str]  # any name that shows a line to be the header
    is_record: Callable[[list[str]], bool]


@dataclass
class Table:
    name: str
    subject: Subject
    notes: list[str]
    separator: str = ","
    header: Row | None = None
    titles: list[Line] = field(default_factory=list)  # all that came before the rows
    sample: list[Row] = field(default_factory=list)  # the first rows
    _rest: Iterator[Row] = field(default_factory=lambda: iter(()))
    _comments: int = 0
    _named: set[int] = field(default_factory=set)

    @property
    def width(self) -> int:
        first = self.header or next(iter(self.sample), None)
        return len(first.cells) if first else 0

    def __iter__(self) -> Iterator[Row]:
        yield from chain(self.sample, self._rest)
        self.close()

    def release(self) -> None:
        """Let go of the lines, for a caller that reads them by itself from the first row on."""
        self._rest = iter(())

    def close(self) -> None:
        if self._comments > _MOST_NAMED:
            self.notes.append(
                f"So were {self._comments - _MOST_NAMED:,} more lines of {self.name}."
            )

    def pass_over(self, line: Line, taken_for: str) -> None:
        """Say how a line was taken, once."""
        if line.number in self._named:
            return
        self._comments += 1
        if self._comments <= _MOST_NAMED:
            self._named.add(line.number)
            self.notes.append(_skipped(self.name, line, taken_for))

    def is_comment(self, line: Line) -> bool:
        """A line that starts with # is one, unless that begins a row's name, such as #1.

        A comment that could be a row is noted.
        """
        text = line.text
        if not text.startswith("#"):
            return False
        is_name = bool(re.match(r"#+[^\s#]", text))
        if is_name and self._record_separator(text, after=1):
            return False
        holds_a_record = self._record_separator(text.lstrip("# "))
        has_the_cells = (
            self.separator != SPACES and len(cells_of(text, self.separator)) == self.width > 1
        )
        if is_name and has_the_cells and (text[1].isdecimal() or not holds_a_record):
            return False
        if holds_a_record or has_the_cells:
            self.pass_over(line, "a comment")
        return True

    def _record_separator(self, text: str, after: int = 0) -> str | None:
        """The first under which the line is a record. Those that are in the line come first."""
        present = sorted(SEPARATORS, key=lambda mark: len(cells_of(text, mark)) == 1)
        fitting = (mark for mark in present if self.subject.is_record(cells_of(text, mark)[after:]))
        return next(fitting, None)

    def _heading_separator(self, text: str) -> str | None:
        """Some tools put a # before the header."""
        if re.match(r"#\s", text):
            return None
        for mark in SEPARATORS:
            names = cells_of(text.lstrip("#"), mark)
            if (len(names) > 1 or mark == SPACES) and any(
                map(self.subject.heading.fullmatch, names)
            ):
                return mark
        return None

    def _read_top(self, lines: Iterator[Line]) -> list[Line]:
        """Set the separator, the header and the titles. Return the lines read that are rows."""
        top: list[Line] = []
        first: list[Line] = []
        named: list[Line] = []  # lines with # that may be rows, once the header is known
        for line in lines:
            if not line.text.strip('\t ,;|"'):
                continue
            if self.is_comment(line) and not self._heading_separator(line.text):
                named += [line] if top and len(named) < SAMPLE else []
                continue
            if (separator := self._record_separator(line.text)) or len(top) > MOST_TITLES:
                self.separator = separator or self.separator
                first = [line]
                break
            top.append(line)
        widths = [len(cells_of(line.text, self.separator)) for line in first]
        for place in reversed(range(len(top))):
            separator = self._heading_separator(top[place].text)
            names = cells_of(top[place].text.lstrip("#"), separator or SPACES)
            is_prose = separator == SPACES and len(names) > 1 and widths not in ([], [len(names)])
            if separator and not is_prose:
                if separator != SPACES or (len(names) > 1 and not first):
                    self.separator = separator
                self.header = Row(top[place].number, names)
                self.titles = top[: place + 1]
                return sorted(line for line in (*top, *named, *first) if line > top[place])
        self.titles = top
        if (
            top
            and first
            and widths[0] > 1
            and widths == [len(cells_of(top[-1].text, self.separator))]
        ):
            self.header = Row(top[-1].number, cells_of(top[-1].text, self.separator))
        return first

    def _rows(self, lines: Iterator[Line]) -> Iterator[Row]:
        for line in lines:
            if self.is_comment(line):
                continue
            text = line.text
            parts = 1
            while is_unclosed(text, self.separator):
                following = next(lines, None)
                if following is None or (parts := parts + 1) > _MOST_JOINED:
                    raise bad_line(self.name, line.number, "a quote is opened, and never closed")
                text = f"{text} {following.text}"
            cells = cells_of(text, self.separator)
            if len(cells) == 1 and self.width > 1:  # a line that was typed by hand
                cells = cells_of(text, self._record_separator(text) or self.separator)
            if any(cells):
                yield Row(line.number, cells)


def _skipped(name: str, line: Line, taken_for: str) -> str:
    return f"{name}, line {line.number}, was taken for {taken_for}: {line.text[:60]!r}"


def _whole(lines: Iterable[Line], name: str) -> Iterator[Line]:
    for line in lines:
        if len(line.text) > CHUNK:
            raise bad_line(name, line.number, f"a row may have up to {CHUNK:,} characters")
        yield line


def read_table(lines: Iterable[Line], name: str, subject: Subject, notes: list[str]) -> Table:
    """`notes` gains one for each title, and later for each line that is passed over."""
    table = Table(name, subject, notes)
    rest = _whole(lines, name)
    first = table._read_top(rest)
    header = table.header
    for title in table.titles:
        if not (header and title.number == header.number and len(header.cells) > 1):
            notes.append(_skipped(name, title, "a title or header"))
    table._rest = table._rows(chain(first, rest))
    held = 0
    for row in islice(table._rest, SAMPLE):
        table.sample.append(row)
        if (held := held + sum(map(len, row.cells))) > CHUNK:
            break
    return table
