"""The flags that every job takes, declared once, and starting a run with them."""

import shlex
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any

import typer

import jobs
from cli.options import Json, number
from cli.output import emit, progress_bar
from jobs.folder.plan import load_plan
from jobs.folder.store import Store
from jobs.job import Job, Result
from jobs.reports.wording import duration


def _describe_forecast(forecast: Result) -> str:
    hours, early = forecast["core_hours"], bool(forecast["may_stop_early"])
    megabytes = forecast["disk_bytes"] / 1e6
    left, script = forecast["shards_left"], forecast.get("job_script")
    to_do = f", of which {left:,} are to do" * (left < forecast["shards_total"])
    return (
        f"{forecast['kind']}: {forecast['shards_total']:,} shards of {forecast['shard_size']:,}"
        f"{to_do}\n"
        f"About {hours:,.{0 if hours > 10 else 4}f} core-hours "
        f"({duration(3600 * hours)} on one core), and {megabytes:,.2f} MB on disk"
        + "\nIts own data decide how far it goes, so it may need less." * early
        + (f"\n\n{script}" if script else "")
    )


def _file(help: str) -> Any:
    return typer.Option(metavar="FILE", help=help)


@dataclass(frozen=True, kw_only=True)
class Launch:
    workers: Annotated[
        int | None,
        typer.Option(help="Local worker processes. The default is one for each core of our share."),
    ] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A running scheduler, or its file.")
    ] = None
    cluster: Annotated[str | None, _file("A cluster file, for SLURM, PBS, SGE or LSF.")] = None
    part: Annotated[
        str | None,
        typer.Option(
            metavar="I/N|auto|auto/N", help="Compute one share here, as a task of a job array."
        ),
    ] = None
    tls_ca_file: Annotated[str | None, _file("With --scheduler: its authority.")] = None
    tls_cert: Annotated[str | None, _file("With --scheduler: our certificate.")] = None
    tls_key: Annotated[str | None, _file("With --scheduler: our key.")] = None
    wait: Annotated[
        int | None,
        typer.Option(min=1, metavar="SECONDS", help="Give up after this long with no worker."),
    ] = None
    dashboard: Annotated[
        bool, typer.Option("--dashboard", help="Serve Dask's dashboard on 127.0.0.1.")
    ] = False
    detach: Annotated[
        bool, typer.Option("--detach", help="Return once the work is accepted, and go on alone.")
    ] = False
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the cost and any job script, and do nothing.")
    ] = False
    as_json: Json = False

    def follow(self, call: Callable[..., Result], job: Job, run: str) -> None:
        """Call `jobs.run` or `jobs.resume` with these flags, and print what it returns."""
        flags = {key: value for key, value in asdict(self).items() if key != "as_json"}
        with progress_bar() as show:
            result = call(**flags, progress=partial(show, f"{job.kind}: shards"))
        if self.dry_run:
            words = _describe_forecast(result)
        elif self.detach:
            watch = f"rankmod status --watch {shlex.quote(run)}"
            words = f"Started (pid {result['pid']}). Follow it with: {watch}"
        elif result["state"] == "done":
            words = job.describe(result, run)
        else:
            words = (
                "Part {part} is done, and the run has {shards_done:,} of {shards_total:,} shards. "
                "The last part to finish writes the result."
            ).format(**result)
        emit(self.as_json, result, words)

    def resume(self, run: str) -> None:
        self.follow(partial(jobs.resume, run), load_plan(Store(run)).job, run)


@dataclass(frozen=True, kw_only=True)
class Start(Launch):
    out: Annotated[str, typer.Option(metavar="RUN", help="The run's folder or URL.")]
    shard_size: Annotated[int | None, number(help="Units of work in a shard.")] = None

    def start(self, job: Job) -> None:
        self.follow(partial(jobs.run, job), job, self.out)
