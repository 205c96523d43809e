"""Keeping as many batch jobs as the work that is left can use."""

import re
import shlex
import subprocess
import time
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from jobs.backends.cluster_file import ClusterFile
from jobs.backends.janitor import Janitor
from jobs.errors import RunFailed, without_secrets

_ANSWER = 60.0  # seconds for the submit command
_GONE = 10.0  # seconds without its workers before a job is replaced
_IDLE = 30.0  # seconds without work before a spare job is given back
_RETRY = 30.0
_BAD_STARTS = 3


@dataclass
class _Job:
    id: str
    submitted: float
    seen: float = 0.0  # when its workers were last there
    busy: float = 0.0


class Fleet:
    def __init__(self, file: ClusterFile, scheduler: str, janitor: Janitor, wait: float) -> None:
        self._file, self._scheduler, self._janitor, self._wait = file, scheduler, janitor, wait
        self._folder = janitor.folder
        self._names = (f"{self._folder.name}-{number}" for number in count())
        self._jobs: dict[str, _Job] = {}
        self._bad_starts, self._next_try, self._accepted = 0, 0.0, False

    def tend(self, left: int, workers: Mapping[str, bool]) -> str | None:
        """Replace lost jobs, and grow or shrink. This is the `tend` of a Pool."""
        now, fault = time.monotonic(), None
        for worker, busy in workers.items():
            if job := self._jobs.get(worker) or self._jobs.get(worker.rpartition("-")[0]):
                if not job.seen:
                    self._bad_starts = 0
                job.seen, job.busy = now, now if busy or not job.seen else job.busy
        for name, job in list(self._jobs.items()):
            if job.seen == now:
                continue
            ended = (self._folder / f"{name}.ended").exists()
            if ended and not job.seen:
                fault = self._bad_start(name, bool(workers))
            if ended or (now - job.seen > _GONE if job.seen else now - job.submitted > self._wait):
                self._janitor.cancel(self._jobs.pop(name).id)
        wanted = min(self._file.get("max_jobs", 1), -(-left // self._file.get("cores")))
        spare = [name for name, job in self._jobs.items() if not job.seen or now - job.busy > _IDLE]
        spare.sort(key=lambda name: self._jobs[name].seen)
        for name in spare[: max(0, len(self._jobs) - max(wanted, 1))]:
            self._janitor.cancel(self._jobs.pop(name).id)
        while len(self._jobs) < wanted and self._next_try <= time.monotonic() < now + 2:
            try:
                self._submit()
            except RunFailed as error:
                if not self._accepted:
                    raise
                fault, self._next_try = str(error), now + _RETRY  # a full queue, most likely
        return fault

    def _bad_start(self, name: str, staffed: bool) -> str:
        log = self._file.log(self._folder, name)
        said = log.read_text(errors="replace").strip().splitlines()[-8:] if log.exists() else []
        fault = f"batch job {self._jobs[name].id} ended before its workers arrived. It said:\n"
        fault = without_secrets(fault + "\n".join(said or ["nothing"]))
        self._bad_starts += 1
        if self._bad_starts >= _BAD_STARTS:
            if not staffed:
                raise RunFailed(fault)
            self._next_try = time.monotonic() + _RETRY
        return fault

    def _submit(self) -> None:
        name = next(self._names)
        job, script = self._file.job(self._scheduler, self._folder, name), self._folder / "job.sh"
        script.write_text(job.job_script())
        output = _run(job.submit_command, script, piped=getattr(job, "use_stdin", False))
        # Site banners come before the line that has the id.
        lines = (re.search(job.job_id_regexp, line) for line in reversed(output.splitlines()))
        found = next(filter(None, lines), None)
        if not found:
            raise RunFailed(f"{job.submit_command} gave no job id. It said: {output.strip()}")
        self._janitor.watch(found["job_id"])
        self._jobs[name], self._accepted = _Job(found["job_id"], time.monotonic()), True


def _run(command: str, script: Path, piped: bool) -> str:
    try:
        done = subprocess.run(
            [*shlex.split(command), *([] if piped else [script])],
            input=script.read_text() if piped else "",
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_ANSWER,
            start_new_session=True,  # Ctrl-C must not lose the id of a job that was accepted
        )
    except subprocess.TimeoutExpired:
        raise RunFailed(f"{command} has not answered in {_ANSWER:g} s") from None
    except OSError as error:
        raise RunFailed(f"cannot run {command}: {error.strerror}. Is this a login node?") from None
    if done.returncode:
        said = (done.stderr or done.stdout).strip()
        raise RunFailed(without_secrets(f"{command} failed (exit {done.returncode}): {said}"))
    return done.stdout
