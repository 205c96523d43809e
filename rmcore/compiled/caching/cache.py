"""numba's disk cache, made safe against damaged files, stale code and other CPUs.

numba watches only a function's own source file, loads machine code unchecked, and numbers the
entries of one function in a way that two writers can confuse. Here each entry has files of its own
and a seal, and an entry whose seal does not hold is compiled again.

This needs private attributes of numba. If they move, nothing is cached, and the user is told.
"""

import hashlib
import logging
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from rmcore.compiled.caching.folders import function_cache, read_only_folders
from rmcore.compiled.caching.imported_files import reach_of, read_package

# Read before any kernel's file is imported, so a later edit cannot seal old code as its own.
_SOURCES = read_package()


def _digest(file: Path, sources: dict[Path, bytes]) -> bytes:
    """Covers the compiler, and all that the kernels in this file can reach."""
    if file not in sources:
        sources = sources | {file: file.read_bytes()}
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__} {np.__version__}".encode())
    for path in reach_of(file, sources):
        digest.update(sources[path])
    return digest.digest()


@cache
def _digest_at_import(file: Path) -> bytes:
    return _digest(file, _SOURCES)


@cache
def _warn_once() -> None:
    logging.getLogger("rankmod").warning(
        "rankmod cannot keep its compiled code, so each command compiles it again, which takes "
        "some seconds. Set NUMBA_CACHE_DIR to a folder with room to write; if it is one, this "
        "version of numba is not supported."
    )


class _SealedEntries:
    """Stands in for numba's `IndexDataCacheFile`, and keeps one of those for each entry."""

    def __init__(self, files: type, folder: str, function: str, source: Path) -> None:
        self._files = files
        self._folder = Path(folder)
        self._function = function
        self._source = source

    def _name(self, key: Any) -> str:
        return f"{self._function}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"

    def _seal(self, folder: Path, name: str) -> bytes:
        parts = ((folder / f"{name}.{suffix}").read_bytes() for suffix in ("nbi", "1.nbc"))
        return hashlib.sha256(b"".join((_digest_at_import(self._source), *parts))).digest()

    def _entry(self, folder: Path, name: str) -> Any:
        return self._files(str(folder), name, _digest_at_import(self._source))

    def _is_sealed(self, folder: Path, name: str) -> bool:
        with suppress(OSError):
            return (folder / f"{name}.seal").read_bytes() == self._seal(folder, name)
        return False

    def load(self, key: Any) -> Any:
        name = self._name(key)
        for folder in (self._folder, *read_only_folders(self._source.parent)):
            if self._is_sealed(folder, name):
                return self._entry(folder, name).load(key)
        return None

    def save(self, key: Any, code: Any) -> None:
        name = self._name(key)
        entry = self._entry(self._folder, name)
        entry.flush()  # the old index may be damaged
        entry.save(key, code)
        is_unedited = _digest(self._source, read_package()) == _digest_at_import(self._source)
        if is_unedited:  # if not, this code may come from either version
            (self._folder / f"{name}.seal").write_bytes(self._seal(self._folder, name))


class _OptionalCache:
    """Wraps numba's `FunctionCache`, so that any failure costs the cache and never the answer."""

    def __init__(self, function: Any) -> None:
        self._disk = function_cache(function)
        files = type(self._disk._cache_file)
        name = self._disk._impl.filename_base
        source = Path(function.__code__.co_filename)
        self._disk._cache_file = _SealedEntries(files, self._disk.cache_path, name, source)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._disk, name)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._disk.load_overload(*arguments)
        except Exception:
            return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            self._disk.save_overload(*arguments)
        except Exception:
            _warn_once()


def cache_on_disk(dispatcher: Any) -> None:
    try:
        if not hasattr(dispatcher._cache, "load_overload"):
            raise AttributeError("numba keeps its cache in another way")
        dispatcher._cache = _OptionalCache(dispatcher.py_func)
    except Exception:
        _warn_once()
