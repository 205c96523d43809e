"""Make `.venv` hold one extra of rankmod, from wheels alone: `python3 scripts/install.py EXTRA`.

It names what this machine lacks before it starts. It mends a `.venv` that is half made, half filled
or moved, and removes no package. An old Python must be able to run it, if only to say so.
"""

import importlib.util
import platform
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
UNFINISHED = VENV / ".unfinished"  # it is there while pip works
EXTRAS = "base", "test", "dev"  # each has a stamp, which is written last
ELSEWHERE = "docs/guides/install.md gives a way that works there"

# What the pins have wheels for. tests/platforms/test_wheels.py checks these.
PYTHONS = "3.11", "3.12", "3.13", "3.14"
NEWEST_ON_INTEL_MACS = "3.13"
OLDEST_GLIBC = "2.28"
OLDEST_MACOS = "12.0"
MACHINES = {"Linux": ("x86_64", "aarch64"), "Darwin": ("x86_64", "arm64")}


def _numbers(version: str) -> tuple:
    return tuple(int(part) for part in f"{version}.0".split(".")[:2] if part.isdigit())


def lack() -> str:
    """Why this Python, on this machine, cannot have the pinned packages; or "" if it can."""
    python = ".".join(platform.python_version_tuple()[:2])
    system, machine = platform.system(), platform.machine()
    library, version = platform.libc_ver()
    if _numbers(python) < _numbers(PYTHONS[0]):
        return f"rankmod needs Python {PYTHONS[0]} or later: make PYTHON=python{PYTHONS[0]}"
    if machine not in MACHINES.get(system, ()):
        return f"rankmod runs on Linux and macOS, on x86 and ARM, and this is {system} on {machine}"
    newest = NEWEST_ON_INTEL_MACS if (system, machine) == ("Darwin", "x86_64") else PYTHONS[-1]
    if _numbers(python) > _numbers(newest):
        return f"numba has no pinned wheel for Python {python} here: make PYTHON=python{newest}"
    if system == "Linux" and (library != "glibc" or _numbers(version) < _numbers(OLDEST_GLIBC)):
        found = f"{library} {version}" if library else "another C library"
        return f"the pins need glibc {OLDEST_GLIBC} or later, and this has {found}. {ELSEWHERE}"
    if system == "Darwin" and _numbers(platform.mac_ver()[0]) < _numbers(OLDEST_MACOS):
        return f"the pins need macOS {OLDEST_MACOS} or later. {ELSEWHERE}"
    if not importlib.util.find_spec("ensurepip"):
        return (
            "this Python cannot make a virtual environment, as it has no ensurepip. On Debian or "
            f"Ubuntu: apt install python{python}-venv; and then try again"
        )
    return ""


def _is_in_its_place() -> bool:
    """Its scripts hold its path, and so does its link to the source."""
    script = VENV / "bin" / "pip"
    return PYTHON.exists() and script.exists() and bytes(VENV / "bin") in script.read_bytes()


def _run(*words: object) -> None:
    if subprocess.call(list(map(str, words)), cwd=ROOT):
        sys.exit("The install failed, for the cause above. The next try will start it again.")


def _make_venv() -> None:
    if lacking := lack():
        sys.exit(f"Error: {lacking}")
    is_used = VENV.exists()
    for link in VENV.glob("bin/python*"):
        link.unlink()
    for record in VENV.glob("lib/*/site-packages/pip-*.dist-info"):  # so that pip is put in anew
        shutil.rmtree(record)
    if is_used:
        UNFINISHED.touch()
    _run(sys.executable, "-m", "venv", VENV)


def install(extra: str) -> None:
    stamp = VENV / f".{extra}"
    if not _is_in_its_place():
        _make_venv()
    is_damaged = UNFINISHED.exists()
    for old in (VENV / f".{name}" for name in EXTRAS):
        if is_damaged and old.exists():
            old.unlink()
    changed = max((ROOT / name).stat().st_mtime for name in ("pyproject.toml", "constraints.txt"))
    if stamp.exists() and stamp.stat().st_mtime >= changed:
        return
    wanted = "." if extra == "base" else f".[{extra}]"
    print(f"Installing {wanted} in .venv", flush=True)
    UNFINISHED.touch()
    pip = PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
    pinned = "--only-binary", ":all:", "--constraint", "constraints.txt"
    _run(*pip, *pinned, *["--ignore-installed"] * is_damaged, "--editable", wanted)
    _run(PYTHON, "-m", "compileall", "-q", "rankmod", "rmcore", "jobs", "cli")  # as a wheel is
    UNFINISHED.unlink()
    stamp.touch()


if __name__ == "__main__":
    try:
        install(sys.argv[1])
    except KeyboardInterrupt:
        sys.exit(130)
