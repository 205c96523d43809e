"""After any fault, a run ends with exactly the result of an undisturbed one."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from clusters import daemon, dask, free_port, scheduler
from distributed import Event
from shell import answer, rankmod, shard_files, start, until

import jobs
from jobs import clock
from jobs.driver.dispatch import Deadline

pytestmark = pytest.mark.long

JOB = jobs.Sample(4, 2, 12_000_000, seed=5)
WORDS = "sample", "-q", 4, "-l", 2, "--samples", "12e6", "--seed", 5, "--shard-size", "3e5"


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, client):
    return jobs.run(JOB, tmp_path_factory.mktemp("calm"), client=client, shard_size=300_000)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def finishes(run, client, undisturbed):
    assert jobs.resume(run, client=client) == undisturbed
    assert jobs.verify(run).verified
    assert not list(run.rglob(".*"))


@pytest.mark.parametrize("victim", ["worker", "nursery"])
def test_a_worker_is_killed(tmp_path, undisturbed, victim):
    driver = start(*WORDS, "--workers", 2, "--out", tmp_path)
    until(lambda: shard_files(tmp_path))
    (nursery,) = psutil.Process(driver.pid).children()
    (nursery.children()[0] if victim == "worker" else nursery).kill()
    _, said = driver.communicate(timeout=120)
    assert (driver.returncode, len(said.splitlines())) == (0, 1)
    assert jobs.resume(tmp_path) == undisturbed


def test_the_driver_is_killed(tmp_path, client, undisturbed):
    driver = start(*WORDS, "--workers", 2, "--out", tmp_path)
    until(lambda: shard_files(tmp_path))
    family = psutil.Process(driver.pid).children(recursive=True)
    driver.kill()
    driver.communicate(timeout=120)
    until(lambda: not any(map(is_alive, family)), 20)
    found = jobs.status(tmp_path)
    assert (found.state, "vanished" in found.last_error) == ("stalled", True)
    finishes(tmp_path, client, undisturbed)


DIES_WRITING = """
import os, sys, jobs
rename = os.replace
os.replace = lambda a, b: os.kill(os.getpid(), 9) if b.endswith("result.json") else rename(a, b)
jobs.resume(sys.argv[1])
"""


def test_the_driver_is_killed_as_it_writes_the_result(tmp_path, client, undisturbed):
    jobs.run(JOB, tmp_path, client=client, shard_size=300_000)
    (tmp_path / "result.json").unlink()
    assert subprocess.call([sys.executable, "-c", DIES_WRITING, tmp_path]) == -signal.SIGKILL
    assert list(tmp_path.glob(".result.json.*"))
    assert jobs.verify(tmp_path).problems == ("result.json is missing",)
    finishes(tmp_path, client, undisturbed)


def test_the_scheduler_is_lost(tmp_path, client, undisturbed):
    file, run = tmp_path / "scheduler.json", tmp_path / "run"
    with scheduler(file) as lost, daemon(*dask("worker", lost.address, "--host", "127.0.0.1")):
        driver = start(*WORDS, "--scheduler", file, "--out", run)
        until(lambda: shard_files(run))
        lost.kill()
        _, said = driver.communicate(timeout=120)
    assert driver.returncode == 1
    assert "scheduler was lost" in said
    assert "Traceback" not in said
    assert jobs.status(run).state == "failed"
    finishes(run, client, undisturbed)


def test_two_drivers_compute_the_same_shards(tmp_path, client, undisturbed):
    with ThreadPoolExecutor() as pool:
        options = {"client": client, "shard_size": 300_000}
        both = [pool.submit(jobs.run, JOB, tmp_path, **options) for _ in range(2)]
    assert [driver.result() for driver in both] == [undisturbed] * 2
    finishes(tmp_path, client, undisturbed)


def test_a_shard_that_always_fails_stops_the_run(tmp_path, client, undisturbed):
    def spoil():
        sound = jobs.Sample.sound = jobs.Sample.compute
        jobs.Sample.compute = lambda job, a, b: 1 / 0 if a == 900_000 else sound(job, a, b)

    client.run(spoil)
    try:
        with pytest.raises(jobs.RunFailed, match=r"shard 3 failed 3 times: ZeroDivisionError"):
            jobs.run(JOB, tmp_path, client=client, shard_size=300_000)
    finally:
        client.run(lambda: setattr(jobs.Sample, "compute", jobs.Sample.sound))
    assert "shard 3" in answer("status", tmp_path, code=1)["last_error"]
    finishes(tmp_path, client, undisturbed)


def test_a_worker_of_another_version_is_refused(tmp_path, client):
    import rmcore

    version, odd = rmcore.__version__, list(client.nthreads())[:1]
    client.run(lambda: setattr(rmcore, "__version__", "0.0.7"), workers=odd)
    try:
        with pytest.raises(jobs.RunFailed, match=f"0.0.7 on a worker and {version} on the driver"):
            jobs.run(JOB, tmp_path, client=client)
    finally:
        client.run(lambda: setattr(rmcore, "__version__", version))
    assert not shard_files(tmp_path)


def test_workers_that_cannot_see_the_run_are_noticed(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # and the workers stay where they were
    with pytest.raises(jobs.RunFailed, match="cannot see the run's folder"):
        jobs.run(JOB, "local://only-beside-the-driver", client=client)


def test_no_scheduler_and_no_workers(tmp_path):
    address = f"tcp://127.0.0.1:{free_port()}"
    nobody = start("build", "--scheduler", address, "--out", tmp_path / "a")
    with scheduler(tmp_path / "scheduler.json") as empty:
        words = "--scheduler", empty.address, "--wait", 1, "--out", tmp_path / "b"
        assert "no worker has arrived in 1 s" in rankmod("build", *words, code=1).stderr
    assert f"cannot reach the scheduler at {address}" in nobody.communicate(timeout=60)[1]
    assert nobody.returncode == 1


def test_a_detached_run_is_cancelled_and_finishes_without_its_terminal(tmp_path, undisturbed):
    run = tmp_path / "run"
    with scheduler(tmp_path / "scheduler.json") as empty:
        rankmod(*WORDS, "--scheduler", empty.address, "--detach", "--out", run)
        assert jobs.status(run).state == "running"
        assert answer("cancel", run)["state"] == "cancelled"
    assert os.getsid(pid := answer("resume", run, "--detach")["pid"]) == pid
    watched = rankmod("status", "--watch", run)
    assert "sample: running" in watched.stderr
    assert "done, 40/40 shards" in watched.stdout
    assert jobs.resume(run) == undisturbed


DIES_WHEN_PROBED = """
import os, jobs.backends.tasks
jobs.backends.tasks.probe = lambda *_: os._exit(1)
"""


def test_the_only_worker_dies_as_it_is_checked(tmp_path, undisturbed):
    file, run = tmp_path / "scheduler.json", tmp_path / "run"
    (tmp_path / "dies.py").write_text(DIES_WHEN_PROBED)
    with scheduler(file) as hub:
        worker = dask("worker", hub.address, "--host", "127.0.0.1")
        with daemon(*worker, "--preload", tmp_path / "dies.py") as first:
            driver = start(*WORDS, "--scheduler", file, "--out", run)
            first.wait(60)
        with daemon(*worker):
            driver.communicate(timeout=120)
    assert (driver.returncode, jobs.resume(run)) == (0, undisturbed)


def test_workers_that_finish_nothing_are_given_up(tmp_path, client, monkeypatch):
    def soon(deadline):
        deadline._end = clock.now() + 1

    monkeypatch.setattr(Deadline, "renew", soon)
    gate = Event("gate", client)
    hogs = client.map(lambda _: Event("gate").wait(60), range(2), pure=False)
    until(lambda: all(client.processing().values()))
    try:
        with pytest.raises(jobs.RunFailed, match="finished nothing"):
            jobs.run(JOB, tmp_path, client=client)
    finally:
        gate.set()
        client.gather(hogs)


@pytest.mark.parametrize("flags", [["--scheduler", "tcp://127.0.0.1:1"], ["--part", "1/2"]])
def test_ctrl_c_exits_130_and_the_hint_repeats_the_flags(tmp_path, flags):
    words = "sample", "-q", 4, "-l", 2, "--samples", "1e11", "--shard-size", "1e6"
    driver = start(*words, *flags, "--out", tmp_path)
    until(lambda: list(tmp_path.glob("drivers/*.json")) and jobs.status(tmp_path).drivers)
    driver.send_signal(signal.SIGINT)
    said = driver.communicate(timeout=60)[1]
    assert driver.returncode == 130
    assert said.endswith(f"rankmod resume {tmp_path} {' '.join(flags)}\n")
