"""What a batch system can say about a job, in the same terms for every system."""

from typing import NamedTuple

from jobs.errors import RunFailed

PENDING = "pending"  # it is waiting, held, suspended or requeued, and may still run
RUNNING = "running"
ENDING = "ending"  # its script has stopped; it may yet be requeued
STUCK = "stuck"  # it failed to start, and stays listed until it is cancelled
HOPELESS = "hopeless"  # it asks for what it can never have, and so would any other like it
EVICTED = "evicted"  # it will not run, through no fault of ours: pre-empted, or its nodes left
GONE = "gone"
ABSENT = "absent"  # not listed: it has ended, or the listing lags behind its submission
OVER = (EVICTED, GONE, ABSENT)

# Some waits have a cause that we must tell from the others.
UNASSESSED = "unassessed"  # the system has yet to look at the job
DOUBTFUL = "doubtful"  # its reason is often final, and sometimes passes
SUSPENDED = "suspended"  # its workers are frozen, and may still be connected


class Refused(RunFailed):
    """A command said no, or could not be run. So a submission has made no job."""


class Unanswered(RunFailed):
    """A command timed out, or lost its connection. So a submission may have made a job."""


class Unreadable(RunFailed):
    """A submission seems to have made a job, and did not give its id."""


class JobId(NamedTuple):
    id: str
    cluster: str | None = None


class Listed(NamedTuple):
    state: str
    name: str | None = None
    reason: str = ""  # in the system's words
    wait: str | None = None  # its cause, if the job is pending
