"""The manual's figures of speed, from what `make benchmark RECORD=1` keeps in `benchmarks/`."""

import csv
import math
import textwrap
from pathlib import Path

from jobs.reports import tables

FOLDER = Path(__file__).parent / "benchmarks"


def _rows(section: str) -> list[dict[str, str]]:
    with (FOLDER / f"{section}.csv").open() as file:
        return list(csv.DictReader(file))


def table(sections: list[str]) -> str:
    """With a line that says how to repeat it, and where it was measured."""
    rows = [row for section in sections for row in _rows(section)]
    columns = ["measure", "value", "detail"]
    cells = [columns, *([row[column] for column in columns] for row in rows)]
    processors = " and ".join(sorted({f"`{row['processor']}`" for row in rows}))
    source = f'From `ONLY="{" ".join(sections)}"`, on {processors}.'
    return f"{tables.as_markdown(cells, is_markup=True)}\n{source}\n"


def _least_ratio(section: str, start: str) -> int:
    (row,) = (row for row in _rows(section) if row["measure"].startswith(start))
    return math.floor(float(row["value"]))


def headline() -> str:
    """The README's paragraph."""
    usual, least = (_least_ratio("many", f"`decide_many` at {size}") for size in ("(4,2)", "(3,3)"))
    lengths = _least_ratio("shortest", "`shortest_many` at (4,3)")
    text = (
        f"**Speed.** rankmod decides uniform orders at (4,2) at least {usual} times as fast as the "
        f"fastest other way that we know, and at (3,3) at least {least} times. That way proves "
        f"nothing. It finds shortest lengths at (4,3) at least {lengths} times as fast as GLPK. "
        "These are the [low ends of ranges](docs/reference/benchmarks.md)."
    )
    return textwrap.fill(text, 100) + "\n"
