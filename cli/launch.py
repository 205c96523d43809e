"""The flags that every job takes, declared once, and starting a run with them."""

import shlex
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from cli.options import Json, number
from cli.output import emit, progress_bar
from cli.results import describe_forecast, describe_result
from jobs.backends import Batch, Local, Running
from jobs.detached import detach
from jobs.job import Job
from jobs.plan import Plan, load_plan, open_plan, propose_plan
from jobs.runner import drive
from jobs.store import Store
from rmcore.errors import InputError


def _file(help: str) -> Any:
    return typer.Option(metavar="FILE", help=help)


@dataclass(frozen=True, kw_only=True)
class Launch:
    workers: Annotated[
        int | None, typer.Option(help="Local worker processes. The default is one a core.")
    ] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A running scheduler, or its file.")
    ] = None
    cluster: Annotated[str | None, _file("A cluster file, for SLURM, PBS, SGE or LSF.")] = None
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
        bool, typer.Option("--detach", help="Return at once, and go on without the terminal.")
    ] = False
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the cost and any job script, and do nothing.")
    ] = False
    as_json: Json = False

    def backend(self) -> Local | Running | Batch:
        keys = self.tls_ca_file, self.tls_cert, self.tls_key
        if (self.workers, self.scheduler, self.cluster).count(None) < 2:
            raise InputError("give only one of --workers, --scheduler and --cluster")
        if self.scheduler is not None:
            if self.dashboard:
                raise InputError("a running scheduler has its own dashboard; drop --dashboard")
            return Running(self.scheduler, *keys, self.wait)
        if any(keys):
            raise InputError("the --tls flags go with --scheduler; --cluster makes its own keys")
        if self.cluster is not None:
            return Batch(self.cluster, self.dashboard, self.wait)
        return Local(self.workers, self.dashboard, self.wait)

    def resume(self, store: Store) -> None:
        backend, plan = self.backend(), load_plan(store)
        if self.dry_run:
            self._forecast(plan)
        elif self.detach:
            started, run = detach(store, backend), shlex.quote(store.name)
            words = f"Started (pid {started['pid']}). Follow it with: rankmod status --watch {run}"
            emit(self.as_json, started, words)
        else:
            with progress_bar(plan.job.kind) as progress:
                result = drive(store, backend, progress)
            emit(self.as_json, result, describe_result(result, store.name))

    def _forecast(self, plan: Plan) -> None:
        forecast, backend = plan.forecast(), self.backend()
        words = describe_forecast(forecast)
        if isinstance(backend, Batch):
            forecast["job_script"] = backend.script()
            words += f"\n\n{forecast['job_script']}"
        emit(self.as_json, forecast, words)


@dataclass(frozen=True, kw_only=True)
class Start(Launch):
    out: Annotated[str, typer.Option(metavar="RUN", help="The run's folder or URL.")]
    shard_size: Annotated[int | None, number(help="Units of work in a shard.")] = None

    def start(self, job: Job) -> None:
        store = Store(self.out)
        self.backend()  # bad flags are refused before anything is written
        if self.dry_run:
            self._forecast(propose_plan(store, job, self.shard_size))
        else:
            open_plan(store, job, self.shard_size)
            self.resume(store)
