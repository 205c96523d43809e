"""Slow tables, kept beside numba's cache. A missing or damaged one costs only time."""

import hashlib
import os
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.caching.folders import function_cache, read_only_folders

FORMAT = 1
_SEAL_BYTES = 32


def _path(name: str) -> Path | None:
    with suppress(Exception):  # this part of numba is private, and there may be nowhere to write
        folder = Path(function_cache(_path).cache_path)
        return folder / f"table-{FORMAT}-{hashlib.sha256(name.encode()).hexdigest()[:16]}"
    return None


def _seal(name: str, packed: bytes) -> bytes:
    return hashlib.sha256(name.encode() + packed).digest()


def cached_table(name: str, compute: Callable[[], Array]) -> Array:
    """A flat int32 array, which its name must fix for ever."""
    path = _path(name)
    if path is None:
        return compute()
    for folder in (path.parent, *read_only_folders(Path(__file__).parent)):
        with suppress(OSError):
            data = (folder / path.name).read_bytes()
            seal, packed = data[:_SEAL_BYTES], data[_SEAL_BYTES:]
            if seal == _seal(name, packed):
                return np.frombuffer(zlib.decompress(packed), "<i4")
    table = compute()
    packed = zlib.compress(table.astype("<i4").tobytes(), 1)
    draft = path.with_name(f".{uuid.uuid4().hex}")
    with suppress(OSError):
        draft.write_bytes(_seal(name, packed) + packed)
        os.replace(draft, path)
    with suppress(OSError):
        draft.unlink()
    return table
