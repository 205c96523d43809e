"""`report`: tables and figures from finished runs."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import jobs
from cli.options import Json
from cli.printing import emit
from rmcore import InputError

app = typer.Typer()


def _run_and_name(given: str, runs: list[str]) -> tuple[str, str]:
    """Either may have a = of its own."""
    cuts = [(given[:at], given[at + 1 :]) for at, sign in enumerate(given) if sign == "="]
    if not cuts:
        raise InputError(f"--name takes RUN=NAME, such as {runs[0]}=Ours, and not {given!r}")
    return next((cut for cut in cuts if Path(cut[0]) in map(Path, runs)), cuts[0])


@app.command()
def report(
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Runs, or result files.")],
    out: Annotated[str, typer.Option(metavar="DIR", help="Where the tables and figures go.")],
    name: Annotated[
        list[str] | None,
        typer.Option(metavar="RUN=NAME", help="What to call a run's code. It may be repeated."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Pool finished runs into tables and figures."""
    found = jobs.report(runs, out, names=dict(_run_and_name(one, runs) for one in name or ()))
    emit(as_json, asdict(found), f"{found}\n\nIn {out}: {', '.join(found.files)}")
