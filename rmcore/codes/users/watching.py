"""Noting each file of the user's that a code reads, whenever it does. That includes its imports.

Python tells an audit hook of every file that it opens. It cannot tell of one that another thread,
another program or a library in C opens by itself.
"""

import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

from rmcore.codes.users.ownership import is_users

_NOT_FOR_THE_CODE = "numba", "rmcore.compiled", "linecache"  # they read caches and tracebacks
_CALLERS = "rmcore.codes.users", "jobs."  # of the code
_current: ContextVar["Watch | None"] = ContextVar("watch", default=None)
ever_read: dict[Path, str | None] = {}  # under any watch, with its latest digest


def digest_of(path: Path) -> str | None:
    """None if it cannot be read. A module's line ends do not count, as git may change them."""
    with suppress(OSError), path.open("rb") as file:
        if path.suffix == ".py":
            return hashlib.sha256(file.read().replace(b"\r\n", b"\n")).hexdigest()
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None


class Watch:
    """A file's name is its path, or starts with one of two folders that may differ next time."""

    def __init__(self, home: str) -> None:
        self.home = Path(home)
        self._stamps: dict[Path, tuple[int, int, int]] = {}
        self._written: set[Path] = set()
        self.read: set[tuple[str, str | None]] = set()  # names and digests

    def path_of(self, name: str) -> Path:
        start, _, rest = name.partition("/")
        folders = {"HERE": Path.cwd(), "CODE": self.home}
        return folders[start] / rest if start in folders else Path(name)

    def _name_of(self, given: Path) -> str:
        if not given.is_absolute():
            return f"HERE/{given}"
        is_beside = given.is_relative_to(self.home)
        return f"CODE/{given.relative_to(self.home)}" if is_beside else str(given)

    def note(self, given: Path) -> None:
        path = given.absolute()
        if path in self._written or not path.is_file():
            return
        status = path.stat()
        stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size
        if self._stamps.get(path) != stamp:
            self._stamps[path] = stamp
            ever_read[path] = digest_of(path)
            self.read.add((self._name_of(given), ever_read[path]))

    def _is_own(self, file: str) -> bool:
        """A code that is installed has its package for a home."""
        is_home = Path(file).is_relative_to(self.home) and (self.home / "__init__.py").exists()
        return is_users(file) or is_home

    def _is_for_the_code(self, frame: FrameType | None) -> bool:
        """A library that reads its settings as it is imported does not read them for the code."""
        while frame and not (module := str(frame.f_globals.get("__name__"))).startswith(_CALLERS):
            if module.startswith(_NOT_FOR_THE_CODE):
                return False
            if frame.f_code.co_name == "<module>":
                return self._is_own(frame.f_code.co_filename)
            frame = frame.f_back
        return True

    def opened(self, given: Path, flags: int, opener: FrameType) -> None:
        if given.parent.name == "__pycache__":  # Python may read that in place of the module
            with suppress(ValueError):
                given = Path(importlib.util.source_from_cache(given))
        if not self._is_own(str(given.absolute())):
            return
        if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            self._written.add(given.absolute())
        elif self._is_for_the_code(opener):
            self.note(given)

    @contextmanager
    def on(self) -> Iterator[None]:
        _listen()
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "sqlite3.connect") or not (watch := _current.get()):
        return
    if isinstance(arguments[0], int):  # a file that is open already
        return
    flags = arguments[2] if event == "open" else os.O_RDONLY
    token = _current.set(None)  # since noting a file opens it
    try:
        watch.opened(Path(os.fsdecode(arguments[0])), flags, sys._getframe(1))
    finally:
        _current.reset(token)


@cache
def _listen() -> None:
    """A hook cannot be removed, so it is added only where a user's code runs."""
    sys.addaudithook(_hook)
