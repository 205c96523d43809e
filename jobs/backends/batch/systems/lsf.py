"""LSF: its directives, states and commands."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any, ClassVar

from jobs.backends.batch.commands import call, failure
from jobs.backends.batch.request import Request, mebibytes
from jobs.backends.batch.states import (
    ABSENT,
    EVICTED,
    GONE,
    OVER,
    PENDING,
    RUNNING,
    SUSPENDED,
    JobId,
    Listed,
)
from jobs.backends.batch.systems.system import SEVERAL, ArrayVariables, JobIdentity, System
from rmcore.errors import InputError

_UNITS = "kmgtpe"


def _size(file: Request, size: float) -> str:
    """A size with no unit is in the site's own, so ours have one unless we are told the site's."""
    if units := file.get("lsf_units"):
        power = 1 + _UNITS.index(units[0].lower())
        return str(math.ceil(size / 1024**power))
    return f"{mebibytes(size)}MB"


class Lsf(System):
    keys: ClassVar = {"project": str, "ncpus": int, "lsf_units": str}
    short_times = (60,), (3600, 60)
    array_directive = r"\s-J *\S+\["
    prefix = "#BSUB"
    naming = "-J"
    not_in_names = r"[][*]"  # an array, or a pattern
    job_variable = "LSB_JOBID"
    array_variables = (
        ArrayVariables(
            "LSB_JOBINDEX",
            last="LSB_JOBINDEX_END",
            step="LSB_JOBINDEX_STEP",
            has_zero=False,
        ),
    )
    submitter = "bsub"
    piped = True
    id_lines = (r"Job <(\d+)> is submitted to .*", r"(\d+)")
    # The others wait: PEND, PROV, WAIT, and the three that are suspended. UNKWN is a job whose
    # host is silent, and ZOMBI is one that was killed or rerun there.
    _STATES: ClassVar = {
        **dict.fromkeys(["RUN", "UNKWN"], RUNNING),
        **dict.fromkeys(["DONE", "EXIT", "POST_DONE", "POST_ERR"], GONE),
        "ZOMBI": EVICTED,
    }

    def directives(self, file: Request) -> Iterator[str]:
        """Sites reserve `rusage` by the host or the task, so we say which. `-W` has no seconds."""
        yield from file.given(queue="-q {}", project="-P {}")
        yield f"-n {file.get('ncpus', file.get('cores'))}"
        yield '-R "span[hosts=1]"'
        yield f"-M {_size(file, file.memory)}"
        if not re.search(r"rusage\[[^]]*mem=", file.directives):
            yield f'-R "rusage[mem={_size(file, file.memory)}/host]"'
        hours, minutes = divmod(math.ceil(file.walltime / 60), 60)
        yield f"-W {hours:02}:{minutes:02}"

    def check(self, values: dict[str, Any]) -> None:
        super().check(values)
        if not re.fullmatch(f"[{_UNITS}]b?", values.get("lsf_units", "mb").lower()):
            raise InputError(f"lsf_units is {values['lsf_units']!r}; give one such as KB or MB")

    def _several_nodes(self, requests: str) -> re.Match[str] | None:
        return re.search(
            rf"\s-nnodes +{SEVERAL}|span\[(ptile|block|hosts=(-1|{SEVERAL}))", requests
        )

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
            wait = SUSPENDED if word in ("SSUSP", "USUSP") else None
            found[JobId(number)] = Listed(
                self._STATES.get(word, PENDING), name.strip(), reason, wait
            )
        if done.returncode and not found and not re.search("not found|No .*job found", said):
            raise failure(done)
        return found

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        found = self._listing(*(job.id for job in jobs))
        return {job: found[job] for job in jobs if job in found}

    def find(self, identity: JobIdentity) -> set[JobId]:
        if not identity.is_unique:
            return set()
        listing = self._listing("-J", identity.name).items()
        return {
            job
            for job, listed in listing
            if listed.name == identity.name and listed.state not in OVER
        }
