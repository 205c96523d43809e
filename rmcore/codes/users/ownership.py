"""Telling a user's own files from those of Python, of installed packages and of rankmod."""

import os
import sysconfig
from functools import lru_cache
from pathlib import Path

OUR_PACKAGES = [
    Path(__file__).resolve().parents[3] / name for name in ("rankmod", "rmcore", "jobs", "cli")
]
_LIBRARIES = [
    *OUR_PACKAGES,
    Path(os.__file__).resolve().parent,  # with Homebrew, it is not where sysconfig says
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")),
    *map(Path, ("/proc", "/sys", "/dev", "/etc", "/usr/share")),
]


@lru_cache(maxsize=1024)
def _installed_in(folder: Path) -> frozenset[str]:
    """The entries of a folder that pip has put there, as it does in one on PYTHONPATH."""
    records = (record.read_text(errors="replace") for record in folder.glob("*.dist-info/RECORD"))
    paths = (line.partition(",")[0] for record in records for line in record.splitlines())
    return frozenset(path.partition("/")[0] for path in paths)


def _is_installed(path: Path) -> bool:
    if {"site-packages", "dist-packages"} & set(path.parts):
        return True
    if any(map(path.is_relative_to, _LIBRARIES)):
        return True
    return any(entry.name in _installed_in(entry.parent) for entry in (path, *path.parents))


@lru_cache(maxsize=1 << 14)
def is_users(file: str) -> bool:
    """A notebook's cell is, though it has no file."""
    if not file or file.startswith("<frozen"):
        return False
    return not (_is_installed(Path(file).absolute()) or _is_installed(Path(file).resolve()))


def file_of(module: object) -> str:
    """Or "" if it has none. Asking a lazy module for an attribute could import more."""
    return str(getattr(module, "__dict__", {}).get("__file__") or "")
