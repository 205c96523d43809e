"""Talking to each batch system: submitting a job, asking after jobs, and cancelling them."""

import getpass
import os
import pwd
import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import ClassVar, NamedTuple
from xml.etree import ElementTree

from jobs.errors import RunFailed, without_secrets

PENDING, RUNNING, GONE = "pending", "running", "gone"
ANSWER = 60.0  # seconds for any command
# Settings that would hide our jobs from a listing, rename them, or keep a command waiting.
_MISLEADING = re.compile(r"SQUEUE_|SCANCEL_|SBATCH_(JOB_NAME|WAIT|ARRAY_INX)$|LSB_BJOBS_FORMAT")


class Refused(RunFailed):
    """A command said no, or could not be run. So a submission has made no job."""


class JobId(NamedTuple):
    id: str
    cluster: str | None = None


class Listed(NamedTuple):
    state: str
    name: str | None = None


def _user() -> str:
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return getpass.getuser()


def _call(*words: str, text: str = "", check: bool = True) -> subprocess.CompletedProcess[str]:
    try:
        done = subprocess.run(
            words,
            input=text,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=ANSWER,
            env={key: value for key, value in os.environ.items() if not _MISLEADING.match(key)},
            start_new_session=True,  # Ctrl-C must not lose the id of a job that was accepted
        )
    except subprocess.TimeoutExpired:
        raise RunFailed(f"{words[0]} has not answered in {ANSWER:g} s") from None
    except OSError as error:
        raise Refused(f"cannot run {words[0]}: {error.strerror}. Is this a login node?") from None
    if check and done.returncode:
        said = (done.stderr or done.stdout).strip()
        raise Refused(without_secrets(f"{words[0]} failed (exit {done.returncode}): {said}"))
    return done


class System(ABC):
    submitter: ClassVar[str]
    piped: ClassVar[bool] = False  # whether the script goes to standard input
    # The whole lines that give an id, surest first: the system's own, then a wrapper's bare number.
    id_lines: ClassVar[tuple[str, ...]]

    def submit(self, script: Path) -> JobId:
        """Raises `Refused` if there is no job, and `RunFailed` if there may be one with no id."""
        words, text = ([], script.read_text()) if self.piped else ([str(script)], "")
        done = _call(self.submitter, *words, text=text, check=False)
        if not done.returncode:
            return self.read_id(done.stdout)
        # A wrapper can fail after the job was accepted. Only the system's own line shows that.
        if re.search(self.id_lines[0], done.stdout):
            return self.read_id(done.stdout)
        said = (done.stderr or done.stdout).strip()
        raise Refused(without_secrets(f"{self.submitter} failed (exit {done.returncode}): {said}"))

    def read_id(self, output: str) -> JobId:
        lines = [line.strip() for line in re.sub(r"\x1b\[[0-9;]*m", "", output).splitlines()]
        for pattern in self.id_lines:
            matches = filter(None, (re.fullmatch(pattern, line, re.ASCII) for line in lines))
            if len(found := {JobId(*match.groups()) for match in matches}) == 1:
                return found.pop()
            if found:
                break
        said = without_secrets(output.strip()) or "nothing"
        raise RunFailed(f"{self.submitter} gave no certain job id. It said: {said}")

    @abstractmethod
    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        """The jobs whose state the system tells. It raises `RunFailed` if it cannot be asked."""

    @abstractmethod
    def _canceller(self) -> Sequence[str]: ...

    def cancel(self, jobs: Collection[JobId], name: str) -> None:
        """Cancel these jobs, but for any that the system shows to be gone, or not called `name`."""
        listed = {}
        with suppress(RunFailed):
            listed = self.poll(jobs)
        ours = [
            job.id
            for job in jobs
            for state, called in [listed.get(job, Listed(PENDING))]
            if state != GONE and (not name or called in (None, name))
        ]
        if ours:
            _call(*self._canceller(), *ours)


