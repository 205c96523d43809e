"""Both ways to start a local worker, what is said when they die, and a limit on address space."""

import os
import resource
import sys

import pytest
from shell import rankmod

import jobs
from jobs.backends import local

pytestmark = pytest.mark.long

ABORTING = """
import os, sys

def abort():
    print("objc: may have been in progress in another thread", file=sys.stderr, flush=True)
    os.abort()

os.register_at_fork(after_in_child=abort) if "nursery" in " ".join(sys.orig_argv) else None
"""


@pytest.fixture
def forks_abort(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(ABORTING)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)  # for any core files


def test_workers_that_abort_stop_the_run_early_and_are_quoted(forks_abort, monkeypatch):
    monkeypatch.setattr(local, "_must_spawn", lambda: False)
    with pytest.raises(jobs.RunFailed, match=r"(?s)died \d\d? times(?=.*objc: may).*by SIGABRT"):
        jobs.run(jobs.Sample(3, 2, 1000), "run", workers=2)


def test_spawned_workers_never_fork(forks_abort, monkeypatch, client):
    monkeypatch.setattr(local, "_must_spawn", lambda: True)
    job = jobs.Sample(3, 2, 1000)
    assert jobs.run(job, "run", workers=2) == jobs.run(job, "other", client=client)


@pytest.mark.skipif(sys.platform != "linux", reason="macOS does not enforce RLIMIT_AS")
@pytest.mark.parametrize("kilobytes, code", [(2_000_000, 0), (1_000_000, 0), (450_000, 1)])
def test_a_limit_on_address_space_is_kept_or_named(tmp_path, kilobytes, code):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (kilobytes << 10, kilobytes << 10))

    many_cores = os.environ | {"OPENBLAS_NUM_THREADS": "64"}
    words = "simulate", "--coverage", "10,30", "--strings", 20, "--out", tmp_path / "run"
    said = rankmod(*words, code=code, preexec_fn=limit, env=many_cores).stderr
    assert (f"ulimit -v {kilobytes}" in said) == bool(code)
