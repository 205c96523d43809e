"""SLURM: its directives, states and commands."""

import math
import os
import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from jobs.backends.batch.commands import call, environment, user
from jobs.backends.batch.request import Request, clock, mebibytes, own_directives
from jobs.backends.batch.states import (
    ABSENT,
    DOUBTFUL,
    ENDING,
    EVICTED,
    GONE,
    HOPELESS,
    PENDING,
    RUNNING,
    STUCK,
    SUSPENDED,
    UNASSESSED,
    JobId,
    Listed,
)
from jobs.backends.batch.systems import sbatch_variables
from jobs.backends.batch.systems.system import SEVERAL, ArrayVariables, JobIdentity, System
from jobs.errors import RunFailed


def _size(number: str, unit: str) -> int:
    """In bytes. With no unit it is in mebibytes."""
    power = 1 + "kmgt".index(unit.lower() or "m")
    return int(number) << 10 * power


def _seconds(time: str) -> float:
    """From [[DAYS-]HOURS:]MINUTES:SECONDS, as SLURM prints a time limit."""
    if time.lower() in ("infinite", "unlimited"):
        return math.inf
    fields = reversed(re.split("[-:]", time))
    return sum(int(field) * unit for field, unit in zip(fields, (1, 60, 3600, 86400), strict=False))


class _Row(NamedTuple):
    """What squeue says of a job."""

    state: str
    reason: str
    partitions: str = ""
    qos: str = ""
    walltime: str = ""
    priority: str = ""  # 0 if it is held


