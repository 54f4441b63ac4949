"""Compile a kernel only as far as its callers need.

numba optimises every function together with all that it calls, and makes machine code for each, so
the innermost ones are compiled a dozen times. Kernels are never entered from Python, so here that
is left to the one function that is.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import create_pass_builder, create_pipeline_tuning_options
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ATTRIBUTES = (
    # LLVM would clear and copy rows by calling C, which takes longer than the few stores.
    '"no-builtins"',
    # Without this it cannot align the stack, and vectors that it puts there straddle cache lines.
    '"frame-pointer"="all"',
)


class _Library(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                set.update(function.attributes, _ATTRIBUTES)  # llvmlite's `add` does not know them
        super().add_ir_module(module)


class _Part(_Library):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """Without machine code there is nowhere to put the environment, which no kernel uses."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _Whole(_Library):
    def _optimize_final_module(self) -> None:
        """Rows are a few vectors long, so unrolling or vectorising their loops only adds code."""
        options = create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = options.loop_vectorization = options.loop_interleaving = False
        options.slp_vectorization = False
        passes = create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


class WholeCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *others: Any) -> None:
        library = _Whole(target.codegen(), "simulator")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class PartCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *others: Any) -> None:
        super().__init__(typing, target, _Part(target.codegen(), "part"), *others)
