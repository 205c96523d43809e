"""How rankmod compiles: no GIL, no allocation, and IEEE arithmetic that is the same on any CPU."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba

from rmcore.compiled.caching.cache import cache_on_disk
from rmcore.compiled.compilers import inner_functions, pipeline
from rmcore.compiled.options import OPTIONS
from rmcore.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, and rankmod's kernels exist only as compiled code; unset it"
    )


def compiled(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk where that is possible."""
    dispatcher = numba.njit(pipeline_class=pipeline, **OPTIONS)(function)
    cache_on_disk(dispatcher)
    return cast(F, dispatcher)


def inner(function: F) -> F:
    """Mark a function that only compiled code calls. It reads a named tuple by its fields."""
    inner_functions.append(function)
    return function


def bound(function: Any, *arguments: Any) -> Callable[[], Any]:
    """A compiled function with its arguments fixed. Finding their types is most of a short call."""
    return partial(function.compile(tuple(map(numba.typeof, arguments))), *arguments)


def start_numba() -> None:
    """Do the slow set-up that the first compiled call would do. It touches no cache."""
    with suppress(AttributeError):
        numba.core.registry.cpu_target.target_context.refresh()
