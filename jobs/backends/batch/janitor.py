"""The janitor: a process that cancels batch jobs and removes the keys, however the driver ends.

It reads job ids from a pipe. The pipe closes when the driver exits, even by SIGKILL.
"""

import json
import logging
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from jobs.backends.batch.systems import ANSWER, SYSTEMS, JobId
from jobs.backends.processes import python_command
from jobs.errors import RunFailed

_TRIES = 3


class Janitor:
    def __init__(self, folder: Path, system: str, job_name: str) -> None:
        self._process = subprocess.Popen(
            [*python_command(__name__), folder, system, job_name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def _tell(self, verb: str, job: JobId) -> None:
        assert self._process.stdin
        try:
            self._process.stdin.write(json.dumps([verb, *job]).encode() + b"\n")
        except BrokenPipeError:
            raise RunFailed(
                f"the process that cancels batch jobs has died; cancel job {job.id} yourself"
            ) from None

    def watch(self, job: JobId) -> None:
        self._tell("watch", job)

    def cancel(self, job: JobId) -> None:
        self._tell("cancel", job)

    def close(self) -> None:
        """If the batch system is slow, the janitor goes on without us."""
        try:
            said = self._process.communicate(timeout=ANSWER)[0].decode(errors="replace").strip()
        except subprocess.TimeoutExpired:
            said = "The batch system is slow to answer. Its jobs are still being cancelled."
        if said:
            logging.getLogger("rankmod").warning("%s", said)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    folder, system, name = sys.argv[1:]
    jobs, fault = set(), ""
    for verb, *job in map(json.loads, sys.stdin):
        if verb == "watch":
            jobs.add(JobId(*job))
            continue
        with suppress(RunFailed):  # it stays on the list for the end
            SYSTEMS[system].cancel([JobId(*job)], name)
            jobs.discard(JobId(*job))
    for attempt in range(_TRIES if jobs else 0):
        time.sleep(attempt)
        try:
            SYSTEMS[system].cancel(jobs, name)
            fault = ""
            break
        except RunFailed as error:
            fault = f"Batch jobs {', '.join(job.id for job in jobs)} may be left: {error}"
    # Dying jobs still write here, and cannot once the name has gone.
    with suppress(OSError):
        folder = str(Path(folder).rename(f"{folder}.closed"))
    shutil.rmtree(folder, ignore_errors=True)
    print(fault)
