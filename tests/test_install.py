"""scripts/install.py, on a small project in place of ours."""

import platform
import re
import shutil
import subprocess
import sys

import install
import pytest
from shell import ROOT


@pytest.mark.parametrize(
    "system, machine, python, version, cause",
    [
        ("Linux", "aarch64", "3.14", "2.28", "^$"),
        ("Linux", "x86_64", "3.11", "2.17", "glibc 2.28 or later, and this has glibc 2.17"),
        ("Linux", "x86_64", "3.9", "2.36", "Python 3.11 or later"),
        ("Linux", "ppc64le", "3.12", "2.36", "Linux on ppc64le"),
        ("Darwin", "x86_64", "3.14", "13.1", "PYTHON=python3.13"),
        ("Darwin", "x86_64", "3.13", "12", "^$"),
        ("Darwin", "arm64", "3.14", "11.7.1", "macOS 12.0 or later"),
    ],
)
def test_what_cannot_be_served_is_named(monkeypatch, system, machine, python, version, cause):
    facts = {"system": system, "machine": machine, "python_version_tuple": python.split(".")}
    for name, fact in (facts | {"libc_ver": ("glibc", version), "mac_ver": [version]}).items():
        monkeypatch.setattr(platform, name, lambda fact=fact: fact)
    assert re.search(cause, install.lack())


# A build back end and a project in one file, so that pip needs no index.
BACKEND = """
import os, zipfile

def build_editable(folder, *_, **__):
    assert not os.path.exists("fail")
    files = {
        "small.pth": os.getcwd(),
        "small-1.dist-info/METADATA": "Metadata-Version: 2.1\\nName: small\\nVersion: 1",
        "small-1.dist-info/WHEEL": "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any",
        "small-1.dist-info/entry_points.txt": "[console_scripts]\\nrankmod = backend:main",
        "small-1.dist-info/RECORD": "",
    }
    with zipfile.ZipFile(f"{folder}/small-1-py3-none-any.whl", "w") as wheel:
        for name, text in files.items():
            wheel.writestr(name, text)
    return "small-1-py3-none-any.whl"

def main():
    print("built in", os.path.dirname(__file__))
"""
PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'


def make(folder, python=sys.executable):
    words = "make", "repository", f"PYTHON={python}"
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=300)


@pytest.mark.long
def test_a_failed_install_does_not_stick_and_a_clone_may_move(tmp_path):
    clone = tmp_path / "clone"
    shutil.copytree(ROOT / "scripts", clone / "scripts")
    shutil.copy(ROOT / "Makefile", clone)
    files = {"pyproject.toml": PROJECT, "backend.py": BACKEND, "constraints.txt": "", "fail": ""}
    for name, text in files.items():
        (clone / name).write_text(text)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", clone / ".venv"], check=True)
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['ensurepip'] = None")
    assert "-venv" in make(clone, f"PYTHONPATH={tmp_path} {sys.executable}").stderr
    assert "The install failed" in make(clone).stderr
    (clone / "fail").unlink()
    assert f"built in {clone}" in make(clone).stdout
    assert "Installing" not in make(clone).stdout
    (clone / ".venv/mine").touch()
    moved = clone.rename(tmp_path / "it has moved")
    assert f"built in {moved}" in make(moved).stdout
    assert (moved / ".venv/mine").exists()
