"""Compile a kernel once per version of its sources and kind of processor, and keep it."""

import contextlib
import fcntl
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import UserProvidedCacheLocator

from paramin_core.native import KERNEL_OPTIONS
from paramin_core.native.parts import WholeCompiler

SIMULATOR_SOURCES = (
    "processes/*.py",
    "likelihoods/*.py",
    "simulation.py",
    "ending.py",
    "evaluation.py",
)

_PACKAGE = Path(__file__).parents[1]
_folders: dict[Callable[..., None], Path] = {}


@cache
def fingerprint(sources: Sequence[str] = SIMULATOR_SOURCES) -> str:
    """numba's own cache notices a change only in the file of the outermost function."""
    config = numba.config
    host = (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    settings = (config.BOUNDSCHECK, config.CPU_NAME, config.CPU_FEATURES, config.ENABLE_AVX)
    digest = hashlib.sha256(
        repr((sys.version_info[:2], numba.__version__, host, settings)).encode()
    )
    for pattern in ("native/*.py", *sources):
        for source in sorted(_PACKAGE.glob(pattern)):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:20]


@cache
def cache_folder(sources: Sequence[str] = SIMULATOR_SOURCES) -> Path:
    """The first of these that will do. The installation itself is never written to."""
    name = fingerprint(sources)
    home = os.path.expanduser("~")  # noqa: PTH111 - Path.home raises for a user without one
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path(home, ".cache"))
    for root in (
        os.environ.get("PARAMIN_CACHE_DIR"),
        user_cache.is_absolute() and user_cache / "paramin",
    ):
        if root and (_holds_code(Path(root, name)) or _can_write(Path(root, name))):
            return Path(root, name)
    # Code is loaded from here, so a folder that another user prepared will not do.
    private = Path(tempfile.gettempdir(), f"paramin-{os.getuid()}")
    with contextlib.suppress(OSError):
        private.mkdir(mode=0o700, exist_ok=True)
        if private.lstat().st_uid == os.getuid() and _can_write(private / name):
            return private / name
    return Path(tempfile.mkdtemp(prefix="paramin-"))


def is_cached(sources: Sequence[str] = SIMULATOR_SOURCES) -> bool:
    return _holds_code(cache_folder(sources))


def _holds_code(folder: Path, function: str = "") -> bool:
    with contextlib.suppress(OSError):
        return any(folder.glob(f"*{function}*.nbc" if function else "*.nbc"))
    return False


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


class Locator(UserProvidedCacheLocator):
    """Points numba at our folder, whose name already stands for all of the sources."""

    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self._folder = _folders[function]

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    @classmethod
    def from_function(cls, function: Any, file: str) -> "Locator":
        return cls(function, file)


def compiled(
    function: Callable[..., None],
    signature: Any,
    sources: tuple[str, ...] = SIMULATOR_SOURCES,
    how_long: str | None = "up to a minute",
) -> Callable[..., None]:
    """Load the function from the cache, or compile it and say so.

    `sources` are patterns within the package, for all of the files that the function reaches.
    Without `how_long` it is too quick to mention.
    """
    _folders[function] = folder = cache_folder(sources)
    locators = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        jit = numba.njit(cache=True, pipeline_class=WholeCompiler, **KERNEL_OPTIONS)
        dispatcher = jit(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = locators
    if not _loads(dispatcher, signature, folder):
        with _only_compiler(folder):
            if not _loads(dispatcher, signature, folder):
                _compile_aloud(dispatcher, signature, folder, how_long)
    dispatcher.disable_compile()
    return dispatcher


def _loads(dispatcher: Any, signature: Any, folder: Path) -> bool:
    if not _holds_code(folder, dispatcher.py_func.__name__):
        return False
    try:
        dispatcher.compile(signature)
    except Exception:  # a damaged file can fail in any way, and is simply made again
        for file in folder.glob("*.nb[ci]"):
            with contextlib.suppress(OSError):
                file.unlink()
    return bool(dispatcher.signatures)


@contextlib.contextmanager
def _only_compiler(folder: Path) -> Iterator[None]:
    """One process compiles while the others wait. Without locks each compiles, which is safe."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            fcntl.flock(stack.enter_context((folder / "lock").open("a")), fcntl.LOCK_EX)
        yield


def _compile_aloud(dispatcher: Any, signature: Any, folder: Path, how_long: str | None) -> None:
    if how_long:
        print(
            f"Compiling the simulator for this processor. It takes {how_long}, once, "
            f"and is kept in {folder}",
            file=sys.stderr,
            flush=True,
        )
    try:
        dispatcher.compile(signature)
    except OSError as error:
        if not dispatcher.signatures:
            raise
        print(f"warning: the compiled simulator could not be kept: {error}", file=sys.stderr)
