"""Talking to each batch system: submitting, listing, finding and cancelling jobs."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import ClassVar, NamedTuple
from xml.etree import ElementTree

from jobs.backends.batch.commands import call, failure, user
from jobs.backends.batch.states import (
    ABSENT,
    ENDING,
    EVICTED,
    GONE,
    HOPELESS,
    OVER,
    PENDING,
    RUNNING,
    STUCK,
    JobId,
    Listed,
    Unreadable,
)
from jobs.errors import RunFailed, without_secrets


class Marks(NamedTuple):
    """How one driver's jobs can be told from all others."""

    name: str  # "" if the script gives none
    is_unique: bool  # whether we chose the name; the user's own may be shared
    folder: str  # of their scripts
    cluster: str | None = None  # where the scripts send them


class System(ABC):
    submitter: ClassVar[str]
    piped: ClassVar[bool] = False  # whether the script goes to standard input
    # The whole lines that give an id, surest first: the system's own, then a wrapper's bare number.
    id_lines: ClassVar[tuple[str, ...]]

    def submit(self, script: Path, started: Callable[[int], None] = lambda pid: None) -> JobId:
        """Raises `Refused`, `Unanswered` or `Unreadable`. `started` gets the command's pid."""
        words, text = ([], script.read_text()) if self.piped else ([str(script)], "")
        done = call(self.submitter, *words, text=text, check=False, started=started)
        # A wrapper can fail after the job was accepted. Only the system's own line shows that.
        if done.returncode and not re.search(f"(?m)^{self.id_lines[0]}\\s*$", done.stdout):
            raise failure(done)
        return self.read_id(done.stdout)

    def read_id(self, output: str) -> JobId:
        lines = [line.strip() for line in re.sub(r"\x1b\[[0-9;]*m", "", output).splitlines()]
        for pattern in self.id_lines:
            matches = filter(None, (re.fullmatch(pattern, line, re.ASCII) for line in lines))
            if len(found := {JobId(*match.groups()) for match in matches}) == 1:
                return found.pop()
            if found:
                break
        said = without_secrets(output.strip()) or "nothing"
        raise Unreadable(f"{self.submitter} gave no certain job id. It said: {said}")

    @abstractmethod
    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        """The jobs whose state the system tells. It raises `RunFailed` if it cannot be asked."""

    @abstractmethod
    def find(self, marks: Marks) -> set[JobId]:
        """The jobs that are certainly one driver's, whether or not it learnt their ids."""

    @abstractmethod
    def _canceller(self) -> Sequence[str]: ...

    def _cancel(self, jobs: Collection[JobId], name: str) -> None:
        if ours := self._remaining(jobs, name):
            call(*self._canceller(), *(job.id for job in ours))

    def _remaining(self, jobs: Collection[JobId], name: str) -> list[JobId]:
        """Those that the system does not show to have ended, or to have another name."""
        listed = {}
        with suppress(RunFailed):
            listed = self.poll(jobs)
        entries = ((job, listed.get(job, Listed(PENDING))) for job in jobs)
        return [
            job
            for job, entry in entries
            if entry.state not in OVER and (not name or entry.name in (None, name))
        ]

    def cancel(self, jobs: Collection[JobId], name: str) -> None:
        """Cancel these jobs, if they are called `name`. One that has ended already is no fault."""
        try:
            self._cancel(jobs, name)
        except RunFailed:
            if left := self._remaining(jobs, name):
                self._cancel(left, name)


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


class Pbs(System):
    submitter = "qsub"
    # NUMBER[.SERVER][@SERVER]. A server's name may start with a digit, and may be an address.
    id_lines = (
        r"(\d+\.(?:(?=[\w.-]*[A-Za-z])[\w.-]+|\d{8,}|\d+(?:\.\d+){3})(?:@[\w.:-]+)?)",
        r"(\d+(?:@[\w.:-]+)?)",
    )
    # The others wait: Queued, Held, Waiting, in Transit, Moved, Suspended or User-suspended.
    _STATES: ClassVar = {"R": RUNNING, "B": RUNNING, "E": ENDING, "C": GONE, "F": GONE, "X": GONE}

    def _canceller(self) -> Sequence[str]:
        return ("qdel",)

    def _listed(self, fields: dict[str, str]) -> Listed:
        state = self._STATES.get(fields["job_state"], PENDING)
        reason = "" if state == RUNNING else fields.get("comment", "")
        if state == PENDING and reason.startswith("Can Never Run"):
            state = HOPELESS
        elif state == PENDING and "too many failed attempts" in reason:
            state = STUCK
        return Listed(state, fields.get("Job_Name"), reason)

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

    def find(self, marks: Marks) -> set[JobId]:
        if not marks.is_unique:
            return set()
        said = call("qselect", "-u", user(), "-N", marks.name).stdout
        return {JobId(line) for line in said.split() if re.fullmatch(r"\d+([.@]\S+)?", line)}


class Sge(System):
    submitter = "qsub"
    id_lines = (r'Your job (\d+) \(".*"\) has been submitted\.?', r"(\d+)")

    def _canceller(self) -> Sequence[str]:
        return "qdel", "-u", user()

    def _listing(self) -> dict[JobId, Listed]:
        said = call("qstat", "-xml", "-u", user()).stdout
        try:
            root = ElementTree.fromstring(said[said.find("<job_info") : said.rfind(">") + 1])
        except ElementTree.ParseError:
            raise RunFailed("qstat -xml gave no list of jobs") from None
        found = {}
        for entry in root.iter("job_list"):
            letters = entry.findtext("state", "")
            if "E" in letters:
                state = STUCK
            elif "d" in letters:
                state = ENDING
            elif entry.get("state") == "running" and not set(letters) & set("sST"):
                state = RUNNING
            else:
                state = PENDING
            reason = "" if letters in ("qw", "r", "t") else letters
            job = JobId(entry.findtext("JB_job_number", ""))
            found[job] = Listed(state, entry.findtext("JB_name"), reason)
        return found

    def _explained(self, job: JobId, listed: Listed) -> Listed:
        if listed.state == STUCK:
            with suppress(RunFailed):
                said = call("qstat", "-j", job.id).stdout
                errors = re.findall(r"(?m)^error reason +\d+: +(.*)", said)
                return listed._replace(reason=": ".join([listed.reason, *errors[:1]]))
        return listed

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        found = self._listing()
        return {job: self._explained(job, found.get(job, Listed(ABSENT))) for job in jobs}

    def find(self, marks: Marks) -> set[JobId]:
        if not marks.is_unique:
            return set()
        return {job for job, listed in self._listing().items() if listed.name == marks.name}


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


SYSTEMS: dict[str, System] = {"slurm": Slurm(), "pbs": Pbs(), "sge": Sge(), "lsf": Lsf()}
