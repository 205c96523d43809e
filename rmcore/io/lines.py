"""The lines of a file, in bounded memory. Every reader of text gets them here."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple, TextIO

from rmcore.errors import InputError
from rmcore.io.progress import Progress

CHUNK = 1 << 20  # characters
_PADDING = " \ufeff\x1a"  # a joined file can have a BOM in the middle
_GAP = re.compile(r"\n\s{16,}")  # blank lines enough to be worth skipping at once


class Line(NamedTuple):
    number: int  # from 1
    text: str


def bad_line(name: str, number: int, cause: str) -> InputError:
    return InputError(f"{name}, line {number}: {cause}")


def report_place(file: IO[Any], name: str, progress: Progress | None) -> None:
    if progress:
        with suppress(OSError):  # a pipe has no position
            done = os.lseek(file.fileno(), 0, os.SEEK_CUR)
            total = os.fstat(file.fileno()).st_size
            progress(f"reading {os.path.basename(name)}: bytes", done, total)


def chunks_of(file: TextIO, name: str, progress: Progress | None) -> Iterator[str]:
    report_place(file, name, progress)
    while chunk := file.read(CHUNK):
        yield chunk
        report_place(file, name, progress)


def blocks_of(chunks: Iterable[str], first: int = 1) -> Iterator[Line]:
    """Runs of whole lines, each with the number of its first. A long line comes in parts, alone."""
    rest = ""
    for chunk in chunks:
        whole, newline, rest = (rest + chunk).rpartition("\n")
        if newline:
            if whole.strip():
                yield Line(first, whole)
            first += whole.count("\n") + 1
        if len(rest) > CHUNK:
            yield Line(first, rest)
            rest = ""
    if rest:
        yield Line(first, rest)


def _without_gaps(block: Line) -> Iterator[Line]:
    number, text = block
    start = 0
    has_many_breaks = text.count("\n") > len(text) // 16  # with fewer, a search costs more
    gaps = _GAP.finditer(text) if has_many_breaks else ()
    for gap in gaps:
        yield Line(number, text[start : gap.start()])
        stop = text.rfind("\n", gap.start(), gap.end()) + 1
        number += text.count("\n", start, stop)
        start = stop
    yield Line(number, text[start:])


def lines_in(blocks: Iterable[Line], cells: bool = False) -> Iterator[Line]:
    """The lines that are not blank, trimmed. The parts of a long line have the same number.

    With `cells`, tabs are kept, since one at the start of a line stands for an empty cell.
    """
    padding = _PADDING if cells else _PADDING + "\t"
    for block in blocks:
        for first, run in _without_gaps(block):
            for number, line in enumerate(run.split("\n"), first):
                if text := line.strip(padding):
                    yield Line(number, text)


def numbered_lines(chunks: Iterable[str], first: int = 1, cells: bool = False) -> Iterator[Line]:
    return lines_in(blocks_of(chunks, first), cells)
