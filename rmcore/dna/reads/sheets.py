"""Reading order sheets: tables with a column of sequences."""

import re
from collections.abc import Iterator
from itertools import repeat

from rmcore.dna.reads.records import DNA, Piece, SequenceRule
from rmcore.io import columns
from rmcore.io.columns import Choice, Role
from rmcore.io.lines import Line, bad_line
from rmcore.io.tables import NUMBER, Subject, Table

_HEADING = re.compile(r"(?i)((oligo|dna)[ _]?)?seq(uence)?([ _]*[(\[]?5[^0-9]{1,9}3.{,3})?")
_COPIES_HEADING = re.compile(
    r"(?i)((n|num|number of|total|raw)[ _.]?)?(reads|copies)|((read|copy)[ _.]?)?counts?"
    r"|copy[ _.]?number|abundance|occurrences|multiplicity"
)
_LIKE_COPIES = re.compile(
    r"(?i)(?!.*(id\b|name|len|gc|mol|index))"
    r"(n|size|total|num|hits|umis?|.*(read|cop[iy]|count|abund|freq|weight|depth|cover|dup).*)"
)
_MOST_COPIES = 10**7
_SHORTEST = 4  # letters; fewer are as likely a name


def _is_sequence(cell: str) -> bool:
    """Mostly the plain letters, since many words can be spelt with IUPAC's other codes."""
    letters = cell.upper().replace(" ", "")
    return len(letters) >= _SHORTEST and sum(map(letters.count, "ACGTUN")) > 0.8 * len(letters)


def _is_record(cells: list[str]) -> bool:
    return any(_is_sequence(cell) and not cell.upper().strip(DNA + " ") for cell in cells)


SEQUENCES = Role("sequences", _HEADING, _is_sequence)
_COPIES = Role("copies", _COPIES_HEADING, NUMBER.fullmatch)
SHEET = Subject(_HEADING, _is_record)


def _copies_column(table: Table, chosen: list[int], once_each: bool) -> int | None:
    """The column that says how many reads each row stands for."""
    if chosen:
        return columns.pick(table, _COPIES, chosen)
    numeric = columns.fitting(table, _COPIES)
    sure = [place for place in columns.headed(table, _COPIES) if place in numeric]
    likely = columns.headed(table, _COPIES._replace(heading=_LIKE_COPIES))
    likely = sure or [at for at in likely if at in numeric and not columns.is_numbering(table, at)]
    if not likely:
        return None
    titles = " or ".join(columns.title(table, place) for place in likely)
    if once_each:
        table.notes.append(f"{table.name}: each row was taken as one read, whatever {titles} says.")
        return None
    if len(sure) == 1:
        return sure[0]
    raise columns.refusal(
        table,
        f"{titles} may give each row's copies. To weigh the rows by one, give --column "
        "NAME_OR_NUMBER; to take each row once, give --format csv, or remove the column",
    )


def _copies(name: str, number: int, cell: str) -> int:
    is_number = re.fullmatch(r"[0-9]{1,9}(\.0|(\.[0-9]+)?[eE]\+?[0-9]{1,2})?", cell)
    if not is_number or float(cell) % 1 or float(cell) > _MOST_COPIES:
        cause = f"the copies must be a whole number up to {_MOST_COPIES:,}, not {cell[:40]!r}"
        raise bad_line(name, number, cause)
    return int(float(cell))


def sheet(table: Table, rule: SequenceRule, column: Choice, once_each: bool) -> Iterator[Piece]:
    """The cells beside the sequence are the name. A chosen column of numbers holds the copies."""
    chosen = columns.chosen_places(table, column)
    numeric = set(chosen) & set(columns.fitting(table, _COPIES))
    if not {*columns.headed(table, SEQUENCES), *columns.fitting(table, SEQUENCES)} - numeric:
        numeric = set()  # the sequences themselves are in digits
    place = columns.pick(table, SEQUENCES, [one for one in chosen if one not in numeric])
    copies_at = _copies_column(table, list(numeric), once_each)
    used = {place: SEQUENCES} if copies_at is None else {place: SEQUENCES, copies_at: _COPIES}
    columns.say_used(table, used)
    for row in columns.checked_rows(table, used.values()):
        number, cells = row
        if place >= len(cells):
            raise bad_line(rule.name, number, "the row has no sequence")
        if cells[place]:
            copies = 1 if copies_at is None else _copies(rule.name, number, row.cell(copies_at))
            letters = rule.letters(number, cells[place])
            yield from repeat((" ".join(cells[:place] + cells[place + 1 :]), letters, True), copies)
        else:
            table.pass_over(Line(number, table.separator.join(cells)), "a row with no sequence")
