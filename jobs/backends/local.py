"""Worker processes on this machine, listening on 127.0.0.1 only."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

from jobs.backends.base import Backend, Supervisor, WorkerSource, WorkerStatus, check_dashboard
from jobs.backends.nursery import COMPILES
from jobs.backends.processes import python_command
from jobs.backends.resources import WORKER_BYTES, check_open_files, default_workers, warn_of_memory
from jobs.backends.scheduler import own_scheduler
from jobs.backends.settings import WORKER_ENVIRONMENT
from jobs.errors import RunFailed, without_secrets
from jobs.folder.plan import Plan
from jobs.folder.store import Store
from rmcore.errors import whole

MAX_WORKERS = 1024
_MOST_RESTARTS = 3
_STANDARD_ERROR = 2


@dataclass(frozen=True)
class Local(Backend):
    workers: int | None = (
        None  # by default, as many as our share of the cores and the memory allows
    )
    dashboard: bool = False
    wait: float | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole("the number of workers", self.workers, 1, MAX_WORKERS)
        check_dashboard(self.dashboard)

    def check(self, plan: Plan) -> None:
        check_open_files(self.workers or 1)
        warn_of_memory(self.workers or 1, WORKER_BYTES + plan.shard_bytes)

    @contextmanager
    def open(self, shards: int, plan: Plan, store: Store) -> Iterator[WorkerSource]:
        with ExitStack() as stack:
            nursery = _Nursery(plan.job.cost.compiles)  # it imports while we do
            stack.callback(nursery.close)
            workers = self.workers or min(default_workers(plan.shard_bytes), shards)
            places = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
            client = stack.enter_context(
                own_scheduler(workers, stealing=False, dashboard=self.dashboard, **places)
            )
            stack.callback(nursery.close)  # the scheduler closes sooner with no workers
            nursery.order(f"{client.scheduler.address} {workers}\n")
            yield WorkerSource(client, self.wait or 60.0, nursery)


class _Nursery(Supervisor):
    """Our end of `jobs.backends.nursery`."""

    def __init__(self, compiles: bool) -> None:
        self._arguments = [COMPILES] if compiles else []
        self._log = tempfile.TemporaryFile()  # noqa: SIM115  (it lives as long as we do)
        self._orders, self._restarts = "", 0
        self._start()

    def _start(self) -> None:
        self._process = subprocess.Popen(
            [*python_command("jobs.backends.nursery"), *self._arguments],
            stdin=subprocess.PIPE,
            stdout=_STANDARD_ERROR,  # only a user's code prints there
            stderr=self._log,
            bufsize=0,
            env=os.environ | WORKER_ENVIRONMENT,
            process_group=0,  # Ctrl-C is for the driver alone
        )

    def order(self, orders: str) -> None:
        assert self._process.stdin
        self._orders = orders
        with suppress(BrokenPipeError):  # `tend` will say why
            self._process.stdin.write(orders.encode())

    def tend(self, left: int, workers: Mapping[str, bool]) -> WorkerStatus:
        if (code := self._process.poll()) is None:
            return WorkerStatus()
        self._kill()
        self._restarts += 1
        if code >= 0 or self._restarts > _MOST_RESTARTS:
            self._log.seek(0)
            said = self._log.read().decode(errors="replace").strip().splitlines()[-3:]
            cause = without_secrets("\n".join(said)) or f"exit {code}"
            raise RunFailed(f"the local workers cannot start: {cause}")
        self._start()
        self.order(self._orders)
        return WorkerStatus()

    def _kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        if self._log.closed:
            return
        self._log.close()
        try:
            self._process.communicate(timeout=10 if self._orders else 0)
        except subprocess.TimeoutExpired:
            self._kill()
        else:
            if self._process.returncode:
                self._kill()
