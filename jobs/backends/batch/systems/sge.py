"""Grid Engine: its directives, states and commands."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import ClassVar
from xml.etree import ElementTree

from jobs.backends.batch.commands import call, failure, user
from jobs.backends.batch.request import Request, clock, mebibytes, quoted
from jobs.backends.batch.states import (
    ABSENT,
    ENDING,
    PENDING,
    RUNNING,
    STUCK,
    SUSPENDED,
    JobId,
    Listed,
)
from jobs.backends.batch.systems.system import ArrayVariables, JobIdentity, System
from jobs.errors import RunFailed

_NUMBER = re.compile(r"(?m)(?:^job_number: +|<JB_job_number>)(\d+)")
_ERROR = re.compile(r"(?m)^error reason +\d+: +(.*)")


class Sge(System):
    keys: ClassVar = {"project": str, "resource_spec": str, "parallel_environment": str}
    has_unlimited_time = True
    array_directive = r"\s-t\s"
    prefix = "#$"
    naming = "-N"
    not_in_names = r"[^!-~]|[#'/:@*?]|^[0-9]"
    job_variable = "SGE_TASK_ID"
    array_variables = (
        ArrayVariables(
            "SGE_TASK_ID", first="SGE_TASK_FIRST", last="SGE_TASK_LAST", step="SGE_TASK_STEPSIZE"
        ),
    )
    submitter = "qsub"
    id_lines = (r'Your job (\d+) \(".*"\) has been submitted\.?', r"(\d+)")

    def directives(self, file: Request) -> Iterator[str]:
        """Cores come from a parallel environment, memory is by the slot, and #! is ignored."""
        yield from file.given(queue="-q {}", project="-P {}")
        cores = file.get("cores")
        if cores > 1 and not re.search(r"\s-pe\s", file.directives):
            yield f"-pe {quoted(file.get('parallel_environment', 'smp'))} {cores}"
        yield f"-l {file.get('resource_spec', f'mem_free={mebibytes(file.memory / cores)}M')}"
        yield f"-l h_rt={'INFINITY' if math.isinf(file.walltime) else clock(file.walltime)}"
        yield from ("-cwd", "-j y", "-S /bin/bash")

    def _canceller(self) -> Sequence[str]:
        return "qdel", "-u", user()

    def _listing(self) -> dict[JobId, Listed]:
        """Our options beat those in a sge_qstat file. It may still hide jobs with others."""
        said = call("qstat", "-xml", "-u", user(), "-s", "prs").stdout
        try:
            root = ElementTree.fromstring(said[said.find("<job_info") : said.rfind(">") + 1])
        except ElementTree.ParseError:
            raise RunFailed("qstat -xml gave no list of jobs") from None
        found = {}
        for entry in root.iter("job_list"):
            letters = entry.findtext("state", "")
            wait = None
            if "E" in letters:
                state = STUCK
            elif "d" in letters:
                state = ENDING
            elif set(letters) & set("sST"):
                state, wait = PENDING, SUSPENDED
            elif entry.get("state") == "running":
                state = RUNNING
            else:
                state = PENDING
            reason = "" if letters in ("qw", "r", "t") else letters
            job = JobId(entry.findtext("JB_job_number", ""))
            found[job] = Listed(state, entry.findtext("JB_name"), reason, wait)
        return found

    def _details(self, name_or_id: str) -> str:
        """All about the jobs of this name or id, which no option hides. "" if there is none."""
        done = call("qstat", "-j", name_or_id, check=False)
        if _NUMBER.search(done.stdout) or _ERROR.search(done.stdout):
            return done.stdout
        if not re.search("do not exist|unknown_jobs", done.stderr + done.stdout):
            raise failure(done)
        return ""

    def _explained(self, job: JobId, listed: Listed) -> Listed:
        if listed.state == STUCK:
            with suppress(RunFailed):
                errors = _ERROR.findall(self._details(job.id))
                return listed._replace(reason=": ".join([listed.reason, *errors[:1]]))
        return listed

    def _unlisted(self, job: JobId) -> Listed:
        details = self._details(job.id)
        if _ERROR.search(details):
            return Listed(STUCK, None, "Eqw")
        if re.search(r"(?m)^usage +\d+:", details):
            return Listed(RUNNING)
        return Listed(PENDING if details else ABSENT)

    def poll(self, jobs: Collection[JobId]) -> dict[JobId, Listed]:
        found = {}
        with suppress(RunFailed):  # as when a default option names no queue
            found = self._listing()
        return {job: self._explained(job, found.get(job) or self._unlisted(job)) for job in jobs}

    def find(self, identity: JobIdentity) -> set[JobId]:
        details = self._details(identity.name) if identity.is_unique else ""
        return set(map(JobId, _NUMBER.findall(details)))
