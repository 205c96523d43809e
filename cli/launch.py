"""The flags that every job takes, declared once, and starting a run with them."""

from dataclasses import dataclass
from typing import Annotated

import typer

from cli.options import Json, number
from cli.output import emit, progress_bar
from cli.results import describe_forecast, describe_result
from jobs.backends import Backend, Local
from jobs.job import Job
from jobs.plan import load_plan, open_plan, propose_plan
from jobs.runner import drive
from jobs.store import Store


@dataclass(frozen=True, kw_only=True)
class Launch:
    workers: Annotated[
        int | None, typer.Option(help="Local worker processes. The default is one a core.")
    ] = None
    dashboard: Annotated[
        bool, typer.Option("--dashboard", help="Serve Dask's dashboard on 127.0.0.1.")
    ] = False
    as_json: Json = False

    def backend(self) -> Backend:
        return Local(self.workers, self.dashboard)

    def resume(self, store: Store) -> None:
        backend, plan = self.backend(), load_plan(store)
        with progress_bar(plan.job.kind) as progress:
            result = drive(store, backend, progress)
        emit(self.as_json, result, describe_result(result, store.name))


@dataclass(frozen=True, kw_only=True)
class Start(Launch):
    out: Annotated[str, typer.Option(metavar="RUN", help="The run's folder.")]
    shard_size: Annotated[int | None, number(help="Units of work in a shard.")] = None
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the shards and the cost, and write nothing.")
    ] = False

    def start(self, job: Job) -> None:
        store = Store(self.out)
        self.backend()  # bad flags are refused before anything is written
        if self.dry_run:
            forecast = propose_plan(store, job, self.shard_size).forecast()
            emit(self.as_json, forecast, describe_forecast(forecast))
            return
        open_plan(store, job, self.shard_size)
        self.resume(store)
