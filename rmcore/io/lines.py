"""The lines of a read file, in bounded memory."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, Any, TextIO

from rmcore.io.progress import Progress
from rmcore.io.titles import Line

CHUNK = 1 << 20  # characters
_PADDING = " \ufeff\x1a"  # a joined file can have a BOM in the middle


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


def numbered_lines(chunks: Iterable[str], first: int = 1, cells: bool = False) -> Iterator[Line]:
    """The lines that are not blank, trimmed. A long line comes in parts with the same number.

    With `cells`, tabs are kept, since one at the start of a line stands for an empty cell.
    """
    padding = _PADDING if cells else _PADDING + "\t"
    rest = ""
    for chunk in chunks:
        *lines, rest = (rest + chunk).split("\n")
        whole = len(lines)
        if len(rest) > CHUNK:
            lines = [*lines, rest]
            rest = ""
        for number, line in enumerate(lines, first):
            if text := line.strip(padding):
                yield Line(number, text)
        first += whole
    if text := rest.strip(padding):
        yield Line(first, text)
