"""One test for each row of "A bad day" in docs/reference/batch.md, on the fleet's public face."""

import pytest

from jobs import RunFailed
from jobs.backends.batch.fleet import Cancel, Fleet, Limits, Poll, Submit
from jobs.backends.batch.states import (
    ABSENT,
    DOUBTFUL,
    EVICTED,
    GONE,
    HOPELESS,
    PENDING,
    RUNNING,
    SUSPENDED,
    UNASSESSED,
    JobId,
    Listed,
    Refused,
    Unanswered,
)


class Day:
    """A batch system that does as a test says, and a clock that moves a second at a time."""

    def __init__(self, max_jobs=1):
        limits = Limits(max_jobs, cores=1, wait=3600, queue_wait=7200)
        self.fleet = Fleet(limits, "job", lambda name: f"the log of {name}")
        self.now = 0
        self.left = 1000
        self.listing = {}  # by id; None while a poll would fail
        self.workers = {}
        self.answer = self.accept
        self.submitted = []  # the times
        self.cancelled = []

    def accept(self, state=PENDING):
        job = JobId(str(len(self.submitted)))
        self.listing[job] = Listed(state)
        return job

    def show(self, number, state, reason="", wait=None):
        self.listing[JobId(str(number))] = Listed(state, None, reason, wait)

    def finish_a_shard(self, name="job-0"):
        self.workers[name] = True
        self.wait(1)
        self.left -= 1
        self.wait(1)

    def wait(self, seconds):
        for _ in range(seconds):
            self.now += 1
            for command in self.fleet.step(self.now, self.left, self.workers, {}):
                self.carry_out(command)

    def carry_out(self, command):
        if isinstance(command, Submit):
            self.submitted.append(self.now)
            if outcome := self.answer():
                self.fleet.submitted(outcome, self.now)
        elif isinstance(command, Cancel):
            self.cancelled.append(command.id.id)
            self.listing.pop(command.id, None)
            self.fleet.cancelled(command.id, True, self.now)
        elif isinstance(command, Poll) and self.listing is None:
            self.fleet.polled(command, {}, None, self.now)
        else:
            states = {job: self.listing.get(job, Listed(ABSENT)) for job in command.ids}
            self.fleet.polled(command, states, set(self.listing), self.now)

    def pauses(self):
        return [b - a for a, b in zip(self.submitted, self.submitted[1:], strict=False)]


def test_a_waiting_job_keeps_its_place_up_to_the_queue_wait():
    day = Day()
    day.wait(7200)
    assert (len(day.submitted), day.cancelled) == (1, [])
    with pytest.raises(RunFailed, match="batch job 1 is still pending"):
        day.wait(5)


def test_a_job_that_loses_its_workers_is_replaced():
    day = Day()
    day.wait(1)
    day.show(1, RUNNING)
    day.finish_a_shard()
    day.workers.clear()
    day.wait(15)
    assert (len(day.submitted), day.cancelled) == (2, ["1"])


def test_a_job_whose_answer_was_lost_is_adopted():
    day = Day()
    day.answer = lambda: day.accept() and Unanswered("timed out")
    day.wait(600)
    assert list(day.fleet.listing()) == [JobId("1")]
    assert (len(day.submitted), day.cancelled) == (1, [])


def test_a_lost_submission_that_made_no_job_is_repeated_after_a_minute():
    day = Day()
    day.answer = lambda: Unanswered("timed out")
    day.wait(60)
    assert len(day.submitted) == 1
    day.wait(65)
    assert len(day.submitted) == 2


def test_the_job_of_a_submission_in_flight_is_not_taken_for_a_stray():
    day = Day(max_jobs=2)
    day.answer = lambda: day.accept() and Unanswered("timed out")  # so the fleet searches
    day.wait(1)
    day.answer = lambda: day.accept() and None  # the job is listed, and its id is yet to come
    day.wait(300)
    day.fleet.submitted(JobId("2"), day.now)
    day.wait(300)
    assert day.cancelled == []
    assert list(day.fleet.listing()) == [JobId("1"), JobId("2")]


def test_a_refusal_of_the_first_submission_stops_the_run():
    day = Day()
    day.answer = lambda: Refused("invalid account")
    with pytest.raises(RunFailed, match="invalid account"):
        day.wait(2)


def test_a_later_refusal_is_tried_again_ever_more_slowly():
    day = Day(max_jobs=2)
    day.wait(1)
    day.answer = lambda: Refused("too many jobs")
    day.wait(2200)
    assert day.pauses() == [1, 30, 60, 120, 240, 480, 600, 600]


