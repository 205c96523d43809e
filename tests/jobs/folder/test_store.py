"""A shared file system: passing faults, and how often an idle driver calls on it."""

import errno
import json
import os
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

import jobs
from jobs.driver.heartbeat import Heartbeat
from jobs.folder import drivers, store
from jobs.folder.joining import open_plan
from jobs.folder.store import Store
from rmcore import InputError

JOB = jobs.Sample(3, 2, 300)


def stale(function, is_due):
    def wrapper(*arguments, **options):
        if is_due():
            raise OSError(errno.ESTALE, "Stale file handle")
        return function(*arguments, **options)

    return wrapper


def test_stale_handles_do_not_stop_a_run(tmp_path, monkeypatch):
    jobs.run(JOB, tmp_path / "calm", part="1/1", workers=1)
    for owner, name in (Path, "read_bytes"), (os, "replace"), (os, "listdir"):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, stale(function, lambda calls=count(): next(calls) % 3 < 2))  # noqa: B008
    assert jobs.run(JOB, tmp_path / "run", part="1/1", workers=1)["tested"] == 300
    assert jobs.status(tmp_path / "run").state == "done"


def failing_once(monkeypatch, name):
    errors = [OSError(getattr(errno, name), name)]

    def listdir(path):
        if errors:
            raise errors.pop()
        return ["found"]

    monkeypatch.setattr(os, "listdir", listdir)


@pytest.mark.parametrize("name", ["ESTALE", "EIO", "EAGAIN", "EBUSY", "ETIMEDOUT", "ENOLCK"])
def test_a_passing_error_is_tried_again(tmp_path, monkeypatch, name):
    failing_once(monkeypatch, name)
    assert Store(tmp_path).names() == ["found"]


@pytest.mark.parametrize("name", ["EACCES", "EPERM", "ENOSPC", "EDQUOT", "EROFS", "EISDIR"])
def test_a_lasting_error_is_reported_at_once(tmp_path, monkeypatch, name):
    failing_once(monkeypatch, name)
    with pytest.raises(jobs.RunFailed, match=name):
        Store(tmp_path).names()


def test_the_retries_have_an_end(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_PAUSES", (0, 0))
    monkeypatch.setattr(os, "listdir", stale(os.listdir, lambda: True))
    with pytest.raises(jobs.RunFailed, match="Stale file handle"):
        Store(tmp_path).names()


BEAT = """
import sys
from jobs.driver.heartbeat import Heartbeat
from jobs.folder import drivers
from jobs.folder.store import Store
heart, calls = Heartbeat(Store(sys.argv[1])), []
heart.write()
sys.addaudithook(lambda event, words: sys.argv[1] in str(words) and calls.append(event))
drivers.is_cancelled(heart.store)
heart.write()
print(len(calls))
"""


def test_an_old_driver_makes_under_one_call_in_two_seconds(tmp_path):
    calls = int(subprocess.check_output([sys.executable, "-c", BEAT, tmp_path]))
    assert 0 < 2 * calls < drivers.period(Store(tmp_path), 60) < 30


def test_a_pid_from_another_container_is_not_looked_up(tmp_path):
    open_plan(Store(tmp_path), JOB, None)
    heart = Heartbeat(Store(tmp_path))
    heart.pid = 2**22 + 1
    heart.write()
    assert "vanished" in jobs.status(tmp_path).last_error
    file = tmp_path / heart.file
    file.write_text(json.dumps(json.loads(file.read_text()) | {"pids": "elsewhere"}))
    with pytest.raises(jobs.RunFailed, match="has not stopped"):
        jobs.cancel(tmp_path, timeout=0)
    assert drivers.is_cancelled(Store(tmp_path))


@pytest.mark.parametrize(
    "url",
    [
        *("simplecache::memory://run", "simplecache::s3://b/run", "zip://run::s3://b/a.zip"),
        *("s3:/b/run", "S3:/b/run", "s3:b/run", "s3//b/run", " s3://b/run", "file:/run"),
        *("memory://run", "MEMORY://run", "filecache::run", "absent://run", "./s3://b/run"),
    ],
)
def test_a_url_is_never_a_local_folder(tmp_path, monkeypatch, url):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError):
        jobs.run(jobs.Count(2, 2), url)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["run:1", "2026-12-25T10:00", "a::b", "./s3:/b", "runs//one"])
def test_a_colon_alone_makes_no_url(name):
    assert not Store(name).remote
