"""Other people's settings give the usual answer, or a message that names the cause."""

import json
import os
import resource
import shutil
import subprocess
import sys
import threading
import time
from datetime import UTC, datetime, timedelta

import dask.config
import pytest
from clusters import PERSONAL
from cryptography import x509
from shell import answer, rankmod

import jobs
from jobs.backends.batch.keys import make_keys
from jobs.backends.resources import default_workers
from jobs.driver.heartbeat import Heartbeat
from jobs.fields import command_of
from jobs.folder.joining import open_plan
from jobs.folder.store import Store

pytestmark = pytest.mark.long

JOB = jobs.Sample(4, 2, 1000)
WORDS = command_of(JOB).split()[1:]


def files(soft, hard):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))}


def test_personal_settings_change_nothing(tmp_path, client):
    (home := tmp_path / "home").mkdir()
    (tmp_path / "dask.yaml").write_text(PERSONAL)
    settings = {"DASK_CONFIG": str(tmp_path / "dask.yaml"), "NUMBA_DISABLE_JIT": "1"}
    settings |= {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0s", "HOME": str(home)}
    found = answer(*WORDS, "--out", tmp_path / "a", env=os.environ | settings, **files(16, 256))
    assert found == jobs.run(JOB, tmp_path / "b", client=client)
    assert not list(home.iterdir())


def test_a_callers_dask_settings_come_back(tmp_path):
    with dask.config.set({"distributed.comm.require-encryption": True}):
        assert jobs.run(JOB, tmp_path, workers=1)["tested"] == 1000
        assert dask.config.get("distributed.comm.require-encryption")


def test_what_cannot_work_is_named(tmp_path):
    (tmp_path / "dask.yaml").write_text("distributed: [")
    broken, out = os.environ | {"DASK_CONFIG": str(tmp_path)}, ("--out", tmp_path / "run")
    assert "dask.yaml" in rankmod(*WORDS, *out, code=2, env=broken).stderr
    assert "ulimit" in rankmod(*WORDS, *out, "--workers", 8, code=2, **files(40, 40)).stderr
    command = sys.executable, "-c", "import rmcore.compiled.stream"
    said = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True)
    assert b"InputError: NUMBA_DISABLE_JIT is set" in said.stderr


@pytest.mark.parametrize("name", ["SLURM_CPUS_PER_TASK", "NCPUS", "NSLOTS", "LSB_DJOB_NUMPROC"])
def test_the_default_workers_are_the_allocations(monkeypatch, name):
    monkeypatch.setenv(name, "1")
    assert default_workers() == 1
    monkeypatch.setenv(name, "9999")
    assert default_workers() <= os.cpu_count()


@pytest.mark.parametrize("skew", [-600, 600])
def test_a_driver_with_another_clock_is_alive_while_it_beats(tmp_path, skew):
    open_plan(store := Store(tmp_path), JOB, None)
    (heart := Heartbeat(store)).write()
    record, over = json.loads(store.read(heart.file)), threading.Event()

    def beat():
        times = dict.fromkeys(("updated", "progressed"), time.time() + skew)
        store.write_json(heart.file, record | times | {"host": "elsewhere"})

    def keep_beating():
        while not over.wait(0.3):
            beat()

    beat()
    (thread := threading.Thread(target=keep_beating)).start()
    state = jobs.status(tmp_path).state
    over.set()
    thread.join()
    assert (state, jobs.status(tmp_path).drivers) == ("running", 0)


def test_the_keys_suit_a_clock_that_is_behind(tmp_path):
    make_keys(tmp_path)
    certificate = x509.load_pem_x509_certificate((tmp_path / "cert.pem").read_bytes())
    assert certificate.not_valid_before_utc < datetime.now(UTC) - timedelta(days=1)


def test_litter_in_a_run_is_left_alone(tmp_path, client):
    names = ".DS_Store", "._plan.json", "Thumbs.db", "desktop.ini"
    for folder in ("", "shards", "drivers"):
        for name in names:
            (tmp_path / folder / name).write_bytes(b"\0\xff")
        assert jobs.run(JOB, tmp_path, client=client)["tested"] == 1000
    assert jobs.verify(tmp_path).verified
    assert jobs.status(tmp_path).state == "done"
    assert len(list(tmp_path.rglob("Thumbs.db"))) == 3


def test_a_scheduler_file_that_comes_late(tmp_path, client):
    (tmp_path / "ready").write_text(json.dumps({"address": client.scheduler.address}))
    (tmp_path / "half").write_text('{"addr')
    for delay, name in ((0.3, "half"), (1, "ready")):
        threading.Timer(delay, shutil.copy, (tmp_path / name, tmp_path / "late.json")).start()
    assert jobs.run(JOB, tmp_path / "run", scheduler=tmp_path / "late.json")["tested"] == 1000
    said = rankmod(
        *WORDS, "--scheduler", "never.json", "--wait", 1, "--out", tmp_path / "b", code=2
    )
    assert "has appeared in 1 s" in said.stderr
    assert not (tmp_path / "b").exists()
