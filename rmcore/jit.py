"""How rankmod compiles: no GIL, no allocation, and IEEE arithmetic that is the same on any CPU."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime a function cannot allocate, and passing an array costs no refcount.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@cache
def _source_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    compiled_sources = (text for text in sources if b"rmcore.jit" in text or b"numba" in text)
    return hashlib.sha256(b"".join(compiled_sources)).hexdigest()


def compiled(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk where that is possible."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    # RuntimeError: a read-only install has nowhere to cache.
    with suppress(RuntimeError, AttributeError):
        dispatcher.enable_caching()
        disk = dispatcher._cache
        # numba watches the function's own file only, and would miss a change to a callee.
        disk._cache_file._source_stamp = _source_digest()
        disk.save_overload = _best_effort(disk.save_overload)
    return cast(F, dispatcher)


def _best_effort(save: Callable[..., None]) -> Callable[..., None]:
    def attempt(*arguments: Any) -> None:
        with suppress(OSError):  # a full disk costs the cache, not the answer
            save(*arguments)

    return attempt


def inner(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def start_numba() -> None:
    """Do the slow set-up that the first compiled call would do. It touches no cache."""
    numba.core.registry.cpu_target.target_context.refresh()
