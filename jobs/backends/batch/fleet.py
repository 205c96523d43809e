"""The fleet: a driver's batch jobs, and every decision about them.

The rule: a run stops early only if no job of it can possibly start. Otherwise it says what it sees,
and waits. There is no clock here and no command. `step` is told the time, and says what to
ask of the batch system; the answers come back through the other methods.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from jobs.backends.batch.states import (
    ABSENT,
    DOUBTFUL,
    ENDING,
    EVICTED,
    HOPELESS,
    OVER,
    PENDING,
    RUNNING,
    STUCK,
    SUSPENDED,
    UNASSESSED,
    JobId,
    Listed,
    Refused,
    Unreadable,
)
from jobs.errors import RunFailed

LAG = 60.0  # seconds that a listing may take to show a job
_ASSESSMENT = 15.0  # seconds for the system to say what it thinks of a job
_LOST = 10.0  # seconds without its workers before a job is replaced
_IDLE = 30.0  # seconds without work before a spare job is given back
_RETRY, _SLOWEST_RETRY = 30.0, 600.0  # the pause after failures doubles from one to the other
_FIRST_POLL, _SLOWEST_POLL = 1.0, 30.0  # and so does the pause between polls
_BAD_STARTS = 3  # one or two may be a node's fault
_SIGNALLED = 128  # a script's exit status is above this if it was killed


class Limits(NamedTuple):
    max_jobs: int
    cores: int  # of a job
    wait: float  # seconds with no worker, while no job is known to be pending or starting
    queue_wait: float  # seconds with no worker, in all


class Submit(NamedTuple):
    name: str


class Poll(NamedTuple):
    ids: tuple[JobId, ...]
    search: bool  # whether to look for jobs of ours whose ids we never learnt
    asked: float


class Cancel(NamedTuple):
    id: JobId


@dataclass
class _Job:
    born: float  # when its submission ended
    id: JobId | None = None
    doubt: RunFailed | None = None  # why it has no id, while we look for one
    listed: Listed | None = None
    since: float = 0.0  # when it entered that state
    absences: int = 0  # polls in a row that did not list it
    seen: float | None = None  # when its workers were last there
    busy: float = 0.0
    has_run: bool = False  # as far as any listing has shown

    @property
    def state(self) -> str | None:
        return self.listed.state if self.listed else None

    @property
    def wait(self) -> str | None:
        return self.listed.wait if self.listed else None


class Fleet:
    def __init__(self, limits: Limits, prefix: str, last_words: Callable[[str], str]) -> None:
        """Jobs are called `prefix` and a number. `last_words` tells what a job's logs say."""
        self._limits = limits
        self._last_words = last_words
        self._names = (f"{prefix}-{number}" for number in count())
        self._jobs: dict[str, _Job] = {}
        self._submitting: str | None = None
        self._known: set[str] = set()  # every id that we have had
        self._leaving: dict[JobId, float | None] = {}  # when to cancel it; None while we are asking
        self._searching = self._polling = False
        self._pause = _FIRST_POLL
        self._next_poll = self._next_submission = 0.0
        self._now: float | None = None
        self._left = 0
        # Since the last shard:
        self._unstaffed = self._unqueued = 0.0  # seconds with no worker; and with no prospect too
        self._bad_starts = self._setbacks = 0
        self._has_worked = False
        self._halted = False  # whether another job would only fail in the same way
        self.fault: str | None = None  # the latest, which need not be fatal
        self.is_accepted = False  # whether the batch system has taken, or may have taken, a job

    def listing(self) -> dict[JobId, Listed]:
        return {job.id: job.listed or Listed(PENDING) for job in self._jobs.values() if job.id}

    def has(self, name: str) -> bool:
        return name in self._jobs

    def is_suspended(self, name: str) -> bool:
        return name in self._jobs and self._jobs[name].wait == SUSPENDED

    def doubts(self) -> set[str]:
        """The reasons for which jobs may never start."""
        listing = self.listing().values()
        return {listed.reason for listed in listing if listed.wait == DOUBTFUL}

    # Answers.

    def submitted(self, outcome: JobId | RunFailed, now: float) -> None:
        name, self._submitting = self._submitting, None
        assert name is not None
        self.poll_soon(now)
        if isinstance(outcome, JobId):
            self._known.add(outcome.id)
            self._jobs[name] = _Job(now, outcome)
            return
        self.fault = str(outcome)
        self._searching = True  # even a refusal may be a wrapper's, after the job was made
        if isinstance(outcome, Refused):
            self._halted |= not self._known
            self._back_off(now)
        else:
            self._jobs[name] = _Job(now, doubt=outcome)
            self.is_accepted |= not isinstance(outcome, Unreadable)

    def polled(
        self, poll: Poll, states: Mapping[JobId, Listed], found: set[JobId] | None, now: float
    ) -> None:
        """A failed poll has no states, and a failed search finds None. They change nothing."""
        self._polling = False
        self._next_poll = now + self._pause
        self._pause = min(2 * self._pause, _SLOWEST_POLL)
        for job in self._jobs.values():
            if job.id is None or job.id not in states:
                continue
            listed = states[job.id]
            # Workers that are connected say more than a listing, unless they are frozen.
            if job.seen is None or job.seen < poll.asked or listed.wait == SUSPENDED:
                self._take_state(job, listed, poll.asked, now)
            is_early = listed.wait == UNASSESSED and now < job.born + _ASSESSMENT
            self.is_accepted |= job.state != HOPELESS and not is_early
        if poll.search and self._submitting is None:  # or its job might be taken for a stray
            self._settle_doubt(found, poll.asked, now)
        self.is_accepted |= any(job.id and not job.listed for job in self._jobs.values())

    def cancelled(self, job: JobId, succeeded: bool, now: float) -> None:
        if succeeded:
            del self._leaving[job]
        else:
            self._leaving[job] = now + _RETRY

    def reject(self, name: str, fault: str, now: float) -> None:
        """Give up a job whose workers cannot do the work."""
        if name in self._jobs:
            self._drop(name, now)
            self._bad_start(fault, now)
            self._halted |= not self._has_worked

    def _take_state(self, job: _Job, listed: Listed, asked: float, now: float) -> None:
        job.absences = job.absences + 1 if listed.state == ABSENT else 0
        lagging = job.listed is None and asked < job.born + LAG
        if job.absences == 1 or (job.absences and lagging):
            self.poll_soon(now)
            return
        if listed.state != job.state:
            job.since = now
        if job.wait == SUSPENDED and job.seen is not None:
            job.seen = asked  # its workers were not lost, only frozen
        if listed.state == PENDING and listed.wait != SUSPENDED:
            job.seen = None  # if it had workers, it has been requeued
        job.listed = listed
        job.has_run |= listed.state in (RUNNING, ENDING)

    def _settle_doubt(self, found: set[JobId] | None, asked: float, now: float) -> None:
        """Adopt the job of a submission that gave no id, and cancel any other that we find."""
        strays = sorted(job for job in found or () if job.id not in self._known)
        self._known.update(job.id for job in strays)
        for name, job in list(self._jobs.items()):
            unreadable = isinstance(job.doubt, Unreadable)
            if job.doubt and strays:
                job.id, job.doubt = strays.pop(), None
            elif job.doubt and (unreadable or (found is not None and asked > job.born + LAG)):
                job.doubt = None
                self._halted |= unreadable
                if job.seen is None:
                    del self._jobs[name]
        self._leaving |= dict.fromkeys(strays, now)

    # Decisions.

    def step(
        self, now: float, left: int, workers: Mapping[str, bool], exits: Mapping[str, int]
    ) -> list[Submit | Poll | Cancel]:
        """What to ask of the batch system now. Raises `RunFailed` if the run must stop.

        `left` counts shards. By name, `workers` has the jobs whose workers are there, with whether
        any is busy, and `exits` has the exit statuses that scripts have recorded.
        """
        workers = {name: busy for name, busy in workers.items() if not self.is_suspended(name)}
        self._keep_time(now, left, staffed=bool(workers))
        for name, job in list(self._jobs.items()):
            if name in workers:
                job.busy = now if workers[name] or job.seen is None else job.busy
                job.seen = now
                job.listed = Listed(RUNNING)
                self.is_accepted = True
            else:
                self._judge(name, job, exits.get(name), now)
        if not workers:
            self._check_hope()
        wanted = min(self._limits.max_jobs, max(1, -(-left // self._limits.cores)))
        self._shed(len(self._jobs) - wanted, now)
        return [*self._cancellations(now), *self._submission(wanted, now), *self._poll(now)]

    def _keep_time(self, now: float, left: int, staffed: bool) -> None:
        elapsed = 0.0 if self._now is None else now - self._now
        if left < self._left:
            self._has_worked = True
            self._unstaffed = self._unqueued = 0.0
            self._bad_starts = self._setbacks = 0
            self._halted = False
        elif not staffed:
            self._unstaffed += elapsed
            if not self._has_prospects():
                self._unqueued += elapsed
        self._now = now
        self._left = left

    def _has_prospects(self) -> bool:
        """Whether the batch system has confirmed a job that may yet bring workers."""
        return any(job.state in (PENDING, RUNNING, ENDING) for job in self._jobs.values())

    def _judge(self, name: str, job: _Job, status: int | None, now: float) -> None:
        """Drop a job that has no workers, unless they may still come."""
        if job.doubt or job.wait == SUSPENDED:
            return
        if job.seen is not None:
            self.poll_soon(now)  # to learn whether it has been requeued
        # A script that was killed may be requeued, so then only the batch system can tell.
        killed = status is not None and status > _SIGNALLED
        ended = job.state in OVER or (status is not None and not killed)
        started = job.state in (RUNNING, ENDING)
        if job.state in (HOPELESS, STUCK):
            how = "can never start" if job.state == HOPELESS else "cannot start"
            self._fail(name, how, now)
            self._halted |= job.state == HOPELESS
        elif job.seen is not None:
            if ended or now - job.seen > _LOST:
                self._drop(name, now)
        elif ended and (killed or job.state == EVICTED):
            self.fault = self._account(name, "was stopped before its workers arrived")
            self._drop(name, now)
            self._back_off(now)
        elif ended:
            self._fail(name, "ended before its workers arrived", now)
        elif started and now - job.since > self._limits.wait:
            self._fail(name, f"ran for {self._limits.wait:g} s, and no worker came of it", now)

    def _account(self, name: str, how: str) -> str:
        job = self._jobs[name]
        reason = f" ({job.listed.reason})" if job.listed and job.listed.reason else ""
        never_ran = job.state in (HOPELESS, STUCK) or (job.state == EVICTED and not job.has_run)
        ending = "." if never_ran else f". {self._last_words(name)}"
        return f"batch job {job.id.id if job.id else name} {how}{reason}{ending}"

    def _fail(self, name: str, how: str, now: float) -> None:
        self._bad_start(self._account(name, how), now)
        self._drop(name, now)

    def _bad_start(self, fault: str, now: float) -> None:
        """Once a shard is done we know that jobs can work, and blame the node."""
        self.fault = fault
        self._bad_starts += 1
        if self._bad_starts >= _BAD_STARTS:
            self._halted |= not self._has_worked
            self._back_off(now)

    def _back_off(self, now: float) -> None:
        if now >= self._next_submission:
            self._next_submission = now + min(_RETRY * 2**self._setbacks, _SLOWEST_RETRY)
            self._setbacks = min(self._setbacks + 1, 10)

    def _drop(self, name: str, now: float) -> None:
        """Even one that seems to have ended is cancelled. It holds its place until then."""
        if job := self._jobs.pop(name).id:
            self._leaving[job] = now

    def _check_hope(self) -> None:
        limits = self._limits
        last = f"\nLast error: {self.fault}" if self.fault else ""
        if self._halted and not self._jobs and self._submitting is None:
            raise RunFailed(self.fault)
        pending = [job for job in self._jobs.values() if job.id and job.state == PENDING]
        if pending and self._unstaffed > limits.queue_wait:
            numbers = ", ".join(job.id.id for job in pending if job.id)
            reasons = sorted({job.listed.reason for job in pending if job.listed} - {""})
            why = f" ({'; '.join(reasons)})" if reasons else ""
            raise RunFailed(
                f"no worker has arrived in {limits.queue_wait:g} s: batch job {numbers} is still "
                f"pending{why}. Raise --wait, or queue_wait.{last}"
            )
        is_hopeless = self._unqueued > limits.wait and not self._has_prospects()
        if is_hopeless or self._unstaffed > limits.wait + limits.queue_wait:
            limit = limits.wait if is_hopeless else limits.wait + limits.queue_wait
            raise RunFailed(f"no worker has arrived in {limit:g} s; raise --wait to go on.{last}")

    def _shed(self, surplus: int, now: float) -> None:
        """Give back idle jobs. Those that have no workers go first, and of them the youngest."""
        spare = [
            (job.seen is not None, -job.born, name)
            for name, job in self._jobs.items()
            if job.id and (job.seen is None or now - job.busy > _IDLE)
        ]
        for *_, name in sorted(spare)[: max(surplus, 0)]:
            self._drop(name, now)

    def _cancellations(self, now: float) -> list[Cancel]:
        """One at a time, to spare a controller that is already struggling."""
        if None in self._leaving.values():
            return []
        for job, due in self._leaving.items():
            if due is not None and due <= now:
                self._leaving[job] = None
                return [Cancel(job)]
        return []

    def _submission(self, wanted: int, now: float) -> list[Submit]:
        """One at a time, so that a job that we find can only be that of the one in doubt."""
        unsettled = self._submitting or any(job.doubt for job in self._jobs.values())
        room = min(wanted, self._limits.max_jobs - len(self._leaving)) - len(self._jobs)
        if unsettled or room <= 0 or self._halted or now < self._next_submission:
            return []
        self._submitting = next(self._names)
        return [Submit(self._submitting)]

    def poll_soon(self, now: float) -> None:
        self._pause = min(self._pause, 4 * _FIRST_POLL)
        self._next_poll = min(self._next_poll or now + self._pause, now + self._pause)

    def _poll(self, now: float) -> list[Poll]:
        ids = tuple(self.listing())
        if self._polling or now < self._next_poll or not (ids or self._searching):
            return []
        self._polling = True
        return [Poll(ids, self._searching, now)]
