"""The commands about one order or one size."""

from dataclasses import asdict
from typing import Annotated

import typer

from cli.options import Column, Fold, Forbid, Force, Json, MaybeAlphabet, MaybeWindow, Solver
from cli.printing import emit, summary_printer
from rmcore import InputError, feasibility

app = typer.Typer()


@app.command()
def check(
    text: Annotated[
        str | None,
        typer.Argument(metavar="ORDER", help="Grams from least to most frequent, in quotes."),
    ] = None,
    q: MaybeAlphabet = None,
    l: MaybeWindow = None,
    file: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="One order a line, or Parquet. '-' is standard input."),
    ] = None,
    out: Annotated[
        str | None,
        typer.Option("-o", "--out", metavar="FILE", help="With --file: a .parquet or .csv file."),
    ] = None,
    column: Column = None,
    forbid: Forbid = None,
    fold: Fold = False,
    force: Force = False,
    solver: Solver = "kernel",
    as_json: Json = False,
) -> None:
    """Decide an order or a chain of some grams, and explain the proof."""
    if (text is None) == (file is None) or ((out or column) and not file):
        raise InputError("give one ORDER, or else --file with any -o or --column")

    if file is None:
        checked = feasibility.check(text or "", q, l, solver, forbid=forbid or (), fold=fold)
        emit(as_json, checked.as_dict(), str(checked))
        return
    out = out or (None if as_json else "-")
    summarise = summary_printer(out, as_json)
    found = feasibility.check_file(
        file,
        out,
        q=q,
        l=l,
        solver=solver,
        force=force,
        column=column,
        forbid=forbid or (),
        fold=fold,
    )
    data = asdict(found)
    if not (found.forbid or found.fold):
        del data["forbid"], data["fold"]
    summarise(data, str(found))


@app.command()
def bounds(
    q: MaybeAlphabet = None,
    l: MaybeWindow = None,
    table: Annotated[bool, typer.Option("--table", help="Print the paper's rate table.")] = False,
    forbid: Forbid = None,
    fold: Fold = False,
    as_json: Json = False,
) -> None:
    """Show the best that is known of the count, the rate and the lengths at one size."""
    from rmcore.counting import bounds, rate_table

    if table and (forbid or fold):
        raise InputError("the paper's table takes no model; bounds with -q and -l does")
    if table:
        rates = rate_table()
        span = range(3, 11)
        lines = ["q \\ l" + "".join(f"{l:8}" for l in span)]
        lines += [f"{q:5}" + "".join(f"{rates[q, l]:8.4f}" for l in span) for q in span]
        rows = [{"q": q, "l": l, "rate": rate} for (q, l), rate in rates.items()]
        emit(as_json, {"table": rows}, "\n".join(lines))
    elif q is None or l is None:
        raise InputError("give both -q and -l, or --table")
    else:
        found = bounds(q, l, forbid=forbid or (), fold=fold)
        emit(as_json, found.as_dict(), str(found))
