"""The commands that work on any run."""

import sys
import time
from dataclasses import asdict
from typing import Annotated

import typer

import jobs
from cli.launch import Launch
from cli.options import Json, Run, with_flags
from cli.output import duration, emit
from jobs.store import Store

app = typer.Typer()


def _status_line(found: jobs.Status) -> str:
    parts = [f"{found.kind}: {found.state}", f"{found.shards_done:,}/{found.shards_total:,} shards"]
    if found.drivers:
        parts.append(f"{found.workers} workers")
    if found.rate and found.seconds_left is not None:
        parts += [f"{found.rate:.3g} shards/s", f"about {duration(found.seconds_left)} left"]
    return ", ".join(parts) + (f"\nLast error: {found.last_error}" if found.last_error else "")


def _show_status(found: jobs.Status, run: str, as_json: bool) -> None:
    idle = found.state != "done" and not found.drivers
    hint = f"\n{Store(run).resume_hint}" if idle else ""
    emit(as_json, asdict(found), _status_line(found) + hint)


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
    _show_status(found, run, as_json)
    raise typer.Exit(found.state != "done")


@app.command()
@with_flags
def resume(flags: Launch, run: Run) -> None:
    """Do a run's missing or damaged shards."""
    flags.resume(Store(run))


@app.command()
def cancel(run: Run, as_json: Json = False) -> None:
    """Stop a run, and leave it ready to resume."""
    _show_status(jobs.cancel(run), run, as_json)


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
