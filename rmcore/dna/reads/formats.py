"""Telling what a file holds from its opening lines. What stays in doubt is refused."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, islice, tee

from rmcore.dna.batches import Packed, Read, Reads
from rmcore.dna.layout import names_a_molecule
from rmcore.dna.reads import bam, count_tables, records, sheets
from rmcore.dna.reads.records import Piece, SequenceRule
from rmcore.dna.reads.remarks import Remarks
from rmcore.errors import InputError, one_of
from rmcore.io.columns import Choice, choices
from rmcore.io.lines import CHUNK, Line, bad_line, chunks_of, numbered_lines
from rmcore.io.progress import Progress
from rmcore.io.tables import Subject, Table, read_table
from rmcore.io.text import Source, as_text, name_of, open_bytes
from rmcore.orders.grams import Size

FORMATS = ("fasta", "fastq", "csv", "lines", "table")
_SAM = re.compile(r"@(HD|SQ|RG|PG|CO)(\t|$)|CRAM[\x01-\x04]|[^\t]++\t\d++\t([^\t]*+\t){8}")
_LONGEST_KMER = 64
_HEAD_LINES = 1000


@dataclass(frozen=True)
class Opened:
    """What a file holds: its records in batches or in pieces, or else a table of counts."""

    parts: Iterable[Reads | Piece] = ()
    counts: Table | None = None
    packed: Iterable[Packed] = ()  # these come before the parts

    @property
    def pieces(self) -> Iterator[Piece]:
        return records.in_pieces(self.parts)


@dataclass(frozen=True)
class Reading:
    """How files are to be read. With no `size`, they are known to hold reads."""

    notes: list[str]  # these name anything that goes unused
    size: Size | None = None
    format: str | None = None
    column: Choice = None
    progress: Progress | None = None
    packs: bool = False  # whether reads may come as `Packed`, if their names are no molecule's

    def __post_init__(self) -> None:
        if self.format is not None:
            one_of("the format", self.format, FORMATS)
        object.__setattr__(self, "column", choices(self.column))


@contextmanager
def open_input(source: Source, reading: Reading) -> Iterator[Opened]:
    name = name_of(source)
    remarks = Remarks()
    with open_bytes(source) as data:
        if data.peek(4).startswith(bam.MAGIC):
            yield Opened(bam.bam(data, name, reading.progress, remarks))
        else:
            with as_text(data, name) as file:
                yield _parsed(chunks_of(file, name, reading.progress), name, reading, remarks)
    reading.notes.extend(remarks.notes(name))


def _head(chunks: Iterator[str]) -> list[Line]:
    """The first lines that hold something, up to about one chunk of them."""
    head = []
    held = 0
    for line in islice(numbered_lines(chunks), _HEAD_LINES):
        head.append(line)
        if (held := held + len(line.text)) > CHUNK:
            break
    return head


def _parsed(chunks: Iterator[str], name: str, reading: Reading, remarks: Remarks) -> Opened:
    size = reading.size
    first, chunks = _past_blanks(chunks)
    chunks, ahead = tee(chunks)
    head = [Line(number + first - 1, text) for number, text in _head(ahead)]
    del ahead  # or every chunk would be kept for it
    format = reading.format or _format_of(head, name, size)
    rule = SequenceRule(name, size.q if size else 4)
    if format in ("fasta", "fastq", "lines") and reading.column:
        reading.notes.append(f"{name} has no columns, so --column did not apply to it.")
    if format == "fastq":
        chunks = remarks.from_fastq(chunks)
    if format in ("fasta", "fastq"):
        packs = reading.packs and not any(names_a_molecule(text.encode()) for _, text in head[:9])
        return _sequences(chunks, rule, first, format == "fastq", packs)
    if format == "lines":
        return Opened(records.plain(numbered_lines(chunks, first), rule))
    lines = numbered_lines(chunks, first, cells=True)
    if format == "table" and next((text for _, text in head if text[0] not in "#;"), " ")[0] == ">":
        lines = count_tables.joined_dump(lines)
    table = read_table(lines, name, _subject(size, format), reading.notes)
    if not table.sample:
        raise _unknown(head, name, size)
    if size and format != "csv" and (format == "table" or count_tables.holds_counts(size, table)):
        return Opened(counts=table)
    return Opened(
        sheets.sheet(table, rule, reading.column, once_each=format == "csv", is_strict=bool(size))
    )


def _sequences(
    chunks: Iterator[str], rule: SequenceRule, first: int, is_fastq: bool, packs: bool
) -> Opened:
    lines_before = records_before = 0

    def packed() -> Iterator[Packed]:
        nonlocal chunks, lines_before, records_before
        from rmcore.dna import packing  # it loads numba, which named reads do not need

        chunks, lines_before, records_before = yield from packing.packed(chunks, is_fastq)

    def the_rest() -> Iterator[Reads | Piece]:
        if is_fastq:
            yield from records.fastq(chunks, rule, first + lines_before, records_before)
        else:
            yield from records.fasta(numbered_lines(chunks, first + lines_before), rule)

    return Opened(the_rest(), packed=packed() if packs else ())


def _past_blanks(chunks: Iterator[str]) -> tuple[int, Iterator[str]]:
    """The number of a line, and the chunks from there: the first that holds something."""
    first = 1
    for chunk in chunks:
        if chunk.strip():
            return first, chain([chunk], chunks)
        first += chunk.count("\n")
    return first, chunks


def _subject(size: Size | None, format: str | None) -> Subject:
    if size is None or format == "csv":
        return sheets.SHEET
    counts = count_tables.subject(size)
    if format == "table":
        return counts
    heading = re.compile(
        f"{sheets.SHEET.heading.pattern}|{counts.heading.pattern.removeprefix('(?i)')}"
    )
    return Subject(heading, lambda cells: counts.is_record(cells) or sheets.SHEET.is_record(cells))


def read_records(source: Source, reading: Reading | None = None) -> Iterator[Read]:
    """Each read of DNA."""
    with open_input(source, reading or Reading([])) as opened:
        yield from records.whole_reads(opened.pieces, name_of(source))


def read_packed(source: Source, reading: Reading) -> Iterator[Packed | Reads]:
    """The same reads, many at a time. Those that name no molecule may lose their names."""
    with open_input(source, replace(reading, packs=True)) as opened:
        yield from opened.packed
        yield from records.in_batches(opened.parts, name_of(source))


def read_nameless(sources: Iterable[Source], reading: Reading) -> Iterator[Packed]:
    for batch in chain.from_iterable(read_packed(source, reading) for source in sources):
        yield batch if isinstance(batch, Packed) else Packed.of(batch.letters, batch.copies)


def _unknown(head: list[Line], name: str, size: Size | None, hint: str = "") -> InputError:
    if not head:
        return InputError(f"{name} holds no table")
    number, first = next((line for line in head if line.text[0] != "#"), head[0])
    tables = "a sheet of sequences or a table of counts" if size else "a sheet of sequences"
    cause = (
        f"the file is neither FASTA nor FASTQ, nor {tables} with a row: it starts {first[:30]!r}."
    )
    return bad_line(name, number, cause + hint)


def _format_of(head: list[Line], name: str, size: Size | None) -> str | None:
    """None for a table whose columns must tell."""
    content = [line for line in head if line.text[0] not in "#;"]  # old FASTA's comment is ;
    if not content:
        has_rows = any(re.search("[,;\t ]", line.text.lstrip("#; ")) for line in head)
        return None if has_rows and not all(re.match(r"#\s", text) for _, text in head) else "fasta"
    number, first = content[0]
    texts = [text for _, text in content]
    is_fastq = first[0] == "@" and any(text[0] == "+" for text in texts[2:3])
    if _SAM.match(first[:100_000]) and not is_fastq:
        raise bad_line(name, number, f"this is SAM or CRAM. {bam.ADVICE}")
    if first[0] == "@":
        return "fastq"
    if first[0] == ">":
        return _fasta_or_dump(texts, name, number, size.l) if size else "fasta"
    if first.upper().strip(records.DNA) or sheets.SHEET.heading.fullmatch(first):
        return None
    if size is None:
        return "lines"
    raise _unknown(content, name, size, " For one read a line, give --format lines.")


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
