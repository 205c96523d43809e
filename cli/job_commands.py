"""The commands that start a job."""

from typing import Annotated

import typer

import jobs
from cli.launch import Start
from cli.options import Alphabet, Seed, Solver, Window, number, with_flags
from rmcore import InputError

app = typer.Typer()
_ERROR = "Stop when the interval's half-width over the estimate is this."


@app.command()
@with_flags
def build(flags: Start, solver: Solver = "kernel") -> None:
    """Decide all 9! orders at (3,2), and build the repository."""
    flags.start(jobs.Build(solver))


@app.command()
@with_flags
def sample(
    flags: Start,
    q: Alphabet,
    l: Window,
    samples: Annotated[int | None, number(help="How many orders to draw, such as 1e9.")] = None,
    relative_error: Annotated[
        float | None,
        typer.Option(help=f"{_ERROR} --samples is then the budget, 1e10 by default."),
    ] = None,
    seed: Seed = 0,
    keep: Annotated[
        str, typer.Option(metavar="counts|feasible|all", help="The rows to store.")
    ] = "counts",
    solver: Solver = "kernel",
) -> None:
    """Estimate the feasible fraction from uniform random orders."""
    if samples is None and relative_error is None:
        raise InputError("say how far to go, with --samples or --relative-error")
    most = 10**10 if samples is None else samples
    flags.start(jobs.Sample(q, l, most, seed, keep, solver, relative_error))


@app.command()
@with_flags
def count(
    flags: Start,
    q: Alphabet,
    l: Window,
    method: Annotated[
        str | None, typer.Option(metavar="enumerate|chambers", help="The default is the faster.")
    ] = None,
) -> None:
    """Count the feasible orders exactly."""
    flags.start(jobs.Count(q, l, method))


@app.command()
@with_flags
def estimate(
    flags: Start,
    q: Alphabet,
    l: Window,
    seed: Seed = 0,
    relative_error: Annotated[float, typer.Option(help=_ERROR)] = 0.1,
    max_replicas: Annotated[
        int | None, number(help="The budget. The default is about a core-hour's worth.")
    ] = None,
    particles: Annotated[int | None, number(help="Chains at each level of a replica.")] = None,
    moves: Annotated[int | None, number(help="Swaps tried in each chain.")] = None,
) -> None:
    """Estimate a tiny feasible fraction by multilevel splitting."""
    flags.start(jobs.Estimate(q, l, seed, relative_error, max_replicas, particles, moves))
