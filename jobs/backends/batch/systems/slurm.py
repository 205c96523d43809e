"""SLURM: its directives, states and commands."""

import re
from collections.abc import Collection, Sequence
from typing import ClassVar

from jobs.backends.batch.commands import call, user
from jobs.backends.batch.states import (
    ABSENT,
    ENDING,
    EVICTED,
    GONE,
    HOPELESS,
    PENDING,
    RUNNING,
    STUCK,
    JobId,
    Listed,
)
from jobs.backends.batch.systems.system import Marks, System


class Slurm(System):
    submitter = "sbatch"
    id_lines = (
        r"Submitted batch job (\d+)(?: on cluster (\w[\w.-]*))?",
        r"(\d+)(?:;(\w[\w.-]*))?",
    )
    # Every other state of squeue(1) is a wait: configuring, held, requeued, stopped or suspended.
    _STATES: ClassVar = {
        **dict.fromkeys(["RUNNING", "RESIZING", "SIGNALING"], RUNNING),
        **dict.fromkeys(["COMPLETING", "STAGE_OUT"], ENDING),
        **dict.fromkeys(["PREEMPTED", "NODE_FAIL", "BOOT_FAIL"], EVICTED),
        **dict.fromkeys(["COMPLETED", "CANCELLED", "FAILED", "TIMEOUT", "DEADLINE"], GONE),
        **dict.fromkeys(["OUT_OF_MEMORY", "REVOKED"], GONE),
        **dict.fromkeys(["SPECIAL_EXIT", "RESV_DEL_HOLD"], STUCK),
    }
    # Limits on one job. PartitionNodeLimit is left out, since nodes that are down give it too.
    _NEVER = re.compile(
        r"PartitionTimeLimit|PartitionConfig|BadConstraints|MaxMemPerLimit|DependencyNever\w+"
        r"|Invalid(Account|QOS)|(Account|QOS)NotAllowed|QOSMin\w+"
        r"|(QOS|Assoc)Max\w+Per(Job|Node)(Limit)?"
    )
    _HELD_BY_FAULT = re.compile(r"JobHoldMaxRequeue|.*failed.requeued.held")

    def _canceller(self) -> Sequence[str]:
        return "scancel", f"--user={user()}"

    def _by_cluster(self, jobs: Collection[JobId]) -> list[tuple[list[str], list[JobId]]]:
        return [
            (["-M", cluster] if cluster else [], [job for job in jobs if job.cluster == cluster])
            for cluster in {job.cluster for job in jobs}
        ]

    def _listed(self, word: str, reason: str) -> Listed:
        state = self._STATES.get(word, PENDING)
        reason = "" if reason == "None" else reason
        if state == PENDING and self._NEVER.fullmatch(reason):
            state = HOPELESS
        elif state == PENDING and self._HELD_BY_FAULT.fullmatch(reason):
            state = STUCK
        shown = "" if word in ("PENDING", "RUNNING") else word
        return Listed(state, None, ", ".join(filter(None, (shown, reason))))

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        found: dict[JobId, Listed] = {}
        for where, group in self._by_cluster(jobs):
            words = "-h", "-a", "-u", user(), "--states=all", "-o", "%i %T %r"
            lines = re.findall(
                r"(?m)^ *(\d+) ([A-Z_]+)\b(.*)", call("squeue", *where, *words).stdout
            )
            listed = {number: self._listed(word, rest.strip()) for number, word, rest in lines}
            found |= {job: listed.get(job.id, Listed(ABSENT)) for job in group}
        return found

    def _numbers(self, where: list[str], field: str) -> list[tuple[str, str]]:
        said = call("squeue", *where, "-h", "-a", "-u", user(), "-o", f"%i {field}").stdout
        return re.findall(r"(?m)^ *(\d+) (.*)", said)

    def find(self, marks: Marks) -> set[JobId]:
        """Under a name of the user's, a job is known by the path of its script."""
        where = ["-M", marks.cluster] if marks.cluster else []
        if marks.is_unique:
            numbers = [
                one for one, name in self._numbers(where, "%j") if name.strip() == marks.name
            ]
        else:
            scripts = self._numbers(where, "%o")
            numbers = [one for one, script in scripts if script.startswith(f"{marks.folder}/")]
        return {JobId(number, marks.cluster) for number in numbers}

    def _cancel(self, jobs: Collection[JobId], name: str) -> None:
        """SLURM filters for itself, and skips an id that has another user or name."""
        for where, group in self._by_cluster(jobs):
            named = [f"--name={name}"] if name else []
            call(*self._canceller(), *named, *where, *(job.id for job in group))
