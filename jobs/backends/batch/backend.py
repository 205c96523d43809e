"""A scheduler of our own, with TLS, and workers from a batch system."""

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from jobs.backends.base import Backend, WorkerSource, check_dashboard
from jobs.backends.batch.cluster_file import read_cluster_file
from jobs.backends.batch.fleet import Limits
from jobs.backends.batch.janitor import Janitor
from jobs.backends.batch.job_script import JobScript
from jobs.backends.batch.supervisor import BatchSupervisor
from jobs.backends.resources import WORKER_BYTES, check_open_files
from jobs.backends.scheduler import own_scheduler
from jobs.backends.settings import own_settings
from jobs.errors import RunFailed, describe
from jobs.folder.plan import Plan
from jobs.folder.store import Store
from rmcore.errors import InputError

_WAIT = 3600.0  # seconds; it outlasts several of the fleet's longest pauses
_QUEUE_WAIT = 7 * 86400.0  # a busy queue can hold a job for days
_START_SECONDS = 20.0  # of a batch job, before its first shard


def _outputs(store: Store | None) -> Path | None:
    return None if store is None or store.remote else Path(store.url, "logs")


class BatchBackend(Backend):
    def __init__(self, path: str, dashboard: bool = False, wait: float | None = None) -> None:
        self.path = path
        self.wait = wait
        self._file = read_cluster_file(path)
        self.dashboard = dashboard or bool(self._file.get("dashboard_address"))
        check_dashboard(self.dashboard)

    def script(self, store: Store | None = None) -> str:
        """A job script, with stand-ins for what a run picks as it starts."""
        script = JobScript(
            self._file, self._file.shared_folder / "rankmod-ID", "ID", _outputs(store)
        )
        return script.text("tls://SCHEDULER:PORT", "rankmod-ID-0")

    def check(self, plan: Plan) -> None:
        file = self._file
        needed = WORKER_BYTES + plan.shard_bytes
        if plan.shard_seconds + _START_SECONDS > file.walltime:
            raise InputError(
                f"a shard takes about {plan.shard_seconds:,.0f} s, after {_START_SECONDS:.0f} s to "
                f"start, and the walltime in {self.path} is {file.walltime:,.0f} s. Raise the "
                "walltime, or start the run with a lower --shard-size."
            )
        if (given := file.memory / file.get("cores")) < needed:
            raise InputError(
                f"a worker needs about {needed / 1e6:,.0f} MB of memory, and {self.path} gives "
                f"each {given / 1e6:,.0f} MB. Its memory is a job's total: give 1GB a core."
            )
        check_open_files(self._most_workers(plan.most_shards))

    def _most_workers(self, shards: int) -> int:
        cores: int = self._file.get("cores")
        return cores * min(int(self._file.get("max_jobs", 1)), -(-shards // cores))

    @contextmanager
    def open(self, shards: int, plan: Plan, store: Store) -> Iterator[WorkerSource]:
        from jobs.backends.batch.keys import make_keys

        file = self._file
        with own_settings, ExitStack() as stack:
            try:
                file.shared_folder.mkdir(0o700, parents=True, exist_ok=True)
                folder = Path(tempfile.mkdtemp(prefix="rankmod-", dir=file.shared_folder))
                script = JobScript(file, folder, secrets.token_hex(3), _outputs(store))
                janitor = Janitor(file.get("system"), script.identity)
                stack.callback(janitor.close)
                script.log("").parent.mkdir(parents=True, exist_ok=True)
                if output := script.output(""):
                    output.parent.mkdir(exist_ok=True)
                options = self._options(make_keys(folder))
            except OSError as error:
                raise RunFailed(
                    f"cannot use the folders of {self.path}: {describe(error)}"
                ) from None
            workers = self._most_workers(shards)
            client = stack.enter_context(own_scheduler(workers, stealing=True, **options))
            wait = self.wait or file.get("wait", _WAIT)
            queue_wait = self.wait or file.get("queue_wait", _QUEUE_WAIT)
            limits = Limits(file.get("max_jobs", 1), file.get("cores"), wait, queue_wait)
            supervisor = BatchSupervisor(script, client.scheduler.address, janitor, limits)
            stack.callback(supervisor.close)
            yield WorkerSource(client, wait, supervisor)

    def _options(self, security: Any) -> dict[str, Any]:
        file = self._file
        host = self._file.get("scheduler_host")
        return {
            "protocol": "tls://",
            "security": security,
            "host": host,
            "interface": None if host else file.get("scheduler_interface", file.get("interface")),
            "port": file.get("scheduler_port", 0),
            "dashboard": self.dashboard,
            "dashboard_address": file.get("dashboard_address", "127.0.0.1:0"),
        }
