"""Real Dask processes and S3 servers for the tests, and stand-ins for a batch system's commands."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress

from shell import until

LOOPBACK = "lo0" if sys.platform == "darwin" else "lo"
# A Dask configuration that would break our own clusters in several ways.
PERSONAL = """
distributed:
  comm: {require-encryption: true, default-scheme: ucx}
  scheduler: {preload: [no_such_module], idle-timeout: 1ms}
  worker: {preload: [no_such_module], lifetime: {duration: 1ms}}
jobqueue:
  slurm: {queue: absent, job-script-prologue: [exit 1]}
"""


@contextmanager
def daemon(*words, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(list(map(str, words)), start_new_session=True, **quiet | options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def dask(role, *words):
    common = "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    own = ("--nthreads", 1, "--no-nanny") if role == "worker" else ("--port", 0)
    return sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *own, *words


@contextmanager
def scheduler(file, *words, host="127.0.0.1"):
    with daemon(*dask("scheduler", "--host", host, "--scheduler-file", file, *words)) as process:
        until(lambda: file.exists() and file.read_text().endswith("}"))
        process.address = json.loads(file.read_text())["address"]
        yield process


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def with_commands(folder, **scripts):
    """An environment in which these shell scripts are commands."""
    folder.mkdir()
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    return os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}


def cluster_file(folder, **changes):
    values = {"system": "slurm", "cores": 1, "memory": "1GB", "interface": LOOPBACK}
    values |= {"shared_temp_directory": str(folder / 'it\'s $(x); "keys"')} | changes
    text = "".join(f"{key}: {json.dumps(value)}\n" for key, value in values.items())
    (folder / "cluster.yaml").write_text(text)
    return folder / "cluster.yaml"
