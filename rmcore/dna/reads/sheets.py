"""Reading order sheets: CSV or TSV with a column of sequences."""

import csv
import re
from collections.abc import Iterable, Iterator

from rmcore.dna.reads.records import DNA, Piece, SequenceRule
from rmcore.errors import InputError
from rmcore.io.lines import CHUNK
from rmcore.io.titles import Line, bad_line, is_comment, skipped, split_titles

_HEADING = re.compile(r"((oligo|dna)[ _]?)?seq(uence)?([ _]*[(\[]?5[^0-9]{1,9}3.{,3})?")
_LONG_SEQUENCE = re.compile(f"(?i)[{DNA}]{{20}}")
_MOST_NAMED = 10


def delimiter_of(text: str) -> str:
    return next((mark for mark in "\t;," if mark in text), ",")


def cells_of(text: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter))]
    except csv.Error:  # a cell past the module's limit
        return [cell.strip('" ') for cell in text.split(delimiter)]


def sequence_columns(text: str) -> list[int]:
    """The places of the cells that could head the sequences."""
    cells = [cell.lower() for cell in cells_of(text[:1000], delimiter_of(text))]
    exact = [place for place, cell in enumerate(cells) if cell == "sequence"]
    return exact or [place for place, cell in enumerate(cells) if _HEADING.fullmatch(cell)]


def _uncommented(lines: Iterable[Line]) -> Iterator[Line]:
    """Some tools put a # before the header."""
    for line in lines:
        is_header = line.text[0] == "#" and line.text[1:2] != " " and sequence_columns(line.text)
        yield line._replace(text=line.text.lstrip("#")) if is_header else line


def sheet(lines: Iterable[Line], rule: SequenceRule, notes: list[str]) -> Iterator[Piece]:
    """The cells beside the sequence are the name."""
    titles, rows = split_titles(
        _uncommented(lines),
        lambda text: bool(sequence_columns(text) or _LONG_SEQUENCE.search(text)),
    )
    header = next(rows, None)
    if header is None or not (columns := sequence_columns(header.text)):
        raise InputError(f"{rule.name} has no column that is headed 'sequence' above its rows")
    if len(columns) > 1:
        raise bad_line(rule.name, header.number, "two columns are headed as the sequence")
    notes += skipped(rule.name, titles)
    (column,) = columns
    delimiter = delimiter_of(header.text)
    width = len(cells_of(header.text, delimiter))
    last = header.number
    passed = []
    for line in rows:
        if line.number == last:
            raise bad_line(rule.name, last, f"write a read of over {CHUNK:,} letters as FASTA")
        last = line.number
        cells = cells_of(line.text, delimiter)
        if not any(cells) or (is_comment(line.text) and len(cells) < width):
            continue
        if any(cells[width:]) and not is_comment(line.text):
            cause = (
                f"the row has {len(cells)} cells and the header {width}, so columns may be shifted"
            )
            raise bad_line(rule.name, last, cause)
        if column >= len(cells):
            raise bad_line(rule.name, last, "the row has no sequence")
        if is_comment(line.text) or not cells[column]:
            passed.append(Line(last, line.text[:60]))
        else:
            letters = rule.letters(last, cells.pop(column))
            yield " ".join(cells), letters, True
    notes += skipped(rule.name, passed[:_MOST_NAMED], "a comment, or a row with no sequence")
    if len(passed) > _MOST_NAMED:
        notes.append(f"So were {len(passed) - _MOST_NAMED:,} more lines.")
