"""PBS Pro, OpenPBS and Torque: its directives, states and commands."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from typing import ClassVar

from jobs.backends.batch.commands import call, user
from jobs.backends.batch.request import Request, clock, mebibytes, quoted
from jobs.backends.batch.states import (
    ABSENT,
    DOUBTFUL,
    ENDING,
    GONE,
    PENDING,
    RUNNING,
    STUCK,
    SUSPENDED,
    UNASSESSED,
    JobId,
    Listed,
)
from jobs.backends.batch.systems.system import SEVERAL, ArrayVariables, JobIdentity, System


class Pbs(System):
    keys: ClassVar = {"account": str, "resource_spec": str}
    array_directive = r"\s-[Jt]\s"
    prefix = "#PBS"
    naming = "-N"
    not_in_names = r"[^!-~]|[#']"
    job_variable = "PBS_JOBID"
    array_variables = ArrayVariables("PBS_ARRAY_INDEX"), ArrayVariables("PBS_ARRAYID")
    submitter = "qsub"
    # NUMBER[.SERVER][@SERVER]. A server's name may start with a digit, and may be an address.
    id_lines = (
        r"(\d+\.(?:(?=[\w.-]*[A-Za-z])[\w.-]+|\d{8,}|\d+(?:\.\d+){3})(?:@[\w.:-]+)?)",
        r"(\d+(?:@[\w.:-]+)?)",
    )
    # The others wait: Queued, Held, Waiting, in Transit, Moved, Suspended or User-suspended.
    _STATES: ClassVar = {"R": RUNNING, "B": RUNNING, "E": ENDING, "C": GONE, "F": GONE, "X": GONE}

    def directives(self, file: Request) -> Iterator[str]:
        yield from file.given(queue="-q {}")
        if account := file.get("account", os.environ.get("PBS_ACCOUNT")):
            yield f"-A {quoted(account)}"
        chunk = f"select=1:ncpus={file.get('cores')}:mem={mebibytes(file.memory)}mb"
        yield f"-l {file.get('resource_spec', chunk)}"
        yield f"-l walltime={clock(file.walltime)}"
        yield from ("-j oe", "-S /bin/bash")

    def _several_nodes(self, requests: str) -> re.Match[str] | None:
        return re.search(rf"\b(select|nodes)=({SEVERAL}|[^\s,]*\+)", requests)

    def _canceller(self) -> Sequence[str]:
        return ("qdel",)

    def _listed(self, fields: dict[str, str]) -> Listed:
        letter = fields["job_state"]
        state = self._STATES.get(letter, PENDING)
        name = fields.get("Job_Name")
        reason = "" if state == RUNNING else fields.get("comment", "")
        if state != PENDING:
            return Listed(state, name, reason)
        if letter in ("S", "U"):
            return Listed(PENDING, name, "suspended", SUSPENDED)
        if "too many failed attempts" in reason:
            return Listed(STUCK, name, reason)
        if reason.startswith("Can Never Run"):  # on the present nodes; a cloud cluster adds more
            return Listed(PENDING, name, reason, DOUBTFUL)
        return Listed(PENDING, name, reason, UNASSESSED if letter == "Q" and not reason else None)

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        """qstat fails if any job has ended, and may spell the server's name another way."""
        done = call("qstat", "-f", *(job.id for job in jobs), check=False)
        found = dict.fromkeys(
            re.findall(r"Unknown Job Id(?: Error)? (\d+)", done.stderr), Listed(ABSENT)
        )
        found |= dict.fromkeys(re.findall(r"(\d+)\S* Job has finished", done.stderr), Listed(GONE))
        unwrapped = done.stdout.replace("\n\t", "")
        for number, text in re.findall(r"(?s)Job Id: (\d+)(.*?)(?=Job Id: |\Z)", unwrapped):
            fields = dict(re.findall(r"(?m)^ *(Job_Name|job_state|comment) = (.*)", text))
            if "job_state" in fields:
                found[number] = self._listed({key: value.strip() for key, value in fields.items()})
        numbers = {job: re.split("[.@]", job.id)[0] for job in jobs}
        return {job: found[number] for job, number in numbers.items() if number in found}

    def find(self, identity: JobIdentity) -> set[JobId]:
        if not identity.is_unique:
            return set()
        said = call("qselect", "-u", user(), "-N", identity.name).stdout
        return {JobId(line) for line in said.split() if re.fullmatch(r"\d+([.@]\S+)?", line)}
