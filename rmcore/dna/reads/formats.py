"""Telling what a file holds from its opening lines. What stays in doubt is refused."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice

from rmcore.dna.reads import bam, count_tables, records, sheets
from rmcore.dna.reads.records import Piece, SequenceRule
from rmcore.errors import one_of
from rmcore.io.lines import chunks_of, numbered_lines
from rmcore.io.progress import Progress
from rmcore.io.text import Source, as_text, name_of, open_bytes
from rmcore.io.titles import MOST_TITLES, Line, bad_line, is_comment
from rmcore.orders.grams import Size

FORMATS = ("fasta", "fastq", "csv", "lines", "table")
_SAM = re.compile(r"@(HD\tVN|SQ\tSN|RG\tID|PG\tID):|CRAM[\x01-\x04]|[^\t]++\t\d++\t([^\t]*+\t){8}")
_LONGEST_KMER = 64
_HEAD_CHARACTERS, _HEAD_LINES = 1 << 20, 1000


@dataclass(frozen=True)
class Opened:
    """What a file holds: the pieces of its records, or else the lines of a table."""

    pieces: Iterable[Piece] = ()
    table: Iterable[Line] | None = None


@contextmanager
def open_input(
    source: Source,
    size: Size | None,
    format: str | None,
    notes: list[str],
    progress: Progress | None,
) -> Iterator[Opened]:
    """With no `size`, the file is known to hold reads. `notes` names any unused lines."""
    if format is not None:
        one_of("the format", format, FORMATS)
    name = name_of(source)
    with open_bytes(source) as data:
        if data.peek(4).startswith(bam.MAGIC):
            yield Opened(bam.bam(data, name, progress))
            return
        with as_text(data, name) as file:
            start = file.read(_HEAD_CHARACTERS)
            head = list(islice(numbered_lines([start]), _HEAD_LINES))
            format = format or _format_of(head, name, size)
            chunks = chain([start], chunks_of(file, name, progress))
            yield _parsed(format, chunks, SequenceRule(name, size.q if size else 4), notes)


def _parsed(format: str, chunks: Iterable[str], rule: SequenceRule, notes: list[str]) -> Opened:
    if format == "fastq":
        return Opened(records.fastq(chunks, rule))
    lines = numbered_lines(chunks, cells=format in ("csv", "table"))
    if format == "table":
        return Opened(table=lines)
    if format == "csv":
        return Opened(sheets.sheet(lines, rule, notes))
    return Opened((records.fasta if format == "fasta" else records.plain)(lines, rule))


def read_records(
    source: Source, notes: list[str] | None = None, progress: Progress | None = None
) -> Iterator[tuple[str, str]]:
    """The name and letters of each read of DNA."""
    with open_input(source, None, None, [] if notes is None else notes, progress) as opened:
        yield from records.whole_reads(opened.pieces, name_of(source))


def _format_of(head: list[Line], name: str, size: Size | None) -> str:
    content = [(number, text) for number, text in head if not is_comment(text)]
    if not any(sheets.sequence_columns(text) for _, text in content[: MOST_TITLES + 1]):
        content = [
            (number, text) for number, text in content if text[0] != ";"
        ]  # old FASTA's comment
    if not content:
        return "table" if size and any(count_tables.is_row(size, t) for _, t in head) else "fasta"
    number, first = content[0]
    texts = [text for _, text in content]
    if _SAM.match(first[:100_000]):
        raise bad_line(name, number, f"this is SAM or CRAM. {bam.ADVICE}")
    if first[0] == "@":
        return "fastq"
    if first[0] == ">":
        return _fasta_or_dump(texts, name, number, size.l) if size else "fasta"
    opening = [text for _, text in head[: 2 * MOST_TITLES] if not text.startswith("# ")]
    is_sheet = any(map(sheets.sequence_columns, opening))
    if size and _is_table(size, texts[: MOST_TITLES + 1], is_sheet):
        return "table"
    if is_sheet:
        return "csv"
    bare = not first.upper().strip(records.DNA)
    if bare and size is None:
        return "lines"
    hint = " For one read a line, give --format lines." if bare else ""
    known = "FASTA nor FASTQ nor a table of counts" if size else "FASTA nor FASTQ"
    raise bad_line(name, number, f"the file is neither {known}: it starts {first[:30]!r}.{hint}")


def _is_table(size: Size, texts: list[str], is_sheet: bool) -> bool:
    """A sheet's rows may be numbered, so under its header a row needs a gram and then a count."""
    if is_sheet:
        counted = re.compile(rf"(?<!\w)[A-Za-z]{{{size.l}}}\W++[0-9]")
        texts = [text for text in texts if counted.search(text)]
    elif any(map(count_tables.named_columns, texts)):
        return True
    return any(count_tables.is_row(size, text) for text in texts)


def _fasta_or_dump(texts: list[str], name: str, number: int, l: int) -> str:
    """Jellyfish's default dump is FASTA whose names are counts, and whose k-mers never repeat."""
    names = texts[::2]
    words = texts[1::2]
    numbered = all(re.fullmatch(">[0-9]{1,18}", one) for one in names)
    if not numbered or not words or any(word[0] == ">" for word in words):
        return "fasta"
    lengths = [len(word) for word in words]
    if 2 * lengths.count(l) > len(lengths):
        return "table"
    k = lengths[0]
    counting = [int(one[1:]) - at for at, one in enumerate(names)]
    if len(set(lengths)) > 1 or len(set(words)) < len(words) or k > _LONGEST_KMER:
        return "fasta"
    serial = len(set(counting)) == 1 and counting[0] <= 1
    if serial or (k > 6 and (len(names) < 8 or len(set(names)) == len(names))):
        return "fasta"
    cause = f"this looks like a table that counts {k}-mers, and l is {l}"
    raise bad_line(name, number, f"{cause}. If it holds reads, give --format fasta")
