"""Feeding shards to Dask through a bounded window of futures, and noticing when that stops."""

import json
import queue
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from jobs.backends import Pool
from jobs.errors import RunFailed, describe
from jobs.heartbeat import Heartbeat
from jobs.plan import Plan
from jobs.worker import make_task
from rmcore import __version__

ATTEMPTS = 3
_PATIENCE = 30.0  # seconds for the scheduler to answer


class Dispatcher:
    def __init__(self, pool: Pool, heart: Heartbeat) -> None:
        self._pool, self._heart, self._task = pool, heart, make_task()
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._running: dict[Any, int] = {}  # the shard of each future
        self._workers: dict[str, Any] = {}
        self._warm = False
        self._looked, self._staffed = 0.0, time.monotonic()

    def compute(self, plan: Plan, shards: Sequence[int], advance: Callable[[int], None]) -> None:
        """Write these shards, calling `advance` with the number that have just finished."""
        run = (self._heart.store.url, self._heart.file, json.dumps(plan.to_json()))
        self._staffed = time.monotonic()
        try:
            if not self._warm:
                self._prepare(run, len(shards))
            self._feed(run, deque(shards), advance)
        finally:
            for future in self._running:
                future.release()

    def _prepare(self, run: tuple[str, ...], left: int) -> None:
        """Check every worker, then compile on one, so that the rest find numba's cache filled."""
        while not self._workers:
            self._collect(left)
        for action, places in (("probe", list(self._workers)), ("warm_up", [None])):
            for place in places:
                self._submit(action, run, [-1], workers=place, allow_other_workers=bool(place))
            while self._running:
                for _, error in self._collect(left):
                    if isinstance(error, RuntimeError):
                        raise RunFailed(str(error))
        self._warm = True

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
                if error is None:
                    continue
                if isinstance(error, RuntimeError):  # the worker is unfit, whatever the shard
                    raise RunFailed(str(error))
                failures[shard] += 1
                self._heart.last_error = f"shard {shard}: {describe(error)}"
                if failures[shard] == ATTEMPTS:
                    raise RunFailed(f"shard {shard} failed {ATTEMPTS} times: {describe(error)}")
                waiting.appendleft(shard)

    def _submit(self, action: str, run: tuple[str, ...], shards: list[int], **where: Any) -> None:
        task, numbered = self._task, action == "write_shard"
        arguments = (__version__, action, *run)
        batch = uuid.uuid4().hex
        try:
            futures = self._pool.client.map(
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

    def _collect(self, left: int) -> list[tuple[int, BaseException | None]]:
        """Wait briefly, and return each finished shard with its error, if any."""
        self._heart.check()
        if time.monotonic() - self._looked > (1.0 if self._workers else 0.1):
            self._look(left)
        done = []
        with suppress(queue.Empty):
            done.append(self._finished.get(timeout=0.1 if self._running else 0.01))
            while True:
                done.append(self._finished.get_nowait())
        return [(self._running.pop(future), self._error(future, left)) for future in done]

    def _error(self, future: Any, left: int) -> BaseException | None:
        if future.status == "finished":
            return None
        self._look(left)  # a lost scheduler cancels every future, and is the real cause
        error = future.exception() if future.status == "error" else None
        return error or RunFailed("its task was lost")

    def _look(self, left: int) -> None:
        client: Any = self._pool.client
        try:
            info = client.sync(client.scheduler.identity, n_workers=-1, callback_timeout=_PATIENCE)
        except Exception as error:
            raise self._lost(error) from None
        self._workers, self._looked = info["workers"], time.monotonic()
        self._heart.workers = len(self._workers)
        busy = {
            str(worker["name"]): bool(worker["metrics"].get("task_counts", {}).get("executing"))
            for worker in self._workers.values()
        }
        self._heart.last_error = self._pool.tend(left, busy) or self._heart.last_error
        if self._workers:
            self._staffed = self._looked
        elif self._looked - self._staffed > self._pool.wait:
            last = f"\nLast error: {self._heart.last_error}" if self._heart.last_error else ""
            raise RunFailed(
                f"no worker has arrived in {self._pool.wait:g} s. Check that workers can reach "
                f"the scheduler at {info['address']}, or raise --wait.{last}"
            )

    def _lost(self, error: Exception) -> RunFailed:
        cause = f" ({describe(error)})" if isinstance(error, OSError) else ""
        return RunFailed(f"the connection to the scheduler was lost{cause}")
