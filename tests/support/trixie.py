"""Running commands in the chroot of Debian 13 that the Makefile makes."""

import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

from shell import ROOT

CHROOT = ROOT / ".venv" / "trixie"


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


def in_chroot(folder, commands, user):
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
    steps.append(["chroot", f"--userspec={user}:{user}", CHROOT, "sh", "-ec", commands])
    script = "\n".join(shlex.join(map(str, step)) for step in steps)
    words = "unshare", "--mount", "--pid", "--kill-child", "sh", "-ec", script
    return subprocess.check_output(
        words, env={"PATH": "/usr/sbin:/usr/bin"}, text=True, timeout=300
    )
