"""Reading a text file that has one order a line, in batches."""

import re
from collections.abc import Callable, Iterator
from itertools import islice, tee
from typing import TextIO

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError
from rmcore.feasibility.checks.line_scan import ODD, ORDER, letter_table, scan_lines
from rmcore.feasibility.kernel.order_check import first_non_order
from rmcore.feasibility.terms import terms_of
from rmcore.io import columns
from rmcore.io.cells import SEPARATORS, cells_of
from rmcore.io.columns import Choice, Role
from rmcore.io.lines import CHUNK, Line, bad_line, blocks_of, chunks_of, lines_in
from rmcore.io.tables import Subject, read_table
from rmcore.orders.grams import Order, Size
from rmcore.orders.parsing import are_numbers, order_in, reading_note, words_of

_HEADING = re.compile("(?i)order")
_GRAM = re.compile(r"(?i)[ACGTU]+|[0-9][0-9a-z]*")
_REMARK = re.compile(r"\s#.*")
_PADDING = " \t,;\"'\ufeff\x1a"
_BATCH_GRAMS = 1 << 19

Parse = Callable[..., tuple[Size, Order]]


def _has_grams(cell: str) -> bool:
    """Whether some text is meant as an order, of any size and however badly."""
    words = re.findall(r"\w+", cell[:100_000])
    grams = [word for word in words if _GRAM.fullmatch(word)]
    is_listed = len(words) > 2 and 2 * len(grams) > len(words)
    return (len(words) > 1 and "<" in cell) or is_listed


def _is_record(cells: list[str]) -> bool:
    return any(map(_has_grams, cells)) or _has_grams(" ".join(cells))


_ORDERS = Role("orders", _HEADING, _has_grams)


def _is_column_numbers(cells: list[str]) -> bool:
    """The header that pandas gives to a matrix."""
    return len(cells) > 1 and cells == list(map(str, range(len(cells))))


class OrderLines:
    """The orders of a file, which all have the size of the first.

    Either one column holds them, or each is a whole line.
    """

    def __init__(
        self, file: TextIO, name: str, parse: Parse, l: int | None, column: Choice
    ) -> None:
        self.notes: list[str] = []
        self._name = name
        self._blocks, ahead = tee(blocks_of(chunks_of(file, name, None)))
        lines = (
            line._replace(text=self._unremarked(line.text)) for line in lines_in(ahead, cells=True)
        )
        self._table = table = read_table(lines, name, Subject(_HEADING, _is_record), self.notes)
        if not table.sample:
            start = "".join(f": line {at} is {text[:40]!r}" for at, text in table.titles[:1])
            raise InputError(f"{name} holds no order{start}")
        self._place = self._find_column(column)
        if self._place is None:
            self._drop_column_numbers()
        number, cells = table.sample[0]
        text = (
            table.separator.join(cells)
            if self._place is None
            else table.sample[0].cell(self._place)
        )
        self._first = number
        try:
            self.size = parse(text)[0]
        except InputError as error:
            raise bad_line(name, number, str(error)) from None
        self._is_numbered = are_numbers(words_of(text))
        self.notes[:0] = filter(None, [reading_note(words_of(text), self.size, l)])
        if self._place is None:
            table.release()
        else:
            self._blocks = iter(())

    @staticmethod
    def _unremarked(text: str) -> str:
        """An order may be followed by a comment."""
        found = _REMARK.search(text)
        return text[: found.start()] if found and _has_grams(text[: found.start()]) else text

    def _find_column(self, column: Choice) -> int | None:
        table = self._table
        chosen = columns.chosen_places(table, column)
        has_one = columns.headed(table, _ORDERS) or any(map(_has_grams, table.sample[0].cells))
        if not chosen and (table.width == 1 or not has_one):
            return None
        place = columns.pick(table, _ORDERS, chosen)
        columns.say_used(table, {place: _ORDERS})
        return place

    def _drop_column_numbers(self) -> None:
        table = self._table
        if table.header and table.width > 1:
            table.pass_over(table.titles[-1], "a title or header")
        if len(table.sample) > 1 and _is_column_numbers(table.sample[0].cells):
            first, second = (
                Line(at, table.separator.join(cells)) for at, cells in table.sample[:2]
            )
            if re.search(r"(?i)[a-z<]|\b0[0-9]", second.text):
                table.pass_over(first, "a title or header")
                del table.sample[0]
            elif table.separator != " ":
                table.pass_over(first, "an order, though it may be a header")

    def _order(self, number: int, text: str) -> Order:
        try:
            if are_numbers(words_of(text)) and not self._is_numbered:
                raise InputError(
                    f"it has numbers, and line {self._first} has grams. If that is a header over "
                    f"ranks or counts, write each row as an order: grams from least to most "
                    f"frequent"
                )
            return order_in(self.size, text)
        except InputError as error:
            raise bad_line(self._name, number, str(error)) from None

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        """Batches of line numbers, from 1, and their orders."""
        if self._place is None:
            yield from map(self._scanned, self._blocks)
            self._table.close()
            return
        rows = columns.checked_rows(self._table, [_ORDERS])
        while batch := list(islice(rows, 1 + _BATCH_GRAMS // self.size.grams)):
            orders = [self._order(row.number, row.cell(self._place)) for row in batch]
            yield np.array([row.number for row in batch]), np.array(orders, np.uint16)

    def _scanned(self, block: Line) -> tuple[Array, Array]:
        """A compiled scan takes the lines that are only grams. The first bad line raises."""
        size = self.size
        grams = len(size.ranked)
        text = np.frombuffer(block.text.encode() + b"\n", np.uint8)
        ends = np.flatnonzero(text == ord("\n"))
        orders = np.empty((len(text) // (grams * (size.l + 1)) + 1, grams), np.uint16)
        kinds = np.empty(len(ends), np.uint8)
        letters = letter_table(size, digits=self._is_numbered or size.l > 1)
        scan_lines(text, ends, letters, size.q, size.l, orders, kinds)
        numbers = np.flatnonzero(kinds == ORDER) + block.number
        orders = orders[: len(numbers)][numbers >= self._first]
        numbers = numbers[numbers >= self._first]
        repeating = first_non_order(terms_of(size).edges(orders))
        odd = set((np.flatnonzero(kinds == ODD) + block.number).tolist())
        odd |= {int(numbers[repeating])} if repeating >= 0 else set()
        if not odd:
            return numbers, orders
        texts = block.text.split("\n")
        lines = (Line(at, texts[at - block.number]) for at in sorted(odd) if at >= self._first)
        more = {
            line.number: self._order(line.number, found)
            for line in lines
            if (found := self._text(line))
        }
        numbers = np.array([*numbers, *more], np.int64)
        orders = np.vstack([orders, *more.values()]).astype(np.uint16)
        return np.sort(numbers), orders[numbers.argsort()]

    def _text(self, line: Line) -> str:
        """The order in a line that is more than grams. It may be the only cell that fits."""
        if len(line.text) > CHUNK:
            raise bad_line(self._name, line.number, f"a line may have up to {CHUNK:,} characters")
        text = line.text.lstrip(" \t\ufeff")
        if self._table.is_comment(Line(line.number, text)):
            return ""
        text = self._unremarked(text).strip(_PADDING)
        if "<" not in text:
            return text
        for separator in SEPARATORS:
            cells = cells_of(text, separator)
            fitting = [cell for cell in cells if _has_grams(cell)]
            if len(cells) > 1 and len(fitting) == 1:
                self._table.pass_over(Line(line.number, text), "an order among other cells")
                return fitting[0]
        return text
