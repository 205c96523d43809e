"""The commands that work on any run."""

import sys
from dataclasses import asdict
from functools import partial
from typing import Annotated, Any

import typer

import jobs
from cli.field_flags import with_fields
from cli.following import follow
from cli.options import Json, Run, number
from cli.printing import emit
from jobs.driver.launch import Launch
from jobs.folder.plan import load_plan
from jobs.folder.store import Store

app = typer.Typer()


@app.command()
def status(
    run: Run,
    watch: Annotated[bool, typer.Option("--watch", help="Follow the run until it ends.")] = False,
    as_json: Json = False,
) -> None:
    """Show a run's progress. Exits 0 only when the run is done."""
    found = jobs.status(run, watch=partial(print, file=sys.stderr, flush=True) if watch else None)
    emit(as_json, asdict(found), str(found))
    raise typer.Exit(found.state != "done")


@app.command()
@with_fields(None, Launch)
def resume(*, run: Run, as_json: Json = False, **options: Any) -> None:
    """Do a run's missing or damaged shards."""
    job = load_plan(Store(run)).job
    follow(partial(jobs.resume, run), options, job, run, as_json)


@app.command()
def cancel(
    run: Run,
    undo: Annotated[
        bool, typer.Option("--undo", help="Lift a cancel, so that a job array can go on.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Stop a run, and leave it ready to resume."""
    found = jobs.cancel(run, undo=undo)
    emit(as_json, asdict(found), str(found))


@app.command()
def verify(
    run: Run,
    recompute: Annotated[
        int, number(help="Shards to compute again, if the run does not store every proof.")
    ] = 3,
    as_json: Json = False,
) -> None:
    """Recheck a run's shards, proofs and result."""
    found = jobs.verify(run, recompute=recompute)
    data = asdict(found) | {"verified": found.verified}
    del data["also_shows"]
    emit(as_json, data, str(found))
    raise typer.Exit(not found.verified)
