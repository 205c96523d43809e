"""The one rule that picks a table's column.

A column is used if the header singles it out, or if it is the only one that fits. Otherwise the
table is refused, with the candidates named, and the user's own choice settles it.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from rmcore.errors import InputError, whole
from rmcore.io.cells import SPACES
from rmcore.io.lines import bad_line
from rmcore.io.tables import Row, Table

Choice = str | int | Iterable[str | int] | None  # names, or numbers from 1


class Role(NamedTuple):
    """What a column is wanted for."""

    noun: str
    heading: re.Pattern[str]
    # Whether a cell is meant for it, however badly. Were this strict, one fault in the right column
    # would leave a wrong column as the only one that fits.
    fits: Callable[[str], Any]


def choices(column: Any) -> list[str | int]:
    is_one = isinstance(column, str) or not isinstance(column, Iterable)
    listed = [] if column is None else [column] if is_one else column
    return [one if isinstance(one, str) else whole("column", one, 1) for one in listed]


def place_of(choice: str | int, names: Sequence[str], width: int) -> int:
    """Where a column is, from its name or its number."""
    text = str(choice).strip()
    named = [at for at, name in enumerate(names) if name.casefold() == text.casefold()]
    numbered = [int(text) - 1] if re.fullmatch("[0-9]{1,9}", text) else []
    places = set(named if isinstance(choice, str) else ()) | set(numbered) & set(range(width))
    if len(places) == 1:
        return places.pop()
    if places:
        both = " and ".join(str(place + 1) for place in sorted(places))
        raise InputError(f"the column {text!r} could mean columns {both}; rename one of them")
    known = f"{', '.join(map(repr, names))}, or " if names else ""
    raise InputError(f"there is no column {text[:40]!r}; give {known}a number from 1 to {width}")


def _names(table: Table) -> list[str]:
    return table.header.cells if table.header else []


def title(table: Table, place: int) -> str:
    name = table.header.cell(place) if table.header else ""
    return f"column {place + 1}" + (f" ({name[:30]!r})" if name else "")


def refusal(table: Table, cause: str) -> InputError:
    return bad_line(table.name, (table.header or table.sample[0]).number, cause)


def chosen_places(table: Table, column: Choice) -> list[int]:
    try:
        return [place_of(choice, _names(table), table.width) for choice in choices(column)]
    except InputError as error:
        raise refusal(table, str(error)) from None


def fitting(table: Table, role: Role) -> list[int]:
    """The columns in which at least half of the cells that are not empty fit."""
    places = []
    for place in range(table.width):
        cells = [cell for row in table.sample if (cell := row.cell(place))]
        if cells and 2 * sum(bool(role.fits(cell)) for cell in cells) >= len(cells):
            places.append(place)
    return places


def headed(table: Table, role: Role) -> list[int]:
    return [place for place, name in enumerate(_names(table)) if role.heading.fullmatch(name)]


def is_numbering(table: Table, place: int) -> bool:
    """Whether a column holds the rows' numbers, from 0 or 1, in any sequence."""
    cells = {row.cell(place) for row in table.sample}
    rows = len(table.sample)
    return any(cells == set(map(str, range(start, start + rows))) for start in (0, 1))


def pick(table: Table, role: Role, chosen: Sequence[int] = (), taken: Collection[int] = ()) -> int:
    if len(set(chosen)) > 1:
        raise refusal(table, f"only one column can hold the {role.noun}, and several were given")
    named = [place for place in headed(table, role) if place not in taken]
    if chosen or len(named) == 1:
        return (chosen or named)[0]
    places = [place for place in fitting(table, role) if place not in taken]
    places = [place for place in places if place in named] or named or places
    # pandas and R write the rows' numbers under no name.
    unnamed = [place for place in places if table.header and not table.header.cell(place)]
    places = [one for one in places if not (one in unnamed and is_numbering(table, one))] or places
    if len(places) == 1:
        return places[0]
    if not places:
        raise refusal(table, f"no column holds the {role.noun}")
    titles = " or ".join(title(table, place) for place in places[:8])
    raise refusal(table, f"the {role.noun} could be in {titles}; give --column NAME_OR_NUMBER")


def say_used(table: Table, used: dict[int, Role]) -> None:
    if table.width > 1:
        uses = " and ".join(f"the {role.noun} from {title(table, at)}" for at, role in used.items())
        header = f", under the header in line {table.header.number}" if table.header else ""
        others = ", ".join(title(table, at) for at in range(table.width) if at not in used)
        unused = f" It did not use {others}." if others else ""
        table.notes.append(f"{table.name}: took {uses}{header}.{unused}")


def _misfit(table: Table, row: Row, width: int, other: str) -> InputError:
    cause = f"the row has {len(row.cells)} cells and {other} {width}, so its columns are "
    return bad_line(table.name, row.number, cause + "ambiguous, and may be shifted")


def checked_rows(table: Table, roles: Collection[Role]) -> Iterator[Row]:
    """A row must fit the header, or else the first row. Only a remark may be added or left out.

    A remark is a last cell that no role could use. Spaces cannot show which cell is left out.
    """
    width = table.width
    above = "the header" if table.header else "the first"
    shortest = width

    def could_be_used(cells: list[str]) -> bool:
        return any(role.fits(cell) for role in roles for cell in cells if cell)

    for row in table:
        extra = row.cells[width:]
        if any(extra) and (table.header or could_be_used(extra)):
            raise _misfit(table, row, width, above)
        if len(row.cells) < shortest and table.subject.is_record(row.cells):
            if table.separator == SPACES and table.header:
                raise _misfit(table, row, width, above)
            shortest = len(row.cells)
            for other in table.sample:
                if could_be_used(other.cells[shortest:width]):
                    raise _misfit(table, row, len(other.cells), f"line {other.number}")
        if could_be_used(row.cells[shortest:width]):
            raise _misfit(table, row, shortest, "an earlier one")
        yield row
