"""Reading order sheets: tables with a column of sequences."""

import re
from collections.abc import Iterator

from rmcore.dna.reads.records import DNA, Piece, SequenceRule
from rmcore.io import columns
from rmcore.io.cells import TOTAL, whole_count
from rmcore.io.columns import Choice, Role
from rmcore.io.lines import Line, bad_line
from rmcore.io.tables import Row, Subject, Table

_HEADING = re.compile(r"(?i)((oligo|dna)[ _]?)?seq(uence)?([ _]*[(\[]?5[^0-9]{1,9}3.{,3})?")
_COPIES_HEADING = re.compile(
    r"(?i)((n|num|number of|total|raw)[ _.]?)?(reads|copies)|((read|copy)[ _.]?)?counts?"
    r"|copy[ _.]?number|abundance|occurrences|multiplicity"
)
# Numbers under these are known to be something else. The list need not be complete.
_NOT_COPIES = re.compile(
    r"(?i)(.*[ _.])?(id|name|index|len(gth)?|gc( content)?|tm|mw|molecular weight|well|plate|row"
    r"|position|start|end|price|nmol(es)?)( ?[(\[].*|[ _.]?%)?"
)
_SHARES = re.compile(r"(?i).*(read|cop[iy]|count|abund|freq|weight|depth|cover).*")
_LIKE_A_COUNT = re.compile(r"(?i)[-+~]?\.?[0-9][0-9.,'_\s]*(e[-+]?[0-9]+)? ?([kmx%]|reads)?")
_FRACTION = re.compile(r"[0-9]*[.,](?![0-9]{3}\b)[0-9]*[1-9][0-9]* ?%?|.*%")
_MISSING = re.compile(r"(?i)|n/?a|nan|null|none|nd|#n/a|[-.?]+")
_MOST_COPIES = 10**7
_SHORTEST = 4  # letters; fewer are as likely a name


def _is_sequence(cell: str) -> bool:
    """Mostly the plain letters, since many words can be spelt with IUPAC's other codes."""
    letters = cell.upper().replace(" ", "")
    return len(letters) >= _SHORTEST and sum(map(letters.count, "ACGTUN")) > 0.8 * len(letters)


def _is_record(cells: list[str]) -> bool:
    return any(_is_sequence(cell) and not cell.upper().strip(DNA + " ") for cell in cells)


SEQUENCES = Role("sequences", _HEADING, _is_sequence)
_COPIES = Role("copies", _COPIES_HEADING, _LIKE_A_COUNT.fullmatch)
SHEET = Subject(_HEADING, _is_record)


def _could_be_copies(table: Table, place: int, sequences: int) -> bool:
    """Any column of numbers could, unless its heading or its cells show it to be something else."""
    heading = table.header.cell(place) if table.header else ""
    rows = [row for row in table.sample if not _MISSING.fullmatch(row.cell(place))]
    cells = [row.cell(place) for row in rows]
    if 2 * sum(bool(_COPIES.fits(cell)) for cell in cells) < max(1, len(cells)):
        return False
    are_lengths = cells == [str(len(row.cell(sequences))) for row in rows]
    are_shares = any(map(_FRACTION.fullmatch, cells)) and not _SHARES.fullmatch(heading)
    is_in_sequence = cells == sorted(cells, key=lambda cell: (len(cell), cell))
    is_numbering = columns.is_numbering(table, place) and (is_in_sequence or not heading)
    are_ones = set(cells) == {"1"} and len(cells) == len(table.sample)
    is_known = _NOT_COPIES.fullmatch(heading)
    return not (is_known or are_lengths or are_shares or is_numbering or are_ones)


def _copies_column(table: Table, sequences: int, once_each: bool, is_strict: bool) -> int | None:
    """The column that says how many reads each row stands for."""
    sure = columns.headed(table, _COPIES)
    others = (place for place in range(table.width) if place != sequences)
    likely = sure or [place for place in others if _could_be_copies(table, place, sequences)]
    if not likely:
        return None
    if len(sure) == 1 and not once_each:
        return sure[0]
    titles = " or ".join(columns.title(table, place) for place in likely)
    if once_each or not is_strict:
        advice = "" if once_each else " To weigh the rows by it, give --column NAME_OR_NUMBER."
        table.notes.append(
            f"{table.name}: each row was taken as one read, whatever {titles} says.{advice}"
        )
        return None
    raise columns.refusal(
        table,
        f"{titles} may give each row's copies. To weigh the rows by one, give --column "
        "NAME_OR_NUMBER; to take each row once, give --format csv, or remove the column",
    )


class _Copies:
    """Reads a column of copies, and keeps its total."""

    def __init__(self, table: Table, place: int | None) -> None:
        self._table = table
        self._place = place
        self._total = 0
        self._has_rounded = False

    def of(self, row: Row) -> int:
        if self._place is None:
            return 1
        cell = row.cell(self._place)
        count = whole_count(cell)
        if count is None or count.value > _MOST_COPIES:
            cause = (
                f"the copies must be a whole number up to {_MOST_COPIES:,}, with no separators, "
                f"not {cell[:40]!r}"
            )
            raise bad_line(self._table.name, row.number, cause)
        if count.may_be_rounded and not self._has_rounded:
            self._has_rounded = True
            self._table.notes.append(
                f"{self._table.name}, line {row.number}: {cell} was taken as {count.value:,} "
                "copies. A spreadsheet may have rounded it, and any others like it."
            )
        self._total += count.value
        return count.value

    def check_total(self, row: Row) -> None:
        said = None if self._place is None else whole_count(row.cell(self._place))
        is_exact = said and not (said.may_be_rounded or self._has_rounded)
        if said and is_exact and said.value != self._total:
            cause = f"the rows above add up to {self._total}, and not to this total"
            raise bad_line(self._table.name, row.number, cause)


def sheet(
    table: Table, rule: SequenceRule, column: Choice, once_each: bool, is_strict: bool
) -> Iterator[Piece]:
    """The cells beside the sequence are the name. A chosen column of numbers holds the copies.

    A column that only could hold them is refused if `is_strict`, and is otherwise noted.
    """
    chosen = columns.chosen_places(table, column)
    of_sequences = {*columns.headed(table, SEQUENCES), *columns.fitting(table, SEQUENCES)}
    are_numbers = {*columns.fitting(table, _COPIES), *columns.headed(table, _COPIES)}
    numeric = {one for one in chosen if one in are_numbers or _could_be_copies(table, one, one)}
    if not of_sequences - numeric:
        numeric = set()  # the sequences themselves are in digits
    place = columns.pick(table, SEQUENCES, [one for one in chosen if one not in numeric])
    if numeric:
        copies_at: int | None = columns.pick(table, _COPIES, list(numeric))
    else:
        copies_at = _copies_column(table, place, once_each, is_strict)
    used = {place: SEQUENCES} if copies_at is None else {place: SEQUENCES, copies_at: _COPIES}
    columns.say_used(table, used)
    copies = _Copies(table, copies_at)
    for row in columns.checked_rows(table, used.values()):
        number, cells = row
        if place >= len(cells):
            raise bad_line(rule.name, number, "the row has no sequence")
        line = Line(number, table.separator.join(cells))
        if any(map(TOTAL.match, cells)) and not _is_sequence(cells[place]):
            copies.check_total(row)
            table.pass_over(line, "a total")
        elif not cells[place]:
            table.pass_over(line, "a row with no sequence")
        elif count := copies.of(row):
            name = " ".join(cells[:place] + cells[place + 1 :])
            yield Piece(name, rule.letters(number, cells[place]), copies=count)
