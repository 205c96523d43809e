"""The janitor: a process that cancels batch jobs and removes the keys, however the driver ends.

It reads news from a pipe. The pipe closes when the driver exits, even by SIGKILL.
"""

import json
import logging
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from jobs import clock
from jobs.backends.batch.commands import ANSWER
from jobs.backends.batch.states import JobId, Refused
from jobs.backends.batch.systems import SYSTEMS
from jobs.backends.batch.systems.system import JobIdentity, System
from jobs.backends.processes import python_command
from jobs.errors import RunFailed

_TRIES = 3  # with their pauses they take 3 s, which a driver that is ending can wait for


class Janitor:
    def __init__(self, system: str, identity: JobIdentity) -> None:
        self._telling = threading.Lock()
        self._process = subprocess.Popen(
            [*python_command(__name__), system, json.dumps(identity)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def _tell(self, verb: str, *details: Any) -> None:
        assert self._process.stdin
        try:
            with self._telling:
                self._process.stdin.write(json.dumps([verb, *details]).encode() + b"\n")
        except (BrokenPipeError, ValueError):  # the second is a pipe that we have closed
            raise RunFailed(
                "the process that cancels batch jobs has died; cancel any that are left yourself"
            ) from None

    def submitting(self, pid: int | None = None) -> None:
        """Called before a submission, and again with its command's pid."""
        born = None
        with suppress(psutil.Error):
            born = psutil.Process(pid).create_time() if pid else None
        self._tell("submitting", pid, born)

    def submitted(self, outcome: JobId | RunFailed) -> None:
        if isinstance(outcome, JobId):
            self._tell("submitted", *outcome)
        else:
            self._tell("refused" if isinstance(outcome, Refused) else "doubted")

    def watch(self, job: JobId) -> None:
        self._tell("watch", *job)

    def forget(self, job: JobId) -> None:
        self._tell("forget", *job)

    def close(self) -> None:
        """If the batch system is slow, the janitor goes on without us."""
        assert self._process.stdin
        assert self._process.stdout
        with self._telling:
            self._process.stdin.close()
        try:
            clock.despite_freezes(ANSWER, self._process.wait)
            said = self._process.stdout.read().decode(errors="replace").strip()
        except subprocess.TimeoutExpired:
            said = "The batch system is slow to answer. Its jobs are still being cancelled."
        self._process.stdout.close()
        if said:
            logging.getLogger("rankmod").warning("%s", said)


@dataclass
class _Duties:
    jobs: set[JobId] = field(default_factory=set)
    submitter: list[Any] | None = None  # the pid and the birth of a submission that has not ended
    is_unsure: bool = False  # whether there may be a job whose id we lack


def _hear(lines: Iterable[str]) -> _Duties:
    duties = _Duties()
    for verb, *details in map(json.loads, lines):
        if verb == "submitting":
            duties.submitter = details
        elif verb in ("submitted", "refused", "doubted"):
            duties.submitter = None
            duties.is_unsure |= verb == "doubted"
        if verb in ("submitted", "watch"):
            duties.jobs.add(JobId(*details))
        elif verb == "forget":
            duties.jobs.discard(JobId(*details))
    return duties


def _stop_submitter(pid: int | None, born: float | None) -> None:
    """A blocked submission would make its job after we have gone."""
    with suppress(psutil.Error, OSError):
        if pid and psutil.Process(pid).create_time() == born:
            os.killpg(pid, signal.SIGKILL)


def _cancel(system: System, jobs: set[JobId], name: str) -> str:
    """Return what the user must be told."""
    if not jobs:
        return ""
    fault = ""
    for attempt in range(_TRIES):
        time.sleep(attempt)
        try:
            system.cancel(jobs, name)
            return ""
        except RunFailed as error:
            fault = f"Batch jobs {', '.join(sorted(job.id for job in jobs))} may be left: {error}"
    return fault


def _cancel_strays(system: System, identity: JobIdentity, known: set[JobId]) -> str:
    """A listing can lag, so we look more than once."""
    faults = []
    searched = False
    for attempt in range(_TRIES):
        time.sleep(attempt)
        with suppress(RunFailed):
            strays = system.find(identity) - known
            known |= strays
            faults.append(_cancel(system, strays, identity.name))
            searched = identity.is_unique or system.finds_by_script
    if not searched:
        faults.append(
            "A submission gave no id. If it made a job, that is called "
            f"{identity.name or 'job.sh'}, "
            "and will end as soon as it starts."
        )
    return "\n".join(filter(None, faults))


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    system_name, marks_text = sys.argv[1:]
    system = SYSTEMS[system_name]
    identity = JobIdentity(*json.loads(marks_text))
    duties = _hear(sys.stdin)
    if duties.submitter:
        _stop_submitter(*duties.submitter)
    faults = [_cancel(system, duties.jobs, identity.name)]
    if duties.submitter or duties.is_unsure:
        faults.append(_cancel_strays(system, identity, duties.jobs))
    # Dying jobs still write here, and cannot once the name has gone.
    folder = Path(identity.folder)
    with suppress(OSError):
        folder = folder.rename(f"{folder}.closed")
    shutil.rmtree(folder, ignore_errors=True)
    print("\n".join(faults))
