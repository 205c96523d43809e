"""Reading a file that has one order a line, in batches."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, count
from typing import TextIO

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError
from rmcore.feasibility.checks.line_scan import ODD, ORDER, letter_table, scan_lines
from rmcore.feasibility.kernel.order_check import first_non_order
from rmcore.feasibility.terms import terms_of
from rmcore.io.titles import Line, bad_line, is_comment, skipped, split_titles
from rmcore.orders.models import Words
from rmcore.orders.parsing import order_in, parse_order, reading_note, words_of

_CHUNK = 1 << 21  # characters; also the longest line
_CHAIN = re.compile(r"(?<!\w)\w++(?:\s*+<\s*+\w++)++")
_GRAM = re.compile(r"(?i)[ACGTU]{2,}|[0-9][0-9a-z]*")
_COMMENT = re.compile(r"(?<!^)#.*")


def _bare(line: str) -> str:
    """A line less its comment and its padding."""
    line = line.lstrip(" \t\ufeff")
    return "" if is_comment(line) else _COMMENT.sub("", line).strip(" \t\n,;\"'\ufeff\x1a")


def _order_text(line: str) -> str:
    """Of a line with one chain of '<' among other cells, that chain."""
    line = _bare(line)
    chains = _CHAIN.findall(line)
    return chains[0] if len(chains) == 1 and re.search("[,;\t]", line) else line


def _is_order(text: str, q: int | None, l: int | None) -> bool:
    """Whether a line is meant as an order, of any size and however badly."""
    words = re.findall(r"\w+", text[:100_000])
    with suppress(InputError):
        return bool(parse_order(text, q, l))
    grams = sum(bool(_GRAM.fullmatch(word)) for word in words)
    return "<" in text or 2 * grams > len(words)


def _is_column_numbers(text: str) -> bool:
    """The header that pandas gives to a matrix."""
    words = re.split("[,;\t]", text)
    return len(words) > 1 and words == list(map(str, range(len(words))))


class OrderLines:
    """The orders of a file, which all have the size of the first."""

    def __init__(
        self, file: TextIO, name: str, q: int | None, l: int | None, forbid: Words, fold: bool
    ) -> None:
        self._file = file
        self._name = name
        self._head: list[str] = []
        self._column: tuple[int, str] | None = None  # the place and delimiter of one headed "order"
        titles, lines = split_titles(self._opening(), partial(_is_order, q=q, l=l))
        first, second = next(lines, None), next(lines, None)
        if first is None:
            start = "".join(f": line {line.number} is {line.text[:40]!r}" for line in titles[:1])
            raise InputError(f"{name} holds no order{start}")
        doubts = []
        if second and _is_column_numbers(first.text):
            if re.search(r"(?i)[a-z<]|\b0[0-9]", second.text):
                titles.append(first)
                first = second
            else:
                doubts = skipped(name, [first], "an order, though it may be a header")
        if titles and "<" not in first.text:
            self._find_column(self._head[titles[-1].number - 1])
        for title in titles:
            self._head[title.number - 1] = "\n"
        text = self._text(self._head[first.number - 1])
        try:
            self.size = parse_order(text, q, l, forbid=forbid, fold=fold)[0]
        except InputError as error:
            raise bad_line(name, first.number, str(error)) from None
        note = reading_note(words_of(text), self.size, l)
        self.notes = [*filter(None, [note]), *skipped(name, titles), *doubts]

    def _opening(self) -> Iterator[Line]:
        """The lines that hold something. All that are read are kept, to be read again."""
        for number in count(1):
            line = self._file.readline(_CHUNK)
            if not line:
                return
            if len(line) == _CHUNK:
                raise bad_line(self._name, number, f"a line may have up to {_CHUNK:,} characters")
            text = _bare(line)
            self._head.append(line if text else "\n")
            if text:
                yield Line(number, text)

    def _find_column(self, header: str) -> None:
        for delimiter in ",;\t":
            names = [name.strip(' "\n').lower() for name in header.split(delimiter)]
            if len(names) > 1 and "order" in names:
                self._column = names.index("order"), delimiter

    def _text(self, line: str) -> str:
        if self._column is None or not _bare(line):
            return _order_text(line)
        place, delimiter = self._column
        with suppress(csv.Error, IndexError):
            return next(csv.reader([line], delimiter=delimiter))[place] or line
        return line

    def _parse(self, number: int, text: str) -> Array:
        try:
            return np.array(order_in(self.size, text))
        except InputError as error:
            raise bad_line(self._name, number, str(error)) from None

    def _chunks(self) -> Iterator[bytes]:
        for text in chain(["".join(self._head)], iter(lambda: self._file.read(_CHUNK), "")):
            rest = "" if text.endswith("\n") else self._file.readline(_CHUNK)
            if len(rest) == _CHUNK:
                raise InputError(f"{self._name} has a line of over {_CHUNK:,} characters")
            yield (text + rest).removesuffix("\n").encode() + b"\n"

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        """Batches of line numbers, from 1, and their orders."""
        size = self.size
        grams = len(size.ranked)
        values = letter_table(self.size)
        first = 1
        for chunk in self._chunks():
            text = np.frombuffer(chunk, np.uint8)
            ends = np.flatnonzero(text == ord("\n"))
            orders = np.empty((len(text) // (grams * (size.l + 1)) + 1, grams), np.uint16)
            kinds = np.empty(len(ends), np.uint8)
            scan_lines(text, ends, values, size.q, size.l, orders, kinds)
            lines = np.flatnonzero(kinds == ORDER)
            yield self._completed(chunk, first, kinds, lines, orders[: len(lines)])
            first += len(ends)

    def _completed(
        self, chunk: bytes, first: int, kinds: Array, lines: Array, orders: Array
    ) -> tuple[Array, Array]:
        """Add the lines that the scan left, read one at a time. The first bad line raises."""
        repeating = first_non_order(terms_of(self.size).edge_of.take(orders))
        odd = np.union1d(
            np.flatnonzero(kinds == ODD), lines[repeating:][:1] if repeating >= 0 else lines[:0]
        )
        if not len(odd):
            return lines + first, orders
        texts = chunk.decode().split("\n")
        more = {}
        for line in odd.tolist():
            if text := self._text(texts[line]):
                more[line] = self._parse(first + line, text)
        lines = np.array([*lines, *more], np.int64)
        orders = np.vstack([orders, *more.values()]).astype(np.uint16)
        return np.sort(lines) + first, orders[lines.argsort()]
