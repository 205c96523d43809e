"""Reading a file that has one order a line, in batches."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import TextIO

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.errors import InputError
from rmcore.feasibility.kernel.stages import first_non_order
from rmcore.orders.grams import DIGITS, Size, parse_order

_CHUNK = 1 << 21  # characters; also the longest line
_GAP, _OTHER = 254, 255
_BLANK, _ORDER, _ODD = range(3)
_CHAIN = re.compile(r"\w++(?:\s*+<\s*+\w++)++")


def _values(size: Size) -> Array:
    values = np.full(256, _OTHER, np.uint8)
    values[list(b" \t<,;\"'")] = _GAP
    for alphabet in (DIGITS[: size.q], size.letters.lower(), size.letters.upper()):
        values[list(alphabet.encode())] = range(size.q)
    return values


@compiled
def _scan(
    text: Array, ends: Array, values: Array, q: int, l: int, orders: Array, kinds: Array
) -> None:
    """Read each line that is only grams and gaps. `orders` has a row for every line long enough."""
    start = row = 0
    for line in range(len(ends)):
        words = letters = gram = 0
        odd = False
        for at in range(start, ends[line] + 1):
            value = values[text[at]] if at < ends[line] else _GAP
            if value < _GAP:
                letters = letters + 1
                gram = gram * q + value
            elif value == _OTHER or (letters and (letters != l or words == orders.shape[1])):
                odd = True
                break
            elif letters:
                orders[row, words] = gram
                words = words + 1
                letters = 0
                gram = 0
        whole = not odd and words == orders.shape[1]
        kinds[line] = _ORDER if whole else _ODD if odd or words else _BLANK
        start = ends[line] + 1
        row = row + whole


def _order_text(line: str) -> str:
    """A line less its comment and, if one cell is a chain with '<', less its other cells."""
    line = line.partition("#")[0].strip(" \t\n,;\"'\ufeff\x1a")
    chains = _CHAIN.findall(line)
    return chains[0] if len(chains) == 1 and re.search("[,;\t]", line) else line


def _opening(file: TextIO) -> tuple[list[str], list[int]]:
    """The lines up to the fifth that is no blank or comment, and the places of those five."""
    lines, places = list[str](), list[int]()
    while len(places) < 5 and (line := file.readline(_CHUNK)):
        if _order_text(line):
            places.append(len(lines))
        lines.append(line if _order_text(line) else "\n")
    return lines, places


def _size_of(texts: list[str], q: int | None, l: int | None) -> Size | None:
    """A header of column numbers reads as an order at l = 1, so the longer grams decide."""
    sizes = []
    for text in texts:
        with suppress(InputError):
            sizes.append(parse_order(text, q, l)[0])
    return max(sizes, key=lambda size: size.l, default=None)


def _is_header(size: Size, text: str) -> bool:
    words = re.findall(r"\w+", text)
    spelt = 0
    for word in words:
        with suppress(InputError):
            spelt += size.index(word) >= 0
    return "<" not in text and 2 * spelt < len(words)


class OrderLines:
    """The orders of a file, which all have the size of the first."""

    def __init__(self, file: TextIO, name: str, q: int | None, l: int | None) -> None:
        self._file, self._name = file, name
        self._head, places = _opening(file)
        texts = [_order_text(self._head[place]) for place in places]
        if not texts:
            raise InputError(f"{name} holds no order")
        size = _size_of(texts, q, l)
        if size is None:
            at = next((at for at, text in enumerate(texts) if "<" in text), 0)
            size = self._parse(places[at] + 1, texts[at], q, l)[0]
        for place, text in zip(places, texts, strict=True):
            if not _is_header(size, text):
                break
            self._head[place] = "\n"
        self.size = size

    def _parse(self, number: int, text: str, q: int | None, l: int | None) -> tuple[Size, Array]:
        try:
            size, order = parse_order(text, q, l)
        except InputError as error:
            raise InputError(f"{self._name}, line {number}: {error}") from None
        return size, np.array(order)

    def _chunks(self) -> Iterator[bytes]:
        for text in chain(["".join(self._head)], iter(lambda: self._file.read(_CHUNK), "")):
            rest = "" if text.endswith("\n") else self._file.readline(_CHUNK)
            if len(rest) == _CHUNK:
                raise InputError(f"{self._name} has a line of over {_CHUNK:,} characters")
            yield (text + rest).removesuffix("\n").encode() + b"\n"

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        """Batches of line numbers, from 1, and their orders."""
        size = self.size
        values = _values(self.size)
        first = 1
        for chunk in self._chunks():
            text = np.frombuffer(chunk, np.uint8)
            ends = np.flatnonzero(text == ord("\n"))
            orders = np.empty((len(text) // (size.grams * (size.l + 1)) + 1, size.grams), np.uint16)
            kinds = np.empty(len(ends), np.uint8)
            _scan(text, ends, values, size.q, size.l, orders, kinds)
            lines = np.flatnonzero(kinds == _ORDER)
            yield self._completed(chunk, first, kinds, lines, orders[: len(lines)])
            first += len(ends)

    def _completed(
        self, chunk: bytes, first: int, kinds: Array, lines: Array, orders: Array
    ) -> tuple[Array, Array]:
        """Add the lines that the scan left, read one at a time. The first bad line raises."""
        repeating = first_non_order(orders)
        odd = np.union1d(
            np.flatnonzero(kinds == _ODD), lines[repeating:][:1] if repeating >= 0 else lines[:0]
        )
        if not len(odd):
            return lines + first, orders
        texts = chunk.decode().split("\n")
        more = {}
        for line in odd.tolist():
            if text := _order_text(texts[line]):
                more[line] = self._parse(first + line, text, self.size.q, self.size.l)[1]
        lines = np.array([*lines, *more], np.int64)
        orders = np.vstack([orders, *more.values()]).astype(np.uint16)
        return np.sort(lines) + first, orders[lines.argsort()]
