"""Feeding shards to Dask through a bounded window of futures, and noticing when that stops."""

import queue
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from jobs import clock
from jobs.backends import WorkerSource
from jobs.backends.tasks import load_arrow, make_task
from jobs.driver.heartbeat import Heartbeat
from jobs.errors import RunFailed, describe
from jobs.folder.plan import Plan
from rmcore import __version__
from rmcore.compiled import waits

ATTEMPTS = 3
COMPILING = 300.0  # seconds, on a slow node
_PATIENCE = 30.0  # seconds for the scheduler to answer
_PROBE_PATIENCE = 60.0
_SILENCE = 8.0  # seconds; up to 1,000 workers send a heartbeat every 6 s or less


class Deadline:
    """The end of the wait for workers that are there, and finish nothing."""

    def __init__(self, plan: Plan, wait: float) -> None:
        self._seconds = wait + COMPILING + 30 * plan.shard_seconds  # a wide margin
        self.renew()

    def renew(self) -> None:
        self._end = clock.now() + self._seconds

    def check(self) -> None:
        if clock.now() > self._end:
            raise RunFailed(
                f"the workers have finished nothing in {self._seconds:,.0f} s. They may be paused, "
                "busy with other work, or stuck on the run's file system."
            )


def _worker_of(error: BaseException) -> str:
    notes: list[str] = getattr(error, "__notes__", [""])
    return notes[-1]


