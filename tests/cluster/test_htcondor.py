"""A real HTCondor, in the chroot that the Makefile makes. It runs no job of root's."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from shell import ROOT

import jobs

CHROOT = ROOT / ".venv" / "condor"
USER = "daemon"
CONFIG = """
RELEASE_DIR = /usr
LIBEXEC = /usr/libexec/condor
LOCAL_DIR = /srv/condor
CONDOR_HOST = 10.77.0.1
NETWORK_INTERFACE = 10.77.0.1
DAEMON_LIST = MASTER COLLECTOR NEGOTIATOR SCHEDD STARTD
SEC_DEFAULT_AUTHENTICATION = REQUIRED
SEC_DEFAULT_AUTHENTICATION_METHODS = FS
ALLOW_READ = *
ALLOW_WRITE = *
ALLOW_DAEMON = *
ALLOW_NEGOTIATOR = *
NUM_CPUS = 4
MEMORY = 8000
NEGOTIATOR_INTERVAL = 2
RUNBENCHMARKS = False
MOUNT_UNDER_SCRATCH =
"""
SESSION = """
export HOME=/srv CONDOR_CONFIG=/srv/config
cd /srv
mkdir -p condor/log condor/spool condor/execute
condor_master -f &
until condor_status -af Name 2>/dev/null | grep -q slot; do sleep 1; done
{python} script.py
until [ -z "$(condor_q -af ClusterId)" ]; do sleep 1; done
condor_history -af Owner | sort -u
"""


def needed_paths():
    """What the chroot borrows, so that the tests' own Python and rankmod run there."""
    packages = [ROOT / name for name in ("rankmod", "rmcore", "jobs", "cli")]
    python = [sys.base_prefix]
    if sys.base_prefix == "/usr":  # the rest of that must stay the chroot's own
        python = [
            "/usr/bin/python3",
            os.path.realpath(sys.executable),
            sysconfig.get_path("stdlib"),
        ]
    return [*packages, *map(Path, (sys.prefix, *python, "/etc/hosts", "/dev"))]


def in_chroot(folder, commands):
    """Run with `folder` as /srv. Every mount and process ends with the commands."""
    steps = [["mount", "--bind", folder, CHROOT / "srv"]]
    for path in needed_paths():
        inside = CHROOT / path.relative_to("/")
        if path.is_dir():
            inside.mkdir(parents=True, exist_ok=True)
        else:
            inside.touch()
        steps.append(["mount", "--bind", "--read-only", path, inside])
    steps.append(["mount", "-t", "tmpfs", "none", CHROOT / "dev" / "shm"])
    steps.append(["mount", "-t", "proc", "none", CHROOT / "proc"])
    steps.append(["chroot", f"--userspec={USER}:{USER}", CHROOT, "sh", "-ec", commands])
    script = "\n".join(shlex.join(map(str, step)) for step in steps)
    words = "unshare", "--mount", "--pid", "--kill-child", "sh", "-ec", script
    return subprocess.check_output(
        words, env={"PATH": "/usr/sbin:/usr/bin"}, text=True, timeout=300
    )


def test_the_manuals_script_builds_the_same_repository(tmp_path, built):
    manual = (ROOT / "docs" / "clusters.md").read_text()
    (script,) = re.findall(r"(?s)```python\n(.*?)```", manual)
    (cluster,) = re.findall(r"`(HTCondorCluster\(.*\))`", manual)
    script = re.sub(r"SLURMCluster\(.*\)", cluster, script).replace("SLURM", "HTCondor")
    (tmp_path / "script.py").write_text(script)
    (tmp_path / "config").write_text(CONFIG)
    shutil.chown(tmp_path, USER)
    said = in_chroot(tmp_path, SESSION.format(python=shlex.quote(sys.executable)))
    assert said.split() == ["30240", USER]
    run = tmp_path / "runs" / "build"
    assert jobs.verify(run).verified
    assert (run / "repository.parquet").read_bytes() == (built / "repository.parquet").read_bytes()
