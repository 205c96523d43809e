"""Worker processes on this machine, listening on 127.0.0.1 only."""

import os
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

from jobs.backends.base import Backend, Supervisor, WorkerSource, WorkerStatus, check_dashboard
from jobs.backends.local_worker import COMPILES
from jobs.backends.nursery import DEATH, SPAWNS, how_it_ended
from jobs.backends.processes import python_command
from jobs.backends.resources import WORKER_BYTES, check_open_files, default_workers, warn_of_memory
from jobs.backends.scheduler import own_scheduler
from jobs.backends.settings import WORKER_ENVIRONMENT
from jobs.errors import RunFailed, without_secrets
from jobs.folder.plan import Plan
from jobs.folder.store import Store
from rmcore.errors import whole
from rmcore.io.address_space import frugal_environment, limit_in_words

MAX_WORKERS = 1024
_MOST_RESTARTS = 3
_STANDARD_ERROR = 2
_SHOWN_LINES = 8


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
            nursery.order(client.scheduler.address, workers)
            yield WorkerSource(client, self.wait or 60.0, nursery)


def _must_spawn() -> bool:
    return sys.platform == "darwin"


class _Nursery(Supervisor):
    """Our end of `jobs.backends.nursery`."""

    def __init__(self, compiles: bool) -> None:
        self._arguments = [COMPILES] * compiles + [SPAWNS] * _must_spawn()
        self._log = tempfile.TemporaryFile("ab+")  # noqa: SIM115  (it lives as long as we do)
        self._orders, self._restarts = "", 0
        self._heard = 0  # bytes of the log
        self._said: deque[str] = deque(maxlen=_SHOWN_LINES)
        self._left = self._workers = 0
        self._deaths = 0  # since a shard was last done
        self._start()

    def _start(self) -> None:
        self._process = subprocess.Popen(
            [*python_command("jobs.backends.nursery"), *self._arguments],
            stdin=subprocess.PIPE,
            stdout=_STANDARD_ERROR,  # only a user's code prints there
            stderr=self._log,
            bufsize=0,
            env=os.environ | WORKER_ENVIRONMENT | frugal_environment(),
            process_group=0,  # Ctrl-C is for the driver alone
        )

    def order(self, address: str, workers: int) -> None:
        self._orders, self._workers = f"{address} {workers}\n", workers
        self._send_orders()

    def _send_orders(self) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):  # `tend` will say why
            self._process.stdin.write(self._orders.encode())

    def _listen(self) -> None:
        """The log's offset is the writers', and must not move."""
        log = self._log.fileno()
        news, newline, _ = os.pread(log, 1 << 20, self._heard).rpartition(b"\n")
        self._heard += len(news + newline)
        for line in filter(None, news.decode(errors="replace").splitlines()):
            self._deaths += line.startswith(DEATH)
            if line in self._said:
                self._said.remove(line)
            self._said.append(line)

    def _failure(self, what: str) -> RunFailed:
        said = without_secrets("\n".join([*self._said, limit_in_words()]).strip())
        return RunFailed(f"the local workers {what}" + f":\n{said}" * bool(said))

    def tend(self, left: int, workers: Mapping[str, bool]) -> WorkerStatus:
        if left != self._left:
            self._left, self._deaths = left, 0
        code = self._process.poll()
        self._listen()
        if self._deaths > 2 * self._workers + 1:  # all may be killed at once, and then once more
            raise self._failure(f"died {self._deaths} times, and finished no shard meanwhile")
        if code is None:
            return WorkerStatus()
        self._kill()
        self._restarts += 1
        if code >= 0 or self._restarts > _MOST_RESTARTS:
            raise self._failure(f"cannot start, as their parent {how_it_ended(code)}")
        self._start()
        self._send_orders()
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