def test_a_failed_poll_changes_nothing():
    day = Day()
    day.wait(10)
    day.listing = None
    day.wait(5000)
    assert day.fleet.listing() == {JobId("1"): Listed(PENDING)}
    assert (len(day.submitted), day.cancelled) == (1, [])


def test_a_listing_that_lags_changes_nothing():
    day = Day()
    day.answer = lambda: JobId("1")
    day.wait(50)
    day.show(1, PENDING)
    day.wait(600)
    assert (len(day.submitted), day.cancelled) == (1, [])


def test_three_jobs_that_die_before_any_shard_stop_the_run_with_a_log():
    day = Day()
    day.answer = lambda: day.accept(GONE)
    with pytest.raises(RunFailed, match="the log of job-2"):
        day.wait(60)
    assert len(day.submitted) == 3


def test_jobs_that_die_after_a_shard_only_slow_the_submissions():
    day = Day()
    day.wait(1)
    day.finish_a_shard()
    day.workers.clear()
    day.show(1, GONE)
    day.answer = lambda: day.accept(GONE)
    day.wait(300)
    assert [pause // 30 for pause in day.pauses()] == [0, 0, 0, 1, 2, 4]


def test_a_job_whose_workers_cannot_do_the_work_is_replaced():
    day = Day()
    day.wait(1)
    day.finish_a_shard()
    day.workers.clear()
    day.fleet.reject("job-0", "it cannot see the run", day.now)
    day.wait(2)
    assert (len(day.submitted), day.cancelled) == (2, ["1"])


def test_a_job_that_can_never_start_stops_the_run_once_no_other_is_left():
    day = Day(max_jobs=2)
    day.wait(2)
    day.show(2, HOPELESS, "QOSNotAllowed")
    day.wait(600)
    assert (len(day.submitted), day.cancelled) == (2, ["2"])
    day.show(1, HOPELESS, "QOSNotAllowed")
    with pytest.raises(RunFailed, match=r"can never start \(QOSNotAllowed\)"):
        day.wait(65)


def test_no_worker_and_no_job_stop_the_run_with_the_last_error():
    day = Day()
    day.answer = lambda: Unanswered("the controller is down")
    day.wait(3600)
    with pytest.raises(RunFailed, match=r"in 3600 s.*\nLast error: the controller is down"):
        day.wait(5)


def test_evictions_before_any_shard_do_not_stop_the_run():
    day = Day()
    day.answer = lambda: day.accept(EVICTED)
    day.wait(600)
    assert len(day.submitted) > 3
    assert "was stopped" in day.fleet.fault
    assert "the log of" not in day.fleet.fault  # it never started, and so has none


def test_a_run_does_not_stop_while_a_submission_is_in_flight():
    day = Day(max_jobs=2)
    day.wait(1)
    day.answer = lambda: None
    day.wait(1)
    day.fleet.reject("job-0", "it cannot see the run", day.now)
    day.wait(60)
    day.fleet.submitted(Refused("too many jobs"), day.now)
    with pytest.raises(RunFailed, match="too many jobs"):
        day.wait(1)


def test_a_job_that_may_never_start_is_named_and_keeps_its_place():
    day = Day()
    day.wait(1)
    day.show(1, PENDING, "Can Never Run", DOUBTFUL)
    day.wait(60)
    assert day.fleet.doubts() == {"Can Never Run"}
    day.wait(7000)
    assert (len(day.submitted), day.cancelled) == (1, [])


def test_a_suspended_job_waits_though_its_workers_are_connected():
    day = Day()
    day.wait(1)
    day.finish_a_shard()
    day.show(1, PENDING, "SUSPENDED", SUSPENDED)
    day.wait(300)
    assert day.fleet.listing()[JobId("1")].state == PENDING
    day.show(1, RUNNING)
    day.wait(35)
    assert day.fleet.listing()[JobId("1")].state == RUNNING
    assert (len(day.submitted), day.cancelled) == (1, [])


def test_a_suspension_ends_the_run_only_after_the_queue_wait():
    day = Day()
    day.wait(1)
    day.finish_a_shard()
    day.show(1, PENDING, "SUSPENDED", SUSPENDED)
    day.wait(7200)
    with pytest.raises(RunFailed, match=r"still pending \(SUSPENDED\)"):
        day.wait(40)


def test_the_work_is_accepted_once_the_system_has_had_time_to_object():
    day = Day()
    day.wait(1)
    day.show(1, PENDING, wait=UNASSESSED)
    day.wait(10)
    assert not day.fleet.is_accepted
    day.wait(30)
    assert day.fleet.is_accepted
