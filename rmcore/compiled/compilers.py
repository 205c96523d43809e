"""The choice between our compiler, which needs numba's private parts, and numba's own.

Both give the same answers, and ours compiles faster. The choice waits until something has to be
compiled, so a process whose kernels are all in the cache pays nothing for it.
"""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
from numba import extending

from rmcore.compiled import waits
from rmcore.compiled.options import OPTIONS

inner_functions: list[Callable[..., Any]] = []  # those that the compiler has yet to be told of


class _Compiler(NamedTuple):
    pipeline: type
    inline: Callable[[Callable[..., Any]], object]


class _Pair(NamedTuple):
    first: int
    second: int


def _ours() -> _Compiler:
    """It is tried on a small kernel, which uses each of its parts."""
    from rmcore.compiled.inlining import inline
    from rmcore.compiled.pipeline import Pipeline

    def difference(pair: _Pair) -> int:
        return pair.first - pair.second

    inline(difference)
    probe = numba.njit(pipeline_class=Pipeline, **OPTIONS)(lambda pair: difference(pair))
    if probe(_Pair(5, 3)) != 2:
        raise ValueError("a small kernel gave a wrong answer")
    return _Compiler(Pipeline, inline)


class _Stock(numba.core.compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        with waits.compiling():
            return super().compile_extra(function)


@cache
def _chosen() -> _Compiler:
    try:
        return _ours()
    except Exception as error:
        logging.getLogger("rankmod").warning(
            f"This numba, {numba.__version__}, lacks a private part that rankmod uses "
            f"({type(error).__name__}). Compiling will be slower, and the answers the same."
        )
        return _Compiler(_Stock, extending.register_jitable(forceinline=True, **OPTIONS))


def pipeline(*arguments: Any) -> Any:
    """numba calls this in place of a compiler's class, once for each kernel that it compiles."""
    chosen = _chosen()
    while inner_functions:
        chosen.inline(inner_functions.pop())
    return chosen.pipeline(*arguments)