class Slurm(System):
    keys: ClassVar = {"account": str, "job_cpu": int, "job_mem": str}
    has_unlimited_time = True
    short_times = (60,), (60, 1)
    walltime_variable = "SBATCH_TIMELIMIT"
    array_directive = r"\s(-a|--array)"
    prefix = "#SBATCH"
    naming = "-J"
    job_variable = "SLURM_JOB_ID"
    array_variables = (
        ArrayVariables(
            "SLURM_ARRAY_TASK_ID",
            first="SLURM_ARRAY_TASK_MIN",
            last="SLURM_ARRAY_TASK_MAX",
            step="SLURM_ARRAY_TASK_STEP",
            tasks="SLURM_ARRAY_TASK_COUNT",
        ),
    )
    finds_by_script = True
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
    # The limits that one partition, with one QOS, sets on each job. They do not pass with time. A
    # job that names several shows the reason of any one of them.
    _PAST_A_LIMIT = re.compile(
        r"PartitionTimeLimit|MaxMemPerLimit|QOSMin\w+|(QOS|Assoc)Max\w+Per(Job|Node)(Limit)?"
        r"|(Account|QOS)NotAllowed|Job's (account|QOS) not permitted to use this partition.*"
    )
    # These pass when nodes come up or gain a feature, or when the accounts have been loaded.
    _OFTEN_FINAL = re.compile(r"Partition(Config|NodeLimit)|BadConstraints|Invalid(Account|QOS)")
    # From 23.02, the first is "launch failure limit exceeded requeued held".
    _HELD_BY_FAULT = re.compile(r"JobHoldMaxRequeue|.*requeued.held")

    def directives(self, file: Request) -> Iterator[str]:
        yield from file.given(queue="-p {}", account="-A {}")
        yield "-n 1"
        yield f"--cpus-per-task={file.get('job_cpu', file.get('cores'))}"
        if not re.search(r"\s--mem(-per-[cg]pu)?[= ]", file.directives):  # it refuses two ways
            yield f"--mem={file.get('job_mem', f'{mebibytes(file.memory)}M')}"
        yield f"-t {'UNLIMITED' if math.isinf(file.walltime) else clock(file.walltime)}"

    def _several_nodes(self, requests: str) -> re.Match[str] | None:
        nodes = r"\s(-N *|--nodes[= ])"
        found = re.search(rf"{nodes}({SEVERAL}|1-{SEVERAL})", requests)
        if found or re.search(f"{nodes}1", requests):
            return found
        return re.search(rf"\s(-n *|--ntasks[= ]){SEVERAL}", requests)

    def own_memory(self, values: dict[str, Any]) -> int | None:
        """A `job_mem` of 0 is the whole node, whose size we do not know."""
        size = "([1-9][0-9]{0,12})([kmgt]?)"
        if by_core := re.search(rf"(?i)\s--mem-per-cpu[= ]{size}", own_directives(values)):
            return _size(*by_core.groups()) * int(values.get("job_cpu", values["cores"]))
        in_all = re.fullmatch(f"(?i){size}b?", values.get("job_mem", ""))
        return _size(*in_all.groups()) if in_all else None

    def cluster_in(self, directives: str) -> str | None:
        found = re.search(r"\s(?:-M *|--clusters?[= ])([\w.-]+)(?!\S)", directives)
        named = os.environ.get("SBATCH_CLUSTERS", "")
        return found[1] if found else named if re.fullmatch(r"[\w.-]+", named) else None

    def overridden(self, script: str) -> set[str]:
        return sbatch_variables.overridden(script)

    def inherited(self, script: str) -> set[str]:
        return sbatch_variables.options_set().keys() & environment(self.overridden(script)).keys()

    def _canceller(self) -> Sequence[str]:
        return "scancel", f"--user={user()}"

    def _by_cluster(self, jobs: Collection[JobId]) -> list[tuple[list[str], list[JobId]]]:
        return [
            (["-M", cluster] if cluster else [], [job for job in jobs if job.cluster == cluster])
            for cluster in {job.cluster for job in jobs}
        ]

    def _fits_no_partition(self, row: _Row, where: list[str]) -> bool | None:
        """Whether the walltime is above the limit of each. None if we cannot learn that."""
        try:
            words = "-h", "-p", row.partitions, "-o", "%R %l"
            limits = dict(re.findall(r"(?m)^(\S+) (\S+)$", call("sinfo", *where, *words).stdout))
            longest = max(_seconds(limits[name]) for name in row.partitions.split(","))
            return _seconds(row.walltime) > longest
        except (RunFailed, KeyError, ValueError):
            return None

    def _is_hopeless(self, row: _Row, where: list[str]) -> bool | None:
        """Whether a pending job can never start. None if its reason says so, and may mislead."""
        if row.reason == "DependencyNeverSatisfied":
            return True
        if self._OFTEN_FINAL.fullmatch(row.reason):
            return None
        if not self._PAST_A_LIMIT.fullmatch(row.reason):
            return False
        if "," not in row.partitions + row.qos:
            return True
        if row.reason == "PartitionTimeLimit" and "," not in row.qos:
            return self._fits_no_partition(row, where)
        return None

    def _listed(self, row: _Row, where: list[str]) -> Listed:
        reason = "" if row.reason == "None" else row.reason
        shown = "" if row.state in ("PENDING", "RUNNING") else row.state
        said = ", ".join(filter(None, (shown, reason)))
        if row.state in self._STATES:
            return Listed(self._STATES[row.state], None, said)
        if row.state in ("SUSPENDED", "STOPPED"):
            return Listed(PENDING, None, said, SUSPENDED)
        if self._HELD_BY_FAULT.fullmatch(reason):
            return Listed(STUCK, None, said)
        if (reason, row.priority) == ("BadConstraints", "0"):
            # SLURM keeps this hold after the nodes are back. One by a person has another reason.
            return Listed(EVICTED, None, f"{said}, and held for good")
        is_hopeless = self._is_hopeless(row, where)
        if is_hopeless is None:
            return Listed(PENDING, None, said, DOUBTFUL)
        return Listed(
            HOPELESS if is_hopeless else PENDING, None, said, None if said else UNASSESSED
        )

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        found: dict[JobId, Listed] = {}
        for where, group in self._by_cluster(jobs):
            words = "-h", "-a", "-u", user(), "--states=all", "-o", "%i %T %r|%P|%q|%l|%Q"
            said = call("squeue", *where, *words).stdout
            rows = {
                number: _Row(state, *rest.strip().rsplit("|", 4))
                for number, state, rest in re.findall(r"(?m)^ *(\d+) ([A-Z_]+)\b(.*)", said)
            }
            ours = {rows[job.id] for job in group if job.id in rows}
            listed = {row: self._listed(row, where) for row in ours}
            for job in group:
                found[job] = listed[rows[job.id]] if job.id in rows else Listed(ABSENT)
        return found

    def _numbers(self, where: list[str], field: str) -> list[tuple[str, str]]:
        said = call("squeue", *where, "-h", "-a", "-u", user(), "-o", f"%i {field}").stdout
        return re.findall(r"(?m)^ *(\d+) (.*)", said)

    def find(self, identity: JobIdentity) -> set[JobId]:
        """Under a name of the user's, a job is known by the path of its script."""
        where = ["-M", identity.cluster] if identity.cluster else []
        if identity.is_unique:
            numbers = [
                one for one, name in self._numbers(where, "%j") if name.strip() == identity.name
            ]
        else:
            scripts = self._numbers(where, "%o")
            numbers = [one for one, script in scripts if script.startswith(f"{identity.folder}/")]
        return {JobId(number, identity.cluster) for number in numbers}

    def _cancel(self, jobs: Collection[JobId], name: str) -> None:
        """SLURM filters for itself, and skips an id that has another user or name."""
        for where, group in self._by_cluster(jobs):
            named = [f"--name={name}"] if name else []
            call(*self._canceller(), *named, *where, *(job.id for job in group))
