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
NUMBER = re.compile(r"[-+]?\.?[0-9][0-9.,' ]*([eE][-+]?[0-9]+)? ?%?")  # however it is written


class Row(NamedTuple):
    number: int  # of its line
    cells: list[str]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


class Subject(NamedTuple):
    """What a table is about."""

    heading: re.Pattern[str]  # any name that shows a line to be the header
    is_record: Callable[[list[str]], bool]


class _Top(NamedTuple):
    """A table's lines, up to its first record."""

    titles: list[Line]  # one may be the header
    commented: list[Line]  # those with # that may be rows, once the header is known
    first: list[Line]  # the record, if there is one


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
            has_a_known_name = any(map(self.subject.heading.fullmatch, names))
            if has_a_known_name and (len(names) > 1 or mark == SPACES):
                return mark
        return None

    def _top_of(self, lines: Iterator[Line]) -> _Top:
        """Read as far as the first record, whose separator becomes the table's."""
        top = _Top([], [], [])
        for line in lines:
            if not line.text.strip('\t ,;|"'):
                continue
            if self.is_comment(line) and not self._heading_separator(line.text):
                if top.titles and len(top.commented) < SAMPLE:
                    top.commented.append(line)
                continue
            separator = self._record_separator(line.text)
            if separator or len(top.titles) > MOST_TITLES:
                self.separator = separator or self.separator
                top.first.append(line)
                break
            top.titles.append(line)
        return top

    def _take_known_header(self, line: Line, first: list[Line]) -> bool:
        """Take this line for the header if it has a name that we know, and is no sentence."""
        separator = self._heading_separator(line.text)
        if separator is None:
            return False
        names = cells_of(line.text.lstrip("#"), separator)
        has_spaces = separator == SPACES and len(names) > 1
        widths = [len(cells_of(row.text, self.separator)) for row in first]
        if has_spaces and not _fits(widths, names):
            return False
        if separator != SPACES or (has_spaces and not first):
            self.separator = separator
        self.header = Row(line.number, names)
        return True

    def _take_fitting_header(self, line: Line, first: Line) -> None:
        """Take this line for the header if it has a cell for each column of the first row."""
        width = len(cells_of(first.text, self.separator))
        names = cells_of(line.text, self.separator)
        is_from_r = line.text.startswith('"') and len(names) + 1 == width
        if width > 1 and (len(names) == width or is_from_r):
            self.header = Row(line.number, names)

    def _read_top(self, lines: Iterator[Line]) -> list[Line]:
        """Set the separator, the header and the titles. Return the lines read that are rows."""
        titles, commented, first = self._top_of(lines)
        for place, title in reversed(list(enumerate(titles))):
            if self._take_known_header(title, first):
                self.titles = titles[: place + 1]
                return sorted(line for line in (*titles, *commented, *first) if line > title)
        self.titles = titles
        if titles and first:
            self._take_fitting_header(titles[-1], first[0])
        return first

    def _holds_numbers(self, place: int) -> bool:
        numbers = sum(bool(NUMBER.fullmatch(row.cell(place))) for row in self.sample)
        return 2 * numbers > len(self.sample)

    def _has_row_names(self, header: Row) -> bool:
        """R writes no heading over them. They differ, and every row has one cell more for them."""
        names = [row.cells[0] for row in self.sample]
        is_wider = {len(row.cells) for row in self.sample} == {len(header.cells) + 1}
        are_distinct = len(set(names)) == len(names)
        has_a_last_column = any(row.cells[-1] for row in self.sample)
        if not (is_wider and are_distinct and has_a_last_column):
            return False
        are_numbered = len(names) > 1 and all(map(str.isdecimal, names))
        if are_numbered or self.titles[-1].text.startswith('"'):
            return True
        known = [at for at, name in enumerate(header.cells) if self.subject.heading.fullmatch(name)]
        return all(self._holds_numbers(at) != self._holds_numbers(at + 1) for at in known)

    def _settle_header(self, header: Row) -> None:
        if self._has_row_names(header):
            self.header = header = Row(header.number, ["", *header.cells])
        names = [name for name in header.cells if name]
        is_pandas = names == list(map(str, range(len(names))))
        if is_pandas or any(map(self.subject.heading.fullmatch, names)):
            return
        for place, name in enumerate(header.cells):
            if NUMBER.fullmatch(name) and self._holds_numbers(place):
                cause = (
                    f"{name[:20]!r} is a number above a column of numbers, so this is no header, "
                    "and may be a damaged row. If it is a title, start it with #"
                )
                raise bad_line(self.name, header.number, cause)

    def _rows(self, lines: Iterator[Line]) -> Iterator[Row]:
        for line in lines:
            if self.is_comment(line):
                continue
            text = line.text
            joined = 1  # lines
            while is_unclosed(text, self.separator):
                following = next(lines, None)
                joined += 1
                if following is None or joined > _MOST_JOINED:
                    raise bad_line(self.name, line.number, "a quote is opened, and never closed")
                text = f"{text} {following.text}"
            cells = cells_of(text, self.separator)
            if len(cells) == 1 and self.width > 1:  # a line that was typed by hand
                cells = cells_of(text, self._record_separator(text) or self.separator)
            if any(cells):
                yield Row(line.number, cells)


def _fits(widths: list[int], names: list[str]) -> bool:
    """Whether the first row, if any, has a cell for each name, and perhaps its own name."""
    return all(width - len(names) in (0, 1) for width in widths)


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
    place = len(notes)
    table._rest = table._rows(chain(first, rest))
    held = 0
    for row in islice(table._rest, SAMPLE):
        table.sample.append(row)
        if (held := held + sum(map(len, row.cells))) > CHUNK:
            break
    if table.header:
        table._settle_header(table.header)
    header = table.header.number if table.header and table.width > 1 else None
    titles = (title for title in table.titles if title.number != header)
    notes[place:place] = (_skipped(name, title, "a title or header") for title in titles)
    return table
