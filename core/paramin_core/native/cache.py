"""Compile the kernel once per version of its sources and kind of processor, and keep it."""

import contextlib
import fcntl
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import UserProvidedCacheLocator

from paramin_core.native import KERNEL_OPTIONS
from paramin_core.native.parts import WholeCompiler

_PACKAGE = Path(__file__).parents[1]
_KERNEL_SOURCES = (
    "native/*.py",
    "processes/*.py",
    "likelihoods/*.py",
    "simulation.py",
    "evaluation.py",
)


@cache
def fingerprint() -> str:
    """numba's own cache notices a change only in the file of the outermost function."""
    config = numba.config
    host = (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    settings = (config.BOUNDSCHECK, config.CPU_NAME, config.CPU_FEATURES)
    digest = hashlib.sha256(repr((sys.version, numba.__version__, host, settings)).encode())
    for pattern in _KERNEL_SOURCES:
        for source in sorted(_PACKAGE.glob(pattern)):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:20]


@cache
def cache_folder() -> Path:
    """The first of these that can be written. The installation itself never is."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    for root in (os.environ.get("PARAMIN_CACHE_DIR"), user_cache / "paramin"):
        if root and _can_write(Path(root, fingerprint())):
            return Path(root, fingerprint())
    # Code is loaded from here, so a folder that another user prepared will not do.
    private = Path(tempfile.gettempdir(), f"paramin-{os.getuid()}")
    with contextlib.suppress(OSError):
        private.mkdir(mode=0o700, exist_ok=True)
        if private.lstat().st_uid == os.getuid() and _can_write(private / fingerprint()):
            return private / fingerprint()
    return Path(tempfile.mkdtemp(prefix="paramin-"))


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def is_cached() -> bool:
    return any(cache_folder().glob("*.nbc"))


class Locator(UserProvidedCacheLocator):
    """Points numba at our folder, whose name already stands for all of the sources."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return fingerprint()

    @classmethod
    def from_function(cls, function: Any, file: str) -> "Locator":
        return cls(function, file)


@contextlib.contextmanager
def _only_compiler() -> Iterator[None]:
    """One process compiles while the others wait. Without locks each compiles, which is safe."""
    with (cache_folder() / "lock").open("a") as lock:
        with contextlib.suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def compiled(function: Callable[..., None], signature: Any) -> Callable[..., None]:
    """Load the function from the cache, or compile it and say so."""
    locators, numba.config.CACHE_LOCATOR_CLASSES = (
        numba.config.CACHE_LOCATOR_CLASSES,
        f"{__name__}.Locator",
    )
    try:
        dispatcher = numba.njit(cache=True, pipeline_class=WholeCompiler, **KERNEL_OPTIONS)(
            function
        )
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = locators
    if not is_cached():
        with _only_compiler():
            if not is_cached():
                _compile_aloud(dispatcher, signature)
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


def _compile_aloud(dispatcher: Any, signature: Any) -> None:
    print(
        "Compiling the simulator for this processor. It takes about a minute, once, "
        f"and is kept in {cache_folder()}",
        file=sys.stderr,
        flush=True,
    )
    try:
        dispatcher.compile(signature)
    except OSError as error:  # it is compiled by now: only keeping it failed
        print(f"warning: the compiled simulator could not be kept: {error}", file=sys.stderr)
