"""Functions that only compiled code calls. Each is translated once, and linked into its callers."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import extending, types
from numba.core import compiler, registry

from rmcore.compiled.options import OPTIONS
from rmcore.compiled.pipeline import Pipeline
from rmcore.compiled.references import by_reference


@cache
def _translated(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Any:
    target = registry.cpu_target
    flags = compiler.Flags()
    target.options.parse_as_flags(flags, OPTIONS | {"nopython": True, "forceinline": True})
    flags.no_compile = flags.no_cpython_wrapper = True
    return compiler.compile_extra(
        target.typing_context,
        target.target_context,
        function,
        args=kinds,
        return_type=None,
        flags=flags,
        locals={},
        pipeline_class=Pipeline,
    )


def inline(function: Callable[..., Any]) -> None:
    """Let compiled code call this function. One translation serves every constant of a type."""

    def signature(*kinds: Any) -> Any:
        passed = tuple(by_reference(types.unliteral(kind)) for kind in kinds)
        return _translated(function, passed).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        translated = _translated(function, signature.args)
        context.add_linking_libs([translated.library])
        return context.call_internal(builder, translated.fndesc, signature, arguments)

    signature.pysig = inspect.signature(function)  # type: ignore[attr-defined]
    extending.type_callable(function)(lambda _: signature)
    extending.lower_builtin(function, types.VarArg(types.Any))(call)
