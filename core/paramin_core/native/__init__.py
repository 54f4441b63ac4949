"""The speed tricks, kept apart so that the biology reads plainly."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from numba.extending import register_jitable

from paramin_core.native.parts import PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, and counts no references.
KERNEL_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


_jitable = partial(register_jitable, pipeline_class=PartCompiler, **KERNEL_OPTIONS)


def kernel(function: Function) -> Function:
    """Compile a function when the simulator calls it. From Python it still runs, slowly."""
    return _jitable(forceinline=False)(function)


def inline(function: Function) -> Function:
    """A kernel that is merged into its callers, so that constant arguments cost nothing."""
    return _jitable(forceinline=True)(function)
