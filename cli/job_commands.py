"""The commands that start a job."""

from typing import Annotated

import typer

import jobs
from cli.launch import Start
from cli.options import Alphabet, Seed, Solver, Window, number, with_flags

app = typer.Typer()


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
    samples: Annotated[int, number(help="How many orders to draw, such as 1e9.")],
    seed: Seed = 0,
    keep: Annotated[
        str, typer.Option(metavar="counts|feasible|all", help="The rows to store.")
    ] = "counts",
    solver: Solver = "kernel",
) -> None:
    """Estimate the feasible fraction from uniform random orders."""
    flags.start(jobs.Sample(q, l, samples, seed, keep, solver))
