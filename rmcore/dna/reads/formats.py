"""Telling what a file holds from its opening lines. What stays in doubt is refused."""

import re
from collections.abc import Iterator
from itertools import chain

from rmcore.dna.reads import count_tables, records
from rmcore.dna.reads.lines import CHUNK, Line, bad_line, numbered_lines
from rmcore.errors import one_of
from rmcore.io.progress import Progress
from rmcore.io.text import Source, name_of
from rmcore.orders.grams import Size

FORMATS = (*records.PARSERS, "table")
_SAM = re.compile(
    r"@(HD\tVN|SQ\tSN|RG\tID|PG\tID):|BAM\x01|CRAM[\x01-\x04]|[^\t]+\t\d+\t(.*?\t){8}"
)
_LONGEST_KMER = 64


def open_input(
    source: Source, size: Size | None, format: str | None, progress: Progress | None
) -> tuple[str, Iterator[Line]]:
    """A file's format and its lines. With no `size`, the file is known to hold reads."""
    if format is not None:
        one_of("the format", format, FORMATS)
    lines = numbered_lines(source, progress)
    head = []
    held = 0
    for line in lines:
        head.append(line)
        if (held := held + len(line[1]) + 1000) > CHUNK:
            break
    return format or _format_of(head, name_of(source), size), chain(head, lines)


def read_records(source: Source, progress: Progress | None = None) -> Iterator[tuple[str, str]]:
    """The name and letters of each read of DNA."""
    format, lines = open_input(source, None, None, progress)
    name = name_of(source)
    return records.whole_reads(records.PARSERS[format](lines, records.Rule(name, 4)), name)


def _format_of(head: list[Line], name: str, size: Size | None) -> str:
    content = [(number, text) for number, text in head if text[0] not in "#;"]
    if not content:
        return "table" if size and any(count_tables.is_row(size, t) for _, t in head) else "fasta"
    (number, first) = content[0]
    texts = [text for _, text in content]
    if _SAM.match(first[:100_000]):
        cause = "this is SAM, BAM or CRAM. Convert it with: samtools fastq FILE > reads.fastq"
        raise bad_line(name, number, cause)
    if first[0] == "@":
        return "fastq"
    if first[0] == ">":
        return _fasta_or_dump(texts, name, number, size.l) if size else "fasta"
    if size and any(count_tables.is_row(size, text) for text in texts[: count_tables.PREAMBLE + 1]):
        return "table"
    if any(map(records.sequence_column, texts[: count_tables.PREAMBLE])):
        return "csv"
    bare = not first.upper().strip(records.DNA)
    if bare and size is None:
        return "lines"
    hint = " For one read a line, give --format lines." if bare else ""
    known = "FASTA nor FASTQ nor a table of counts" if size else "FASTA nor FASTQ"
    raise bad_line(name, number, f"the file is neither {known}: it starts {first[:30]!r}.{hint}")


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
