"""Running the real command, and looking at what it leaves."""

import json
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

RANKMOD = str(Path(sys.executable).with_name("rankmod"))
ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests" / "fixtures"


def rankmod(*words, code=0, **options):
    command = [RANKMOD, *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=400, **options)
    assert "Traceback" not in done.stderr
    assert done.returncode == code, done.stdout + done.stderr
    return done


def answer(*words, **options):
    return json.loads(rankmod(*words, "--json", **options).stdout)


def advised_flags(system, run):
    """What `status` says to give this system, to submit the missing parts again."""
    return shlex.split(re.search(f"on {system}: (.*)", rankmod("status", run, code=1).stdout)[1])


def start(*words, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([RANKMOD, *map(str, words)], start_new_session=True, **pipes, **options)


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.02)
    return found


def shard_files(run):
    return sorted(Path(run, "shards").glob("[0-9]*.parquet"))


def stamps(run):
    return {file.name: file.stat().st_mtime_ns for file in shard_files(run)}
