"""A driver's record in `RUN/drivers/`, which is how `status` and `cancel` reach it."""

import os
import socket
import threading
import time
import uuid
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, TypeVar

from jobs import clock
from jobs.backends.base import WorkerStatus
from jobs.driver.signals import caught_signals
from jobs.errors import Interrupted, RunFailed, describe
from jobs.folder.drivers import FOLDER, is_cancelled, period, pid_space
from jobs.folder.plan import FORMAT
from jobs.folder.store import Store

T = TypeVar("T")


class _Mark(NamedTuple):
    time: float
    done: int  # shards


class Heartbeat:
    def __init__(self, store: Store, name: str | None = None, flags: Iterable[str] = ()) -> None:
        self.store = store
        self.name = name or uuid.uuid4().hex
        self.flags = list(flags)
        self.part: tuple[int, int] | None = None
        self.worker_status = WorkerStatus()
        self.pid = os.getpid()
        self.stop_reason: str | None = None
        self.last_error: str | None = None
        self.done = self.workers = 0
        self._started = time.time()
        self._born = self._progressed = clock.now()
        self._recent: deque[_Mark] = deque(maxlen=60)
        self._counting = threading.Lock()

    @property
    def file(self) -> str:
        return f"{FOLDER}/{self.name}.json"

    @property
    def _period(self) -> float:
        return period(self.store, clock.now() - self._born)

    def count(self, shards: int) -> None:
        self.done += shards
        self._progressed = clock.now()

    def check(self) -> None:
        """Raise if the run has been asked to stop."""
        if self.stop_reason:
            raise Interrupted(f"{self.stop_reason.capitalize()}.")

    def watched(self, items: Iterable[T]) -> Iterator[T]:
        """A long loop in the driver, which counts as progress and can be stopped."""
        for item in items:
            self.check()
            self.count(0)
            yield item

    def write(self, state: str = "running") -> None:
        with self._counting:
            record = self._record(state)
        self.store.write_json(self.file, record)

    def _record(self, state: str) -> dict[str, Any]:
        now = time.time()
        if not self.workers:  # time in the queue says nothing about the rate
            self._recent.clear()
        if not self._recent or self._recent[-1].done != self.done:
            self._recent.append(_Mark(now, self.done))
        then, before = self._recent[0]
        return {
            "format": FORMAT,
            "state": state,
            "host": socket.gethostname(),
            "pid": self.pid,
            "pids": pid_space(),
            "period": self._period,
            "started": self._started,
            "updated": now,
            "progressed": now - (clock.now() - self._progressed),
            "workers": self.workers,
            "rate": (self.done - before) / (now - then) if now > then else 0.0,
            "last_error": self.last_error,
            "flags": self.flags,
            "part": self.part,
            "batch_jobs": self.worker_status.batch_jobs if state == "running" else [],
            "batch_reasons": self.worker_status.reasons if state == "running" else {},
        }

    def _beat(self, over: threading.Event) -> None:
        while not over.wait(self._period):
            with suppress(RunFailed):  # the shards will report a failing store
                if is_cancelled(self.store):
                    self.stop_reason = "cancelled"
                self.write()

    def _interrupt(self) -> None:
        if self.stop_reason:  # a second signal does not wait
            raise KeyboardInterrupt
        self.stop_reason = "interrupted"

    @contextmanager
    def beating(self) -> Iterator[None]:
        """Keep the record fresh, catch signals, and record how the driver ended."""
        over = threading.Event()
        state = "done"
        thread = threading.Thread(target=self._beat, args=(over,), daemon=True)
        with caught_signals(self._interrupt):
            self.write()
            thread.start()
            try:
                yield
            except (Interrupted, KeyboardInterrupt):
                state = self.stop_reason or "interrupted"
                raise
            except Exception as error:
                state = self.stop_reason or "failed"
                self.last_error = describe(error)
                self.check()  # what fails after a request to stop is part of stopping
                raise
            finally:
                over.set()
                thread.join(30)
                with suppress(RunFailed):
                    self.write(state)
