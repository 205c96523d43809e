"""What scripts/install.py lets through can be installed with no compiler."""

import os
import subprocess
import sys
from pathlib import Path

import install
import pytest
from shell import ROOT

GLIBC = install.OLDEST_GLIBC.replace(".", "_")
INTEL_MAC = "x86_64-apple-darwin"
PLATFORMS = [f"{machine}-manylinux_{GLIBC}" for machine in install.MACHINES["Linux"]]
PLATFORMS += ["aarch64-apple-darwin", INTEL_MAC]


def resolved(platform, python, *more):
    words = Path(sys.executable).with_name("uv"), "pip", "compile", "pyproject.toml", "--quiet"
    wanted = "--python-platform", platform, "--python-version", python, "--only-binary", ":all:"
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": install.OLDEST_MACOS}
    options = {"cwd": ROOT, "env": environment, "capture_output": True, "text": True}
    return subprocess.run([*words, *wanted, *more], timeout=600, **options)


@pytest.mark.parametrize("python", install.PYTHONS)
@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_pins_have_wheels(platform, python):
    done = resolved(platform, python, "--extra", "test", "--constraint", "constraints.txt")
    is_claimed = platform != INTEL_MAC or python <= install.NEWEST_ON_INTEL_MACS
    assert (done.returncode == 0) == is_claimed, done.stderr[:1000]


def test_the_manual_s_way_for_an_old_glibc():
    done = resolved("x86_64-manylinux_2_17", "3.12")
    assert "numba==" in done.stdout, done.stderr[:1000]
