"""Time in which a process is frozen counts towards no deadline."""

import importlib.util
import os
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest
from shell import shard_files, until

import jobs
from jobs import clock
from jobs.driver import dispatch


def frozen(process, seconds):
    os.killpg(process.pid, signal.SIGSTOP)
    time.sleep(seconds)
    os.killpg(process.pid, signal.SIGCONT)


@pytest.mark.long
def test_a_librarys_timeout_gets_its_time_back():
    script = (
        "from jobs.backends.batch import commands; commands.ANSWER = 3\n"
        "print(commands.call('sleep', '5', started=lambda _: print(flush=True)).returncode)"
    )
    options = {"stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", script], **options) as process:
        process.stdout.readline()
        frozen(process, 4)
        assert process.stdout.read() == b"0\n"


@pytest.mark.long
@pytest.mark.parametrize("place", ["--part=1/1", "--wait=5"])
def test_a_frozen_run_goes_on(tmp_path, place):
    jobs.Sample(4, 2, 9).compute(0, 9)  # so that nothing is left to compile
    script = "from jobs.driver import dispatch; dispatch.COMPILING = 3"
    script += "; from rankmod.__main__ import main; main()"
    words = f"sample -q 4 -l 2 --samples 2e8 --shard-size 4e6 --workers 1 {place} --out".split()
    command = [sys.executable, "-c", script, *words, tmp_path / "run"]
    with subprocess.Popen(command, start_new_session=True) as process:
        until(lambda: shard_files(tmp_path / "run"))
        frozen(process, 15)
        assert process.wait(120) == 0


def test_a_run_that_is_stuck_still_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "COMPILING", 0.3)
    monkeypatch.setattr(jobs.Sample, "compute", lambda *_: time.sleep(5))
    with pytest.raises(jobs.RunFailed, match="finished nothing"):
        jobs.run(jobs.Sample(3, 2, 10), tmp_path / "run", part="1/1")


def test_a_wait_that_fails_with_no_freeze_is_not_repeated():
    calls = []
    with pytest.raises(ZeroDivisionError):
        clock.despite_freezes(2, lambda seconds: calls.append(seconds) or 1 / 0)
    assert calls == [2]


def test_a_wait_with_no_reading_of_the_clock_is_no_freeze():
    before = clock.now()
    time.sleep(1.3)
    assert clock.now() - before > 1.2


@pytest.fixture
def moment():
    """A time that the test sets, with a copy of the module that reads it and never ticks."""
    moment = SimpleNamespace(now=100.0)
    spec = importlib.util.find_spec(clock.__name__)
    spec.loader.exec_module(own := importlib.util.module_from_spec(spec))
    own.time = SimpleNamespace(monotonic=lambda: moment.now)
    own._clock._read = moment.now
    own._clock._ticker = threading.current_thread()
    moment.clock = own
    return moment


def test_a_gap_of_over_a_second_counts_as_one_tick(moment):
    readings = []
    for gap in 1, 50, 0.5, 9:
        moment.now += gap
        readings.append(moment.clock.now())
    assert readings == [101, 101.25, 101.75, 102]


def test_a_wait_that_fails_across_freezes_gets_what_is_left_until_none_is(moment):
    def wait(seconds):
        given.append(seconds)
        moment.now += 60
        raise TimeoutError

    given = []
    with pytest.raises(TimeoutError):
        moment.clock.despite_freezes(0.75, wait)
    assert given == [0.75, 0.5, 0.25]
