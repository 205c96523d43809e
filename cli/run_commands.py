"""The commands that work on any run."""

import sys
import time
from dataclasses import asdict
from itertools import groupby
from typing import Annotated

import typer

import jobs
from cli.launch import Launch
from cli.options import Json, Run, with_flags
from cli.output import duration, emit
from jobs.drivers import resume_hint

app = typer.Typer()


def _status_line(found: jobs.Status) -> str:
    parts = [f"{found.kind}: {found.state}", f"{found.shards_done:,}/{found.shards_total:,} shards"]
    if found.drivers:
        parts.append(f"{found.workers} workers")
    if found.rate and found.seconds_left is not None:
        parts += [f"{found.rate:.3g} shards/s", f"about {duration(found.seconds_left)} left"]
    lines = [", ".join(parts)]
    for job in found.batch_jobs:
        where = f" on {job['cluster']}" if job["cluster"] else ""
        lines.append(f"Batch job {job['id']}{where}: {job['state']}")
    if found.missing_parts:
        lines.append(f"Missing parts, of {found.parts}: {_ranges(found.missing_parts)}")
    if found.last_error:
        lines.append(f"Last error: {found.last_error}")
    return "\n".join(lines + ([resume_hint(found.resume)] if found.resume else []))


def _ranges(numbers: tuple[int, ...]) -> str:
    """Rising numbers as sbatch's --array takes them, such as 2,5-7."""
    runs = (list(run) for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ",".join(f"{run[0][1]}" + f"-{run[-1][1]}" * (len(run) > 1) for run in runs)


@app.command()
def status(
    run: Run,
    watch: Annotated[bool, typer.Option("--watch", help="Follow the run until it ends.")] = False,
    as_json: Json = False,
) -> None:
    """Show a run's progress. Exits 0 only when the run is done."""
    found = jobs.status(run)
    while watch and found.drivers and found.state != "done":
        print(_status_line(found), file=sys.stderr, flush=True)
        time.sleep(2)
        found = jobs.status(run)
    emit(as_json, asdict(found), _status_line(found))
    raise typer.Exit(found.state != "done")


@app.command()
@with_flags
def resume(flags: Launch, run: Run) -> None:
    """Do a run's missing or damaged shards."""
    flags.resume(run)


@app.command()
def cancel(run: Run, as_json: Json = False) -> None:
    """Stop a run, and leave it ready to resume."""
    found = jobs.cancel(run)
    emit(as_json, asdict(found), _status_line(found))


@app.command()
def verify(
    run: Run,
    recompute: Annotated[
        int, typer.Option(help="Shards to compute again, if the run does not store every proof.")
    ] = 3,
    as_json: Json = False,
) -> None:
    """Recheck a run's shards, proofs and result."""
    found = jobs.verify(run, recompute=recompute)
    lines = [
        "Verified." if found.verified else "Not verified.",
        *(f"  {problem}" for problem in found.problems),
        f"{found.shards_done:,} of {found.shards_total:,} shards are sound.",
    ]
    if found.proofs_checked:
        lines.append(f"Rechecked {found.proofs_checked:,} stored proofs, and each row's order.")
    if found.recomputed:
        lines.append(
            "This run does not store a proof for everything it counts, so a sample of its shards "
            f"was recomputed: {', '.join(map(str, found.recomputed))}."
        )
    if found.verified and found.kind == "build":
        lines.append("Every order appears once, and every profile in the repository is the least.")
    emit(as_json, {**asdict(found), "verified": found.verified}, "\n".join(lines))
    raise typer.Exit(not found.verified)
