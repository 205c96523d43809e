"""The fleet: a driver's batch jobs, of which it keeps as many as the work that is left can use."""

import queue
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from jobs.backends.base import Supervisor
from jobs.backends.batch.janitor import Janitor
from jobs.backends.batch.job_script import JobScript
from jobs.backends.batch.systems import GONE, PENDING, RUNNING, SYSTEMS, JobId, Listed, Refused
from jobs.errors import RunFailed, without_secrets

_LOST = 10.0  # seconds without its workers before a job is replaced
_IDLE = 30.0  # seconds without work before a spare job is given back
_RETRY = 30.0
_BAD_STARTS = 3
_FIRST_POLL, _SLOWEST_POLL = 1.0, 60.0  # the pause between polls doubles from one to the other


@dataclass
class _Job:
    id: JobId
    state: str | None = None  # as the batch system last gave it
    since: float = 0.0  # when it entered that state
    absences: int = 0  # polls in a row that found it gone
    seen: float = 0.0  # when its workers were last there
    busy: float = 0.0


class Fleet(Supervisor):
    def __init__(
        self, script: JobScript, scheduler: str, janitor: Janitor, wait: float, queue_wait: float
    ) -> None:
        self._script = script
        self._scheduler = scheduler
        self._janitor = janitor
        self._system, self._wait, self._queue_wait = (
            SYSTEMS[script.file.get("system")],
            wait,
            queue_wait,
        )
        self._names = (f"{script.folder.name}-{number}" for number in count())
        self._jobs: dict[str, _Job] = {}
        self._bad_starts = 0
        self._next_try = 0.0
        self._staffed = time.monotonic()
        self._answers: queue.SimpleQueue[dict[JobId, Listed]] = queue.SimpleQueue()
        self._poller: threading.Thread | None = None
        self._pause = _FIRST_POLL
        self._polled = time.monotonic()

    def batch_jobs(self) -> list[dict[str, str | None]]:
        return [{**job.id._asdict(), "state": job.state or PENDING} for job in self._jobs.values()]

    def is_queueing(self) -> bool:
        pending = [job.id.id for job in self._jobs.values() if job.state == PENDING]
        if pending and time.monotonic() - self._staffed > self._queue_wait:
            raise RunFailed(
                f"no worker has arrived in {self._queue_wait:g} s: batch job "
                f"{', '.join(pending)} is still pending. Raise --wait, or queue_wait."
            )
        return bool(pending)

    def tend(self, left: int, workers: Mapping[str, bool]) -> str | None:
        """Replace lost jobs, and grow or shrink."""
        now = time.monotonic()
        self._poll(now)
        self._notice(workers, now)
        fault = self._drop_lost(bool(workers), now)
        file = self._script.file
        wanted = min(file.get("max_jobs", 1), -(-left // file.get("cores")))
        spare = [name for name, job in self._jobs.items() if not job.seen or now - job.busy > _IDLE]
        spare.reverse()  # the oldest has the best place in the queue
        spare.sort(key=lambda name: self._jobs[name].seen)
        for name in spare[: max(0, len(self._jobs) - max(wanted, 1))]:
            self._janitor.cancel(self._jobs.pop(name).id)
        while len(self._jobs) < wanted and self._next_try <= time.monotonic() < now + 2:
            try:
                self.submit()
            except Refused as error:
                fault, self._next_try = str(error), now + _RETRY  # a full queue, most likely
        return fault

    def submit(self) -> None:
        name = next(self._names)
        path = self._script.folder / "job.sh"
        path.write_text(self._script.text(self._scheduler, name))
        try:
            job = self._system.submit(path)
        except Refused:
            raise
        except RunFailed as error:
            raise RunFailed(
                f"{error}\nIf that made a job, it is called {self._script.job_name or path.name}, "
                "and we have not cancelled it. It will end as soon as it starts."
            ) from None
        self._janitor.watch(job)
        self._jobs[name] = _Job(job)
        self._pause = min(self._pause, 8 * _FIRST_POLL)

    def _poll(self, now: float) -> None:
        """Take in the last answer, and ask again when it is time. A slow one holds up no shard."""
        while not self._answers.empty():
            listed = self._answers.get()
            for job in self._jobs.values():
                if job.id in listed:
                    state = listed[job.id].state
                    # A listing can lag behind a submission, so one absence is not believed.
                    job.absences = job.absences + 1 if state == GONE else 0
                    if state != job.state and job.absences != 1:
                        job.state, job.since = state, now
        if self._poller and self._poller.is_alive():
            self._polled = now
        elif self._jobs and now - self._polled >= self._pause:
            self._polled = now
            self._pause = min(2 * self._pause, _SLOWEST_POLL)
            ids = [job.id for job in self._jobs.values()]
            self._poller = threading.Thread(target=self._ask, args=(ids,), daemon=True)
            self._poller.start()

    def _ask(self, ids: list[JobId]) -> None:
        with suppress(RunFailed):  # a failed poll changes nothing
            self._answers.put(self._system.poll(ids))

    def _notice(self, workers: Mapping[str, bool], now: float) -> None:
        for worker, busy in workers.items():
            self._staffed = now
            if job := self._jobs.get(worker) or self._jobs.get(worker.rpartition("-")[0]):
                if not job.seen:
                    self._bad_starts = 0
                job.seen, job.busy = now, now if busy or not job.seen else job.busy
                job.state = RUNNING

    def _drop_lost(self, staffed: bool, now: float) -> str | None:
        fault = None
        for name, job in list(self._jobs.items()):
            if job.seen == now:
                continue
            ended = job.state == GONE or self._script.ended(name).exists()
            limit = _LOST if job.seen else self._wait
            if ended or (job.state == RUNNING and now - max(job.seen, job.since) > limit):
                if not job.seen:
                    fault = self._bad_start(name, "ended" if ended else "stalled", staffed)
                self._janitor.cancel(self._jobs.pop(name).id)
        return fault

    def _bad_start(self, name: str, how: str, staffed: bool) -> str:
        log = self._script.log(name)
        said = log.read_text(errors="replace").strip().splitlines()[-8:] if log.exists() else []
        fault = f"batch job {self._jobs[name].id.id} {how} before its workers arrived. It said:\n"
        fault = without_secrets(fault + "\n".join(said or ["nothing"]))
        self._bad_starts += 1
        if self._bad_starts >= _BAD_STARTS:
            if not staffed:
                raise RunFailed(fault)
            self._next_try = time.monotonic() + _RETRY
        return fault
