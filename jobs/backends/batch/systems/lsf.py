"""LSF: its directives, states and commands."""

import re
from collections.abc import Collection, Sequence
from typing import ClassVar

from jobs.backends.batch.commands import call, failure
from jobs.backends.batch.states import (
    ABSENT,
    EVICTED,
    GONE,
    OVER,
    PENDING,
    RUNNING,
    JobId,
    Listed,
)
from jobs.backends.batch.systems.system import Marks, System


class Lsf(System):
    submitter, piped = "bsub", True
    id_lines = (r"Job <(\d+)> is submitted to .*", r"(\d+)")
    # The others wait: PEND, PROV, WAIT, and the three that are suspended. UNKWN is a job whose
    # host is silent, and ZOMBI is one that was killed or rerun there.
    _STATES: ClassVar = {
        **dict.fromkeys(["RUN", "UNKWN"], RUNNING),
        **dict.fromkeys(["DONE", "EXIT", "POST_DONE", "POST_ERR"], GONE),
        "ZOMBI": EVICTED,
    }

    def _canceller(self) -> Sequence[str]:
        return ("bkill",)  # its -J and -u are ignored beside an id

    def _listing(self, *which: str) -> dict[JobId, Listed]:
        done = call("bjobs", "-noheader", "-o", "jobid stat job_name", *which, check=False)
        said = done.stderr + done.stdout
        found = {
            JobId(one): Listed(ABSENT) for one in re.findall(r"Job <(\d+)> is not found", said)
        }
        for number, word, name in re.findall(r"(?m)^(\d+) +([A-Z_]+) +(.*)", done.stdout):
            reason = "" if word in ("PEND", "RUN") else word
            found[JobId(number)] = Listed(self._STATES.get(word, PENDING), name.strip(), reason)
        if done.returncode and not found and not re.search("not found|No .*job found", said):
            raise failure(done)
        return found

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        found = self._listing(*(job.id for job in jobs))
        return {job: found[job] for job in jobs if job in found}

    def find(self, marks: Marks) -> set[JobId]:
        if not marks.is_unique:
            return set()
        listing = self._listing("-J", marks.name).items()
        return {
            job for job, listed in listing if listed.name == marks.name and listed.state not in OVER
        }
