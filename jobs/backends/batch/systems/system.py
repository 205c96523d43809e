"""Talking to each batch system: submitting, listing, finding and cancelling jobs."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import ClassVar, NamedTuple

from jobs.backends.batch.commands import call, failure
from jobs.backends.batch.states import (
    OVER,
    PENDING,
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
