"""`report`: tables and figures from finished runs."""

from dataclasses import asdict
from itertools import starmap
from typing import Annotated

import typer

import jobs
from cli.options import Json
from cli.output import emit
from jobs.reports import tables

app = typer.Typer()


def _aligned(cells: tables.Cells) -> str:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rows = (starmap(str.ljust, zip(row, widths, strict=True)) for row in cells)
    return "\n".join("  ".join(row).rstrip() for row in rows)


@app.command()
def report(
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Runs, or result files.")],
    out: Annotated[str, typer.Option(metavar="DIR", help="Where the tables and figures go.")],
    as_json: Json = False,
) -> None:
    """Pool finished runs into tables and figures."""
    found = jobs.report(runs, out)
    named = {"counts": found.counts, "errors": found.errors, **found.others}
    parts = [_aligned(tables.cells(name, rows)) for name, rows in named.items() if rows]
    emit(as_json, asdict(found), "\n\n".join([*parts, f"In {out}: {', '.join(found.files)}"]))
