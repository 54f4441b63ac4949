"""The speed tricks, kept apart so that the biology reads plainly."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.extending import register_jitable

from paramin_core.native.parts import PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, and counts no references.
KERNEL_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function when the simulator calls it. From Python it still runs, slowly."""
    return register_jitable(pipeline_class=PartCompiler, **KERNEL_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A kernel that is merged into its callers, so that constant arguments cost nothing."""
    options = {**KERNEL_OPTIONS, "forceinline": True}
    return register_jitable(pipeline_class=PartCompiler, **options)(function)
