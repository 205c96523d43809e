"""Reading order sheets: tables with a column of sequences."""

import re
from collections.abc import Iterator

from rmcore.dna.reads.records import DNA, Piece, SequenceRule
from rmcore.io import columns
from rmcore.io.columns import Choice, Role
from rmcore.io.lines import Line, bad_line
from rmcore.io.tables import Subject, Table

_HEADING = re.compile(r"(?i)((oligo|dna)[ _]?)?seq(uence)?([ _]*[(\[]?5[^0-9]{1,9}3.{,3})?")
_SHORTEST = 4  # letters; fewer are as likely a name


def _is_sequence(cell: str) -> bool:
    """Mostly the plain letters, since many words can be spelt with IUPAC's other codes."""
    letters = cell.upper().replace(" ", "")
    return len(letters) >= _SHORTEST and sum(map(letters.count, "ACGTUN")) > 0.8 * len(letters)


def _is_record(cells: list[str]) -> bool:
    return any(_is_sequence(cell) and not cell.upper().strip(DNA + " ") for cell in cells)


SEQUENCES = Role("sequences", _HEADING, _is_sequence)
SHEET = Subject(_HEADING, _is_record)


def sheet(table: Table, rule: SequenceRule, column: Choice) -> Iterator[Piece]:
    """The cells beside the sequence are the name."""
    place = columns.pick(table, SEQUENCES, columns.chosen_places(table, column))
    columns.say_used(table, {place: SEQUENCES})
    for number, cells in columns.checked_rows(table, [SEQUENCES]):
        if place >= len(cells):
            raise bad_line(rule.name, number, "the row has no sequence")
        if cells[place]:
            letters = rule.letters(number, cells.pop(place))
            yield " ".join(cells), letters, True
        else:
            table.pass_over(Line(number, table.separator.join(cells)), "a row with no sequence")
