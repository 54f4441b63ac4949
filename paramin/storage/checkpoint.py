"""Finds and reads a run's newest sound checkpoint."""

import io
from dataclasses import dataclass
from pathlib import Path

import h5py

from paramin.errors import InputError
from paramin.storage import files
from paramin.storage.lock import live_holder
from paramin.storage.record import FORMAT_VERSION, RUNNING, STOPPED, RunRecord

RUN_FILE = "run.h5"
PREVIOUS_FILE = "previous.h5"


@dataclass(frozen=True)
class Checkpoint:
    record: RunRecord
    #: The file that it came from.
    path: Path
    warnings: list[str]


def has_run(folder: Path) -> bool:
    return (folder / RUN_FILE).exists() or (folder / PREVIOUS_FILE).exists()


def read_checkpoint(folder: Path) -> Checkpoint:
    """The newest sound checkpoint. It takes no lock and writes nothing, so a live run will do."""
    if not has_run(folder):
        raise InputError(f"{folder}: expected the folder of a run, but it has no {RUN_FILE}")
    problems: list[str] = []
    for path in (folder / RUN_FILE, folder / PREVIOUS_FILE):
        try:
            data = files.read(path)
            _refuse_newer_format(path, data)
            with files.open_checked(data) as file:
                warnings = [f"{problem}, so {path} is used instead" for problem in problems]
                return Checkpoint(RunRecord.read(file, folder, warnings), path, warnings)
        except files.DamagedError as damage:
            problems.append(f"{path} is {damage}")
    raise InputError(f"{' and '.join(problems)}. To start again, repeat the command with --fresh")


def read_current(folder: Path) -> Checkpoint:
    """The run as it stands, whether it is live, finished or was killed."""
    # The lock comes first: a run that ends in between is then not taken for a killed one.
    is_live = live_holder(folder) is not None
    checkpoint = read_checkpoint(folder)
    record = checkpoint.record
    if record.state == RUNNING and not (is_live or live_holder(folder)):
        record.state, record.reason = STOPPED, "its process ended without a last checkpoint"
        for fit in record.fits.values():
            fit.state = STOPPED if fit.state == RUNNING else fit.state
    return checkpoint


def _refuse_newer_format(path: Path, data: bytes) -> None:
    """This comes before the checksum, which a later format may keep differently."""
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            version = int(file.attrs["format_version"])
    except Exception:  # h5py has no one exception for a damaged file.
        return
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, from a newer Paramin; this one reads up to "
            f"version {FORMAT_VERSION}. Upgrade Paramin. The run was left untouched"
        )
