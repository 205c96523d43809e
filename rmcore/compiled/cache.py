"""numba's disk cache, made safe against damaged files, stale code and other CPUs.

numba watches only a function's own source file, loads machine code unchecked, and numbers the
entries of one function in a way that two writers can confuse. Here each entry has files of its own
and a seal, and an entry whose seal does not hold is compiled again.

This needs private attributes of numba. If they move, nothing is cached, and a test fails.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np


@cache
def _source_digest() -> bytes:
    """Covers all of rmcore, since compiled code bakes in its callees and their constants."""
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__} {np.__version__}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("[!.]*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


class _SealedEntries:
    """Stands in for numba's `IndexDataCacheFile`, and keeps one of those for each entry."""

    def __init__(self, files: type, folder: str, function: str) -> None:
        self._files, self._folder, self._function = files, Path(folder), function

    def _name(self, key: Any) -> str:
        return f"{self._function}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"

    def _seal(self, name: str) -> bytes:
        parts = ((self._folder / f"{name}.{suffix}").read_bytes() for suffix in ("nbi", "1.nbc"))
        return hashlib.sha256(b"".join((_source_digest(), *parts))).digest()

    def _entry(self, name: str) -> Any:
        return self._files(str(self._folder), name, _source_digest())

    def load(self, key: Any) -> Any:
        name = self._name(key)
        with suppress(OSError):
            if (self._folder / f"{name}.seal").read_bytes() == self._seal(name):
                return self._entry(name).load(key)
        return None

    def save(self, key: Any, code: Any) -> None:
        name = self._name(key)
        with suppress(OSError):  # a full disk costs the cache, not the answer
            self._entry(name).flush()  # the old index may be damaged
            self._entry(name).save(key, code)
            (self._folder / f"{name}.seal").write_bytes(self._seal(name))


def cache_on_disk(dispatcher: Any) -> None:
    with suppress(RuntimeError, ImportError, AttributeError):  # RuntimeError: nowhere to write
        from numba.core.caching import FunctionCache

        disk: Any = FunctionCache(dispatcher.py_func)
        files, name = type(disk._cache_file), disk._impl.filename_base
        disk._cache_file = _SealedEntries(files, disk.cache_path, name)
        dispatcher._cache = disk
