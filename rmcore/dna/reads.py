"""Reading FASTA and FASTQ."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from rmcore.errors import InputError
from rmcore.text import Source, name_of, open_text


class _Lines(io.RawIOBase):
    """Lines of text as the stream of ASCII that dnaio expects."""

    def __init__(self, lines: Iterator[str]) -> None:
        self._lines, self._waiting = lines, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._waiting:
            text = "".join(f"{line}\n" for line in islice(self._lines, 1024))
            self._waiting = memoryview(text.encode("ascii", "replace"))
        given, self._waiting = self._waiting[: len(buffer)], self._waiting[len(buffer) :]
        buffer[: len(given)] = given
        return len(given)


def clean_lines(source: Source) -> Iterator[str]:
    """The lines that are not blank, trimmed. A joined file can have a BOM in the middle."""
    with open_text(source) as file:
        yield from filter(None, (line.strip(" \t\n\ufeff\x1a") for line in file))


def _with_empty_reads(lines: Iterator[str]) -> Iterator[str]:
    """Put back the two blank lines of a FASTQ read that was trimmed to nothing."""
    for header in lines:
        second = next(lines, "")
        empty = second.startswith("+")
        yield from (header, "", second, "") if empty else (header, second, *islice(lines, 2))


def parse_reads(lines: Iterable[str], name: str) -> Iterator[tuple[str, str]]:
    """Each record's name and letters."""
    import dnaio

    rest = iter(lines)
    first = next((line for line in rest if line[0] not in "#;"), None)
    if first is None:
        return
    if first[0] not in ">@":
        raise InputError(f"{name} is neither FASTA nor FASTQ: it starts with {first[:30]!r}")
    rest, done = chain([first], rest), 0
    stream: Any = io.BufferedReader(_Lines(rest if first[0] == ">" else _with_empty_reads(rest)))
    try:
        for record in (dnaio.FastaReader if first[0] == ">" else dnaio.FastqReader)(stream):
            yield record.name, "".join(record.sequence.split())
            done += 1
    except dnaio.FileFormatError as error:
        cause = " ".join(str(error.message).split())
        raise InputError(f"{name}, record {done + 1}, is cut short or malformed: {cause}") from None


def read_records(source: Source) -> Iterator[tuple[str, str]]:
    return parse_reads(clean_lines(source), name_of(source))
