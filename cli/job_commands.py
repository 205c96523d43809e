"""The commands that start a job."""

from typing import Annotated

import typer

import jobs
from cli.launch import Start
from cli.options import (
    Alphabet,
    CodeName,
    Distance,
    Margin,
    Seed,
    Solver,
    Window,
    number,
    with_flags,
)
from rmcore import InputError

app = typer.Typer()
Chance = Annotated[float, typer.Option(help="The chance for each letter, such as 0.01.")]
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
        str | None,
        typer.Option(metavar="enumerate|chambers|gluing", help="By default, exact if in reach."),
    ] = None,
    seed: Seed = 0,
    relative_error: Annotated[float, typer.Option(help=_ERROR)] = 0.01,
    trials: Annotated[int | None, number(help="Do exactly this many, as --part needs.")] = None,
) -> None:
    """Count the feasible orders: exactly, or else with an interval."""
    flags.start(jobs.Count(q, l, method, seed, relative_error, trials))


@app.command()
@with_flags
def draw(
    flags: Start,
    q: Alphabet,
    l: Window,
    samples: Annotated[int, number(help="How many orders to draw.")],
    seed: Seed = 0,
) -> None:
    """Draw uniform feasible orders, each with a checked profile."""
    flags.start(jobs.Draw(q, l, samples, seed))


@app.command()
@with_flags
def estimate(
    flags: Start,
    q: Alphabet,
    l: Window,
    seed: Seed = 0,
    relative_error: Annotated[float, typer.Option(help=_ERROR)] = 0.1,
    max_replicas: Annotated[
        int | None, number(help="The budget. By default a core-hour's worth, or 32 if more.")
    ] = None,
    particles: Annotated[int | None, number(help="Chains at each level of a replica.")] = None,
    moves: Annotated[int | None, number(help="Swaps tried in each chain.")] = None,
    replicas: Annotated[int | None, number(help="Do exactly this many, as --part needs.")] = None,
) -> None:
    """Estimate a tiny feasible fraction by multilevel splitting."""
    flags.start(jobs.Estimate(q, l, seed, relative_error, max_replicas, particles, moves, replicas))


@app.command()
@with_flags
def simulate(
    flags: Start,
    q: Alphabet = 4,
    l: Window = 2,
    code: CodeName = "systematic",
    distance: Distance = 1,
    margin: Margin = 1,
    coverage: Annotated[float, typer.Option(help="Letters read, over the string's length.")] = 100,
    read_length: Annotated[int, typer.Option(help="The letters in a read.")] = 100,
    substitutions: Chance = 0,
    insertions: Chance = 0,
    deletions: Chance = 0,
    linear: Annotated[bool, typer.Option("--linear", help="Molecules have two ends.")] = False,
    both_strands: Annotated[
        bool, typer.Option("--both-strands", help="Reads come from either strand.")
    ] = False,
    correct_bias: Annotated[
        bool, typer.Option("--correct-bias", help="Invert the substitution matrix.")
    ] = False,
    strings: Annotated[int, number("--strings", "--samples", help="How many to try.")] = 1000,
    seed: Seed = 0,
) -> None:
    """Measure how often a string comes back wrong from shotgun reads."""
    channel = coverage, read_length, substitutions, insertions, deletions, linear, both_strands
    flags.start(jobs.Simulate(q, l, code, distance, margin, *channel, correct_bias, strings, seed))
