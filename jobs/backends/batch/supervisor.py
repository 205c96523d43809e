"""The fleet's clock and hands. They have threads of their own, so no command holds up a shard."""

import logging
import os
import queue
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress

from jobs import clock
from jobs.backends.base import Supervisor, WorkerStatus
from jobs.backends.batch.fleet import Cancel, Fleet, Limits, Poll, Submit
from jobs.backends.batch.janitor import Janitor
from jobs.backends.batch.job_logs import exit_statuses, last_words
from jobs.backends.batch.job_script import JobScript
from jobs.backends.batch.states import JobId, Listed, Refused
from jobs.errors import RunFailed, describe

_TICK = 0.5  # seconds between the fleet's steps, which is below its shortest pause
_QUICK_LOOKS, _SLOW_LOOKS = 0.5, 15.0  # seconds between looks for scripts that have ended
_EAGER = 30.0  # seconds of quick looks, after a submission or the loss of a worker


def _job_name(worker: str, prefix: str) -> str:
    """Dask adds a number to the name of each worker of a job that has several."""
    return f"{prefix}-{worker.removeprefix(f'{prefix}-').partition('-')[0]}"


class BatchSupervisor(Supervisor):
    """Only the loop's thread touches the fleet. The others send it calls to make."""

    def __init__(self, script: JobScript, scheduler: str, janitor: Janitor, limits: Limits) -> None:
        self._script = script
        self._scheduler = scheduler
        self._janitor = janitor
        self._system = script.system
        self._prefix = script.folder.name
        self._fleet = Fleet(limits, self._prefix, lambda name: last_words(script, name, scheduler))
        self._calls: queue.SimpleQueue[Callable[[float], None]] = queue.SimpleQueue()
        self._left = 0
        self._workers: dict[str, bool] = {}  # by job: whether any of its workers is busy
        self._rejected: set[str] = set()
        self._doubts: set[str] = set()  # those that the user has been told
        self._worker_status = WorkerStatus(is_accepted=False, is_queueing=True)
        self._fatal: RunFailed | None = None
        self._stirred = clock.now()
        self._closed = threading.Event()
        self._loop = threading.Thread(target=self._keep_stepping, daemon=True)

    def tend(self, left: int, workers: Mapping[str, bool]) -> WorkerStatus:
        if self._fatal:
            raise self._fatal
        jobs: dict[str, bool] = {}
        for worker, busy in workers.items():
            name = _job_name(worker, self._prefix)
            jobs[name] = busy or jobs.get(name, False)
        if self._workers.keys() - jobs.keys():
            self._stirred = clock.now()
        self._left = left
        self._workers = jobs
        if self._loop.ident is None:
            self._loop.start()
        return self._worker_status

    def notice_silence(self) -> None:
        self._calls.put(self._fleet.poll_soon)

    def reject(self, worker: str, fault: str) -> bool:
        if not worker.startswith(self._prefix):
            return False
        name = _job_name(worker, self._prefix)
        self._rejected.add(name)
        self._calls.put(lambda now: self._fleet.reject(name, fault, now))
        return True

    def is_rejected(self, worker: str) -> bool:
        return _job_name(worker, self._prefix) in self._rejected

    def close(self) -> None:
        """The janitor takes over from here, with any command that is still running."""
        self._closed.set()

    def _keep_stepping(self) -> None:
        exits: dict[str, int] = {}
        looked = 0.0
        try:
            while not self._closed.is_set():
                now = clock.now()
                if now - looked > (_QUICK_LOOKS if now < self._stirred + _EAGER else _SLOW_LOOKS):
                    exits = exit_statuses(self._script, self._fleet.has)
                    looked = now
                fit = {
                    name: busy for name, busy in self._workers.items() if name not in self._rejected
                }
                for command in self._fleet.step(now, self._left, fit, exits):
                    threading.Thread(target=self._carry_out, args=(command,), daemon=True).start()
                self._voice_doubts()
                self._worker_status = self._summary()
                with suppress(queue.Empty):
                    self._calls.get(timeout=_TICK)(clock.now())
        except Exception as error:
            self._fatal = RunFailed(describe(error))

    def _voice_doubts(self) -> None:
        for reason in self._fleet.doubts() - self._doubts:
            self._doubts.add(reason)
            logging.getLogger("rankmod").warning(
                "A batch job may never start (%s). That can pass, so the run waits. "
                "`rankmod status` shows its jobs, and `rankmod cancel` gives up.",
                reason,
            )

    def _summary(self) -> WorkerStatus:
        listing = self._fleet.listing().items()
        return WorkerStatus(
            fault=self._fleet.fault,
            is_accepted=self._fleet.is_accepted,
            is_queueing=True,  # the fleet ends its own waits
            has_frozen_workers=any(map(self._fleet.is_suspended, self._workers)),
            batch_jobs=[{**job._asdict(), "state": listed.state} for job, listed in listing],
            reasons={job.id: listed.reason for job, listed in listing if listed.reason},
        )

    def _carry_out(self, command: Submit | Poll | Cancel) -> None:
        try:
            if isinstance(command, Submit):
                self._submit(command.name)
            elif isinstance(command, Poll):
                self._poll(command)
            else:
                self._cancel(command.id)
        except Exception as error:
            self._fatal = RunFailed(describe(error))

    def _submit(self, name: str) -> None:
        path = self._script.folder / "job.sh"
        outcome: JobId | RunFailed
        self._janitor.submitting()
        try:
            path.write_bytes(os.fsencode(self._script.text(self._scheduler, name)))
            outcome = self._system.submit(path, self._janitor.submitting)
        except OSError as error:
            outcome = Refused(f"cannot write the job script: {describe(error)}")
        except RunFailed as error:
            outcome = error
        self._janitor.submitted(outcome)
        self._stirred = clock.now()
        self._calls.put(lambda now: self._fleet.submitted(outcome, now))

    def _poll(self, poll: Poll) -> None:
        states: dict[JobId, Listed] = {}
        found = None
        with suppress(RunFailed):
            states = self._system.poll(poll.ids) if poll.ids else {}
        with suppress(RunFailed):
            found = self._system.find(self._script.identity) if poll.search else None
        for job in found or ():
            self._janitor.watch(job)
        self._calls.put(lambda now: self._fleet.polled(poll, states, found, now))

    def _cancel(self, job: JobId) -> None:
        succeeded = False
        with suppress(RunFailed):
            self._system.cancel([job], self._script.identity.name)
            succeeded = True
        if succeeded:
            self._janitor.forget(job)
        self._calls.put(lambda now: self._fleet.cancelled(job, succeeded, now))