class Slurm(System):
    submitter = "sbatch"
    id_lines = (
        r"Submitted batch job (\d+)(?: on cluster (\w[\w.-]*))?",
        r"(\d+)(?:;(\w[\w.-]*))?",
    )
    _ENDED = r"COMPLET|CANCELLED|FAILED|TIMEOUT|NODE_FAIL|BOOT_FAIL|DEADLINE|OUT_OF_MEMORY"

    def _canceller(self) -> Sequence[str]:
        return "scancel", f"--user={_user()}"

    def _by_cluster(self, jobs: Collection[JobId]) -> list[tuple[list[str], list[JobId]]]:
        return [
            (["-M", cluster] if cluster else [], [job for job in jobs if job.cluster == cluster])
            for cluster in {job.cluster for job in jobs}
        ]

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        found = {}
        for where, group in self._by_cluster(jobs):
            said = _call("squeue", *where, "-h", "-a", "-u", _user(), "-o", "%i %T").stdout
            states = dict(re.findall(r"(?m)^\s*(\d+) ([A-Z_]+)\s*$", said))
            for job in group:
                state = states.get(job.id, "COMPLETED")
                waiting = RUNNING if state == "RUNNING" else PENDING
                found[job] = Listed(GONE if re.match(self._ENDED, state) else waiting)
        return found

    def cancel(self, jobs: Collection[JobId], name: str) -> None:
        """SLURM filters for itself, and skips an id that has another user or name."""
        for where, group in self._by_cluster(jobs):
            named = [f"--name={name}"] if name else []
            _call(*self._canceller(), *named, *where, *(job.id for job in group))


class Pbs(System):
    submitter = "qsub"
    id_lines = (r"(\d+\.[A-Za-z][\w.-]*)", r"(\d+)")

    def _canceller(self) -> Sequence[str]:
        return ("qdel",)

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        """qstat fails if any job has ended, and may spell the server's name another way."""
        done = _call("qstat", "-f", *(job.id for job in jobs), check=False)
        gone = re.findall(r"Unknown Job Id(?: Error)? (\d+)", done.stderr)
        gone += re.findall(r"(\d+)\S* Job has finished", done.stderr)
        found = dict.fromkeys(gone, Listed(GONE))
        for number, text in re.findall(r"(?s)Job Id: (\d+)(.*?)(?=Job Id: |\Z)", done.stdout):
            fields = dict(re.findall(r"(?m)^\s*(Job_Name|job_state) = (.*?)\s*$", text))
            if letter := fields.get("job_state"):
                state = GONE if letter in "CEFX" else RUNNING if letter == "R" else PENDING
                found[number] = Listed(state, fields.get("Job_Name"))
        return {job: found[number] for job in jobs if (number := job.id.split(".")[0]) in found}


class Sge(System):
    submitter = "qsub"
    id_lines = (r'Your job (\d+) \(".*"\) has been submitted\.?', r"(\d+)")

    def _canceller(self) -> Sequence[str]:
        return "qdel", "-u", _user()

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        said = _call("qstat", "-xml", "-u", _user()).stdout
        try:
            root = ElementTree.fromstring(said[said.find("<job_info") : said.rfind(">") + 1])
        except ElementTree.ParseError:
            raise RunFailed("qstat -xml gave no list of jobs") from None
        found = {}
        for entry in root.iter("job_list"):
            # A job in the error state will never start, and stays listed until it is deleted.
            stuck = "E" in entry.findtext("state", "")
            state = RUNNING if entry.get("state") == "running" or stuck else PENDING
            found[entry.findtext("JB_job_number")] = Listed(state, entry.findtext("JB_name"))
        return {job: found.get(job.id, Listed(GONE)) for job in jobs}


class Lsf(System):
    submitter, piped = "bsub", True
    id_lines = (r"Job <(\d+)> is submitted to .*", r"(\d+)")

    def _canceller(self) -> Sequence[str]:
        return ("bkill",)  # its -J and -u are ignored beside an id

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        columns = "-noheader", "-o", "jobid stat job_name"
        done = _call("bjobs", *columns, *(job.id for job in jobs), check=False)
        gone = re.findall(r"Job <(\d+)> is not found", done.stderr + done.stdout)
        found = dict.fromkeys(gone, Listed(GONE))
        states = {"RUN": RUNNING, "DONE": GONE, "EXIT": GONE}
        for number, word, name in re.findall(r"(?m)^(\d+) +([A-Z]+) +(.*?) *$", done.stdout):
            found[number] = Listed(states.get(word, PENDING), name)
        return {job: found[job.id] for job in jobs if job.id in found}


SYSTEMS: dict[str, System] = {"slurm": Slurm(), "pbs": Pbs(), "sge": Sge(), "lsf": Lsf()}
