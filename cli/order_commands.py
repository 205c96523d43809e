"""The commands about one order or one size."""

from typing import Annotated, Any

import typer

from cli.options import Json, MaybeAlphabet, MaybeWindow, Solver
from cli.output import emit
from rmcore import parse_order

app = typer.Typer()


@app.command()
def check(
    text: Annotated[
        str, typer.Argument(metavar="ORDER", help="Grams from least to most frequent, in quotes.")
    ],
    q: MaybeAlphabet = None,
    l: MaybeWindow = None,
    solver: Solver = "kernel",
    as_json: Json = False,
) -> None:
    """Decide one order, and explain the proof."""
    size, order = parse_order(text, q, l)

    from rmcore.feasibility import decide, explain, shortest_profile

    verdict = decide(size, order, solver)
    data: dict[str, Any] = {"q": size.q, "l": size.l, "feasible": verdict.feasible}
    if verdict.potential is None:
        least = shortest_profile(size, order)
        data |= {"profile": least.profile, "length": least.length, "proved_shortest": least.proved}
        words = explain.explain_feasible(size, order, least)
    else:
        data["potential"] = explain.simplify(size, order, verdict.potential)
        words = explain.explain_infeasible(size, order, data["potential"])
    emit(as_json, data, words)
