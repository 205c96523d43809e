"""Working under `ulimit -v`, which login nodes set. It counts what is reserved and never used."""

import ctypes
import os
import resource
from contextlib import suppress

from rmcore.errors import RankmodError

# Arrow's allocator reserves 1 GB, glibc 64 MB for each thread, and OpenBLAS more for each core.
_FRUGAL = {
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "MALLOC_ARENA_MAX": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_M_ARENA_MAX = -8  # in glibc's malloc.h
_FOR_SCIPY = 200 << 20  # bytes


def _limit() -> int | None:
    soft = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if soft == resource.RLIM_INFINITY else soft


def frugal_environment() -> dict[str, str]:
    return _FRUGAL if _limit() else {}


def be_frugal() -> None:
    """For a process of our own, before it loads any library."""
    if _limit():
        os.environ.update(_FRUGAL)
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def limit_in_words() -> str:
    """The likely cause of a failure to load or allocate, or "" if there is no limit."""
    limit = _limit()
    if limit is None:
        return ""
    return (
        f"This process's address space is limited (ulimit -v {limit >> 10}), which may be the "
        "cause. Raise that limit, or run on a compute node."
    )


def check_room_for_scipy() -> None:
    """Where SciPy's OpenBLAS cannot have its buffer, it tries for ever."""
    if limit := _limit():
        import psutil

        if psutil.Process().memory_info().vms + _FOR_SCIPY > limit:
            raise RankmodError(f"there is no room to load SciPy. {limit_in_words()}")
