"""numba's compiler, less the steps that gain our kernels nothing. It needs numba's private parts.

numba optimises each function by itself, then twice more as a module, and makes machine code for
it. It does all that again in each caller. Here the optimiser sees a kernel only when it is whole.
"""

from contextlib import nullcontext
from typing import Any

from numba.core import codegen, compiler, typed_passes, untyped_passes

from rmcore.compiled import waits

# These look for what no kernel has: closures, array expressions, `with`, `raise` and `literally`.
_IDLE_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    untyped_passes.DeadBranchPrune,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.RewriteDynamicRaises,
    typed_passes.NopythonRewrites,
)


class _Kernel(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of a function that Python calls, with all that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """numba's earlier round is there to prune refcounts, and a kernel has none."""
        passes = self._codegen._module_pass_manager()
        manager, *builder = passes if isinstance(passes, tuple) else [passes]  # before numba 0.62
        manager.run(self._final_module, *builder)


class _Part(_Kernel):
    """The code of a function that is only ever linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Pipeline(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        with nullcontext() if self.state.flags.no_compile else waits.compiling():
            return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        state = self.state
        library = _Part if state.flags.no_compile else _Kernel
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        (manager,) = super().define_pipelines()
        manager.passes = [step for step in manager.passes if step[0] not in _IDLE_PASSES]
        manager.finalize()
        return [manager]
