"""The commands about one order or one size."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from cli.options import Json, MaybeAlphabet, MaybeWindow, Solver
from cli.output import emit
from rmcore import InputError, parse_order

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


def _power(exponent: float) -> str:
    return f"2^{exponent:,.2f}" if abs(exponent) < 1e12 else f"2^({exponent:.9e})"


@app.command()
def bounds(
    q: MaybeAlphabet = None,
    l: MaybeWindow = None,
    table: Annotated[bool, typer.Option("--table", help="Print the paper's rate table.")] = False,
    as_json: Json = False,
) -> None:
    """Show the bounds on the count, the rate and the length."""
    from rmcore.counting.bounds import bounds, table_rate

    if table:
        span = range(3, 11)
        rates = [{"q": q, "l": l, "rate": table_rate(q, l)} for q in span for l in span]
        lines = ["q \\ l" + "".join(f"{l:8}" for l in span)]
        lines += [f"{q:5}" + "".join(f"{table_rate(q, l):8.4f}" for l in span) for q in span]
        emit(as_json, {"table": rates}, "\n".join(lines))
        return
    if q is None or l is None:
        raise InputError("give both -q and -l, or --table")
    found = bounds(q, l)
    lines = [
        f"Orders at ({q},{l}):   {_power(found.log2_orders)}",
        f"Feasible orders:   from {_power(found.log2_lower)} (the paper's code) "
        f"to {_power(found.log2_upper)}",
        f"Feasible fraction: at most {_power(found.log2_upper_fraction)}",
        f"Rate:              from {found.rate_lower:.4f} to {found.rate_upper:.4f}",
        f"Tighter bounds:    from {_power(found.log2_systematic)} (the systematic code) "
        f"to {_power(found.log2_stirling)} (the Stirling bound)",
        f"String length:     at most {_power(found.log2_length)} for the paper's code "
        f"({_power(found.log2_length_printed)} as the paper prints it)",
    ]
    emit(as_json, asdict(found), "\n".join(lines))
