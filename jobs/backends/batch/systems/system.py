"""What every batch system must tell us, and the steps that they all share."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from jobs.backends.batch.commands import call, failure
from jobs.backends.batch.request import Request, own_directives
from jobs.backends.batch.states import (
    OVER,
    PENDING,
    JobId,
    Listed,
    Unreadable,
)
from jobs.errors import RunFailed, without_secrets
from rmcore.errors import InputError

SEVERAL = r"0*(?:[2-9]|[1-9][0-9])"  # the start of a number above 1


class JobIdentity(NamedTuple):
    """How one driver's jobs can be told from all others."""

    name: str  # "" if the script gives none
    is_unique: bool  # whether we chose the name; the user's own may be shared
    folder: str  # of their scripts
    cluster: str | None = None  # where the scripts send them


class ArrayVariables(NamedTuple):
    """The environment variables of a task of a job array. "" is one that the system lacks."""

    position: str
    first: str = ""
    last: str = ""
    step: str = ""
    tasks: str = ""
    has_zero: bool = True  # if not, index 0 means that the job is no array


class System(ABC):
    # The cluster file.
    keys: ClassVar[dict[str, type]]  # those that only this system has
    has_unlimited_time: ClassVar[bool] = False
    # The seconds in each field of a short walltime, such as 90 or 1:30.
    short_times: ClassVar[tuple[tuple[int, ...], ...]] = (1,), (60, 1)
    walltime_variable: ClassVar[str] = ""  # gives the walltime, if the file does not
    array_directive: ClassVar[str]  # a pattern

    # The script.
    prefix: ClassVar[str]
    naming: ClassVar[str]  # the flag for a job's name
    not_in_names: ClassVar[str] = ""  # a pattern

    # Inside a job.
    job_variable: ClassVar[str]
    array_variables: ClassVar[tuple[ArrayVariables, ...]]

    # The commands.
    finds_by_script: ClassVar[bool] = False  # whether `find` works under a name that is shared
    submitter: ClassVar[str]
    piped: ClassVar[bool] = False  # whether the script goes to standard input
    # The whole lines that give an id, surest first: the system's own, then a wrapper's bare number.
    id_lines: ClassVar[tuple[str, ...]]

    @abstractmethod
    def directives(self, file: Request) -> Iterator[str]:
        """Ours, but for the name and the output."""

    def check(self, values: dict[str, Any]) -> None:
        self._check_words(values)
        # A script runs once, on one node. Anything more would be paid for and left idle.
        requests = f"{own_directives(values)} {values.get('resource_spec', '')}"
        if found := self._several_nodes(requests):
            raise InputError(
                f"'{found[0].strip()}' can spread a job over several nodes, and its workers would "
                "use only the first. Set `cores` to one node's, and `max_jobs` to the number of "
                "nodes."
            )
        if re.search(self.array_directive, requests):
            raise InputError("a directive makes each job an array. Set `max_jobs`, or use --part.")

    def _check_words(self, values: dict[str, Any]) -> None:
        name = values.get("job_name", "")
        if self.not_in_names and (found := re.search(self.not_in_names, name)):
            raise InputError(f"job_name has {found[0]!r} where {values['system']} allows none")
        for key in values.keys() & {"resource_spec", "job_mem"}:  # they go in as written
            if not re.fullmatch(r"\S+( +-\w+( +[^-\s]\S*)*)*", values[key]):
                raise InputError(f"{key} is {values[key]!r}; write it with no space")

    def _several_nodes(self, requests: str) -> re.Match[str] | None:
        return None

    def own_memory(self, values: dict[str, Any]) -> int | None:
        """A job's bytes, if the file asks for them in this system's own way."""
        return None

    def cluster_in(self, directives: str) -> str | None:
        """The other cluster that the user's directives, or variables, send a job to."""
        return None

    def overridden(self, script: str) -> set[str]:
        """The environment variables that would beat the script's directives."""
        return set()

    def inherited(self, script: str) -> set[str]:
        """The environment variables that add to them."""
        return set()

    def submit(self, script: Path, started: Callable[[int], None] = lambda pid: None) -> JobId:
        """Raises `Refused`, `Unanswered` or `Unreadable`. `started` gets the command's pid."""
        text = os.fsdecode(script.read_bytes())
        done = call(
            self.submitter,
            *([] if self.piped else [str(script)]),
            text=text if self.piped else "",
            without=self.overridden(text),
            check=False,
            started=started,
        )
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
    def find(self, identity: JobIdentity) -> set[JobId]:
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
