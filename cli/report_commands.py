"""`report`: tables and figures from finished runs."""

from dataclasses import asdict
from typing import Annotated

import typer

import jobs
from cli.options import Json
from cli.printing import emit

app = typer.Typer()


@app.command()
def report(
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Runs, or result files.")],
    out: Annotated[str, typer.Option(metavar="DIR", help="Where the tables and figures go.")],
    as_json: Json = False,
) -> None:
    """Pool finished runs into tables and figures."""
    found = jobs.report(runs, out)
    emit(as_json, asdict(found), f"{found}\n\nIn {out}: {', '.join(found.files)}")
