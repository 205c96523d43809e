"""A simulated batch system with every fault that we know, and the clock that drives a fleet."""

import random
from dataclasses import dataclass

from jobs import RunFailed
from jobs.backends.batch import states
from jobs.backends.batch.fleet import LAG, Fleet, Limits, Poll, Submit
from jobs.backends.batch.states import JobId, Listed, Refused, Unanswered

QUEUED, PROLOGUE, WORKING, OVER = "queued", "prologue", "working", "over"
FROZEN = "frozen"
TIME_TO_LIVE = 300  # seconds for which the scheduler keeps a silent worker
TICK = 5


@dataclass
class Job:
    name: str
    shown_from: float
    phase: str = QUEUED
    until: float = 0.0  # the end of the phase
    ending: str = states.GONE
    frozen_at: float = 0.0


class World:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.limits = Limits(rng.choice([1, 2, 5]), rng.choice([1, 4]), wait=300, queue_wait=900)
        self.cause = rng.choice(
            [None] * 6 + ["no python", "PartitionTimeLimit", "no account", "full"]
        )
        faults = "slow", "failed", "lost", "bad node", "requeue", "evict", "hang", "silent"
        faults += "suspend", "misleading reason"
        self.chance = {fault: rng.choice([0, 0, 0.1, 0.4]) for fault in faults}
        self.lag = rng.choice([0, 0, LAG * 0.75])
        self.fleet = Fleet(self.limits, "job", lambda name: self.logs.get(name, ""))
        self.now, self.left = 0.0, rng.randrange(1, 200)
        self.jobs, self.logs, self.exits, self.events = {}, {}, {}, []
        self.told, self.unsure, self.submitting = set(), False, False  # what the janitor knows
        self.unstaffed = 0.0

    def happens(self, fault, scale=1.0):
        return self.rng.random() < self.chance[fault] * scale

    def later(self, action):
        delay = self.rng.uniform(0, 60) if self.happens("slow") else 0
        self.events.append((self.now + delay, action))

    def live(self):
        return {number: job for number, job in self.jobs.items() if job.phase != OVER}

    def queue(self, job):
        job.phase = QUEUED
        job.until = self.now + self.rng.expovariate(1 / 40)

    def submit(self, name):
        if self.cause == "no account" or self.happens("failed"):
            outcome = Refused(self.cause if self.cause == "no account" else "queue limit")
        elif self.happens("lost", 0.5):
            outcome = Unanswered("timed out")
        else:
            outcome = JobId(str(len(self.jobs)))
            self.jobs[outcome] = Job(name, self.now + self.rng.uniform(0, self.lag))
            self.queue(self.jobs[outcome])
            if self.happens("lost"):
                outcome = Unanswered("timed out")
            else:
                self.told.add(outcome)
        self.unsure |= isinstance(outcome, Unanswered)
        self.submitting = False
        self.fleet.submitted(outcome, self.now)

    def listed(self, job):
        if self.now < job.shown_from:
            return Listed(states.ABSENT)
        if job.phase == QUEUED:
            never = self.cause == "PartitionTimeLimit"
            wait = states.DOUBTFUL if not never and self.happens("misleading reason") else None
            return Listed(
                states.HOPELESS if never else states.PENDING, None, self.cause or "", wait
            )
        if job.phase == FROZEN:
            return Listed(states.PENDING, None, "SUSPENDED", states.SUSPENDED)
        return Listed(job.ending if job.phase == OVER else states.RUNNING)

    def poll(self, poll):
        """The answer is taken now, and may be stale when it arrives."""
        answers = {one: self.listed(self.jobs[one]) for one in poll.ids}
        found = {one for one, job in self.live().items() if self.now >= job.shown_from}
        if self.happens("failed"):
            answers, found = {}, None
        self.later(lambda: self.fleet.polled(poll, answers, found, self.now))

    def cancel(self, number):
        assert number in self.jobs, "a foreign job"
        succeeded = not self.happens("failed")
        if succeeded:
            self.jobs[number].phase = OVER
        self.fleet.cancelled(number, succeeded, self.now)

    def end(self, job, status, log="", ending=states.GONE):
        job.phase, job.ending = OVER, self.rng.choice([ending, states.ABSENT])
        self.logs[job.name] = log
        if not self.happens("silent"):
            self.exits[job.name] = status

    def advance(self, job):
        if job.phase != QUEUED and self.happens("requeue", 0.1):
            self.exits[job.name] = 143
            self.queue(job)
        elif job.phase != QUEUED and self.happens("evict", 0.1):
            self.end(job, 143, ending=states.EVICTED)
        elif job.phase == WORKING and self.happens("suspend", 0.2):
            job.phase, job.frozen_at = FROZEN, self.now
            job.until = self.now + self.rng.uniform(0, 600)
        elif self.now < job.until or self.cause in ("full", "PartitionTimeLimit"):
            pass
        elif job.phase == QUEUED:
            self.exits.pop(job.name, None)
            job.phase = PROLOGUE
            job.until = self.now + (1e9 if self.happens("hang", 0.3) else self.rng.uniform(0, 60))
        elif job.phase == FROZEN:
            job.phase, job.until = WORKING, self.now + self.rng.uniform(20, 200)
        elif job.phase == WORKING and self.happens("hang"):  # its workers are lost, and it stays
            job.phase, job.until = PROLOGUE, 1e9
        elif job.phase == WORKING:
            self.end(job, 143)  # its walltime
        elif self.cause == "no python" or self.happens("bad node"):
            self.end(job, 1, self.cause or "bad node")
        else:
            job.phase, job.until = WORKING, self.now + self.rng.uniform(20, 200)

    def tick(self):
        self.now += TICK
        due = [action for when, action in self.events if when <= self.now]
        self.events = [event for event in self.events if event[0] > self.now]
        for action in due:
            action()
        for job in self.live().values():
            self.advance(job)
        assert len(self.live()) <= self.limits.max_jobs
        workers = {job.name: True for job in self.live().values() if job.phase == WORKING}
        self.left = max(0, self.left - len(workers) * self.limits.cores)
        self.unstaffed = 0 if workers else self.unstaffed + TICK
        for job in self.live().values():
            if job.phase == FROZEN and self.now < job.frozen_at + TIME_TO_LIVE:
                workers[job.name] = True
        for command in self.fleet.step(self.now, self.left, workers, self.exits):
            if isinstance(command, Submit):
                self.submitting = True
                self.later(lambda name=command.name: self.submit(name))
            elif isinstance(command, Poll):
                self.poll(command)
            else:
                self.later(lambda number=command.id: self.cancel(number))

    def play(self):
        """The error that stopped the run, or None if it finished."""
        try:
            while self.left:
                self.tick()
                longest = self.limits.wait + self.limits.queue_wait
                longest += TIME_TO_LIVE if self.chance["suspend"] else 0
                assert self.unstaffed <= longest + TICK
        except RunFailed as error:
            return str(error)
        return None
