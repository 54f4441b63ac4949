"""HDF5 files that are whole or absent, and that show it when they are damaged.

A file is built in memory and written as plain bytes, so HDF5 never meets a full disk, a kill
or a file system without locks. Its last bytes, which HDF5 ignores, are a checksum of the rest.
"""

import hashlib
import io
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import h5py

from paramin.errors import InputError, RunError

PARTIAL = ".partial"
_MARK = b"\nparamin sha256 "
_TRAILER_BYTES = len(_MARK) + 64


class WriteError(RunError):
    """The folder takes no more, so there is no point in trying another checkpoint."""


class DamagedError(Exception):
    """A file is missing, cut short or altered. The message completes "NAME is ..."."""


def build(fill: Callable[[h5py.File], None]) -> bytes:
    buffer = io.BytesIO()
    # HDF5 1.10 is the oldest with virtual datasets, and what R's packages can be relied on for.
    with h5py.File(buffer, "w", libver=("v110", "v110"), track_order=True) as file:
        fill(file)
    trailer = _trailer(buffer.getbuffer())
    buffer.seek(0, io.SEEK_END)
    buffer.write(trailer)
    return buffer.getvalue()


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise DamagedError("missing") from None
    except OSError as error:
        raise RunError(f"cannot read {path}: {error.strerror}") from error


def open_checked(data: bytes) -> h5py.File:
    if data[-_TRAILER_BYTES:] != _trailer(memoryview(data)[:-_TRAILER_BYTES]):
        raise DamagedError("cut short or altered")
    return h5py.File(io.BytesIO(data), "r")


def replace(path: Path, data: bytes, *, keep_as: Path | None = None) -> None:
    """Put `data` at `path` in one step, which lasts through a power cut."""
    partial = path.with_name(path.name + PARTIAL)
    try:
        path.parent.mkdir(exist_ok=True)
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if keep_as and path.exists():
            _duplicate(path, keep_as)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise WriteError(f"cannot write {path}: {error.strerror}") from error
    _sync_folder(path.parent)


def update(path: Path, data: bytes) -> None:
    """Like `replace`, but a file that already holds `data` is left alone."""
    with suppress(OSError):
        if path.read_bytes() == data:
            return
    replace(path, data)


def make_output_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {folder}: cannot make this folder: {error.strerror}") from None


def _trailer(image: memoryview) -> bytes:
    return _MARK + hashlib.sha256(image).hexdigest().encode()


def _duplicate(path: Path, copy: Path) -> None:
    """Give a file a second name. Renaming it would leave a moment with nothing at the first."""
    partial = copy.with_name(copy.name + PARTIAL)
    partial.unlink(missing_ok=True)
    try:
        partial.hardlink_to(path)
    except OSError:
        shutil.copyfile(path, partial)
    partial.replace(copy)
    partial.unlink(missing_ok=True)  # A rename between two links to one file does nothing.


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Some network file systems cannot.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