class Dispatcher:
    def __init__(
        self, source: WorkerSource, heart: Heartbeat, accepted: Callable[[], None]
    ) -> None:
        self._accepted: Callable[[], None] | None = accepted
        self._source = source
        self._heart = heart
        self._task = make_task()
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._running: dict[Any, int] = {}  # the shard of each future
        self._workers: dict[str, Any] = {}
        self._silent: set[str] = set()
        self._warm = False
        self._began = self._staffed = clock.now()
        self._looked = 0.0

    def compute(self, plan: Plan, shards: Sequence[int], advance: Callable[[int], None]) -> None:
        """Write these shards, calling `advance` with the number that have just finished."""
        run = (self._heart.store.url, self._heart.file, plan.to_message())
        self._staffed = clock.now()
        self._deadline = Deadline(plan, self._source.wait)
        try:
            with self._hearing_of_waits():
                if not self._warm:
                    self._prepare(run, len(plan.job.warm_ups), len(shards))
                self._feed(run, deque(shards), advance)
        finally:
            self._abandon(list(self._running))

    @contextmanager
    def _hearing_of_waits(self) -> Iterator[None]:
        """Pass on a worker's word that it is compiling. A lost client is reported elsewhere."""
        client: Any = self._source.client
        with suppress(Exception):
            client.subscribe_topic(self._heart.file, lambda _: waits.tell())
        try:
            yield
        finally:
            with suppress(Exception):
                client.unsubscribe_topic(self._heart.file)

    def _abandon(self, futures: list[Any]) -> None:
        for future in futures:
            del self._running[future]
            future.release()

    def _prepare(self, run: tuple[str, ...], warm_ups: int, left: int) -> None:
        """Check every worker, then compile each kernel on one, to fill the cache for the rest."""
        load_arrow()  # the result needs it, and the workers are still starting
        self._submit("probe", run, [-1])  # an adaptive cluster starts no worker until it has a task
        while not self._workers:
            self._collect_checks(left)
        self._abandon(list(self._running))
        # A task that is tied to a worker never ends if that worker dies, so it is given up.
        probes = {one: self._submit("probe", run, [-1], workers=one)[0] for one in self._workers}
        patience = clock.now() + _PROBE_PATIENCE
        while self._running:
            self._collect_checks(left)
            late = clock.now() > patience
            lost = [probe for one, probe in probes.items() if late or one not in self._workers]
            self._abandon([probe for probe in lost if probe in self._running])
        self._submit("warm_up", run, list(range(warm_ups)))
        while self._running:
            self._collect_checks(left)
        self._warm = True

    def _collect_checks(self, left: int) -> None:
        for _, error in self._collect(left):
            if isinstance(error, RuntimeError):
                self._reject(error, str(error))

    def _reject(self, error: BaseException, fault: str) -> None:
        """Have the error's worker replaced. Where that is not in our power, the run stops."""
        if not self._source.supervisor.reject(_worker_of(error), fault):
            raise RunFailed(fault)

    def _feed(
        self, run: tuple[str, ...], waiting: deque[int], advance: Callable[[int], None]
    ) -> None:
        failures: Counter[int] = Counter()
        while waiting or self._running:
            window = 16 + 4 * sum(worker["nthreads"] for worker in self._workers.values())
            if waiting and len(self._running) <= window * 3 // 4:
                room = min(len(waiting), window - len(self._running))
                self._submit("write_shard", run, [waiting.popleft() for _ in range(room)])
            outcomes = self._collect(len(waiting) + len(self._running))
            advance(sum(error is None for _, error in outcomes))
            for shard, error in outcomes:
                if error is not None:
                    self._take_failure(shard, error, failures)
                    waiting.appendleft(shard)

    def _take_failure(self, shard: int, error: BaseException, failures: Counter[int]) -> None:
        """A shard that keeps failing may have met a bad node. It gets that excuse once."""
        worker = _worker_of(error)
        if self._source.supervisor.is_rejected(worker):
            return
        if isinstance(error, RuntimeError):
            self._reject(error, str(error))
            return
        failures[shard] += 1
        self._heart.last_error = f"shard {shard}: {describe(error)}"
        fault = f"shard {shard} failed {failures[shard]} times: {describe(error)}"
        if failures[shard] == 2 * ATTEMPTS:
            raise RunFailed(fault)
        if failures[shard] == ATTEMPTS:
            self._reject(error, fault)

    def _submit(self, action: str, run: tuple[str, ...], shards: list[int], **where: Any) -> Any:
        task = self._task
        numbered = action != "probe"
        arguments = (__version__, action, *run)
        batch = uuid.uuid4().hex
        try:
            futures = self._source.client.map(
                lambda shard: task(*arguments, shard) if numbered else task(*arguments),
                shards,
                key=[(action, batch, shard) for shard in shards],
                **where,
            )
        except Exception as error:  # a closed client raises a bare Exception
            raise self._lost(error) from None
        for future, shard in zip(futures, shards, strict=True):
            self._running[future] = shard
            future.add_done_callback(self._finished.put)
        return futures

    def _collect(self, left: int) -> list[tuple[int, BaseException | None]]:
        """Wait briefly, and return each finished shard with its error, if any."""
        self._heart.check()
        if clock.now() - self._looked > (1.0 if self._workers else self._pause()):
            self._look(left)
        done = []
        with suppress(queue.Empty):
            done.append(self._finished.get(timeout=0.1 if self._running else 0.01))
            while True:
                done.append(self._finished.get_nowait())
        done = [future for future in done if future in self._running]  # and not abandoned
        if done or not self._workers or self._heart.worker_status.has_frozen_workers:
            self._deadline.renew()
        self._deadline.check()
        return [(self._running.pop(future), self._error(future, left)) for future in done]

    def _pause(self) -> float:
        """Look for the first workers eagerly, and then more and more calmly."""
        return min(1.0, 0.02 + (self._looked - self._began) / 50)

    def _error(self, future: Any, left: int) -> BaseException | None:
        if future.status == "finished":
            return None
        self._look(left)  # a lost scheduler cancels every future, and is the real cause
        error = None
        with suppress(OSError):
            if future.status == "error":
                error = clock.despite_freezes(_PATIENCE, future.exception)
        return error or RunFailed("its task was lost")

    def _look(self, left: int) -> None:
        client: Any = self._source.client
        try:
            ask = partial(client.sync, client.scheduler.identity, n_workers=-1)
            info = clock.despite_freezes(_PATIENCE, lambda seconds: ask(callback_timeout=seconds))
        except Exception as error:
            raise self._lost(error) from None
        self._workers = info["workers"]
        self._looked = clock.now()
        self._heart.workers = len(self._workers)
        self._listen()
        busy = {
            str(worker["name"]): bool(worker["metrics"].get("task_counts", {}).get("executing"))
            for worker in self._workers.values()
        }
        worker_status = self._source.supervisor.tend(left, busy)
        if worker_status.fault != self._heart.worker_status.fault:
            self._heart.last_error = worker_status.fault
        self._heart.worker_status = worker_status
        if worker_status.is_accepted and self._accepted:
            self._heart.write()
            self._accepted()
            self._accepted = None
        if self._workers or worker_status.is_queueing:
            self._staffed = self._looked
        elif self._looked - self._staffed > self._source.wait:
            last = f"\nLast error: {self._heart.last_error}" if self._heart.last_error else ""
            raise RunFailed(
                f"no worker has arrived in {self._source.wait:g} s. Raise --wait, or check that "
                f"workers can reach the scheduler at {info['address']}, on the right interface. "
                f"A job array with --part needs no network.{last}"
            )

    def _listen(self) -> None:
        """Only a scheduler of our own has a supervisor that cares, and it shares our clock."""
        lately = time.time() - _SILENCE
        silent = {name for name, worker in self._workers.items() if worker["last_seen"] < lately}
        if silent != self._silent:
            self._source.supervisor.notice_silence()
        self._silent = silent

    def _lost(self, error: Exception) -> RunFailed:
        cause = f" ({describe(error)})" if isinstance(error, OSError) else ""
        return RunFailed(f"the connection to the scheduler was lost{cause}")
