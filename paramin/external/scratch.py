"""A private folder with a model's files in it, and running a program there."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

# A program that inherited these would take itself for one of our ranks.
_LAUNCHER_VARIABLES = re.compile(r"(PMI|PMIX|OMPI|HYDRA|MV2|PALS)_|SLURM_(PROCID|STEP_NUM_TASKS)")
_ERROR_BYTES = 600


@dataclass(frozen=True)
class Ending:
    #: None if it ran out of time.
    status: int | None
    output: bytes
    end_of_errors: str


def lay_out(files: Mapping[str, bytes], root: Path) -> Path:
    """Write files within `root`, and give the folder from which their names lead to them.

    A name may climb above that folder. Files with absolute names stay where they are.
    """
    climbs = max((Path(name).parts.count("..") for name in files), default=0)
    folder = root.joinpath(*["work"] * (climbs + 1))
    folder.mkdir(parents=True)
    for name, content in files.items():
        if not Path(name).is_absolute():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)
    return folder


class Scratch:
    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._root = Path(tempfile.mkdtemp(prefix="paramin-"))
        weakref.finalize(self, shutil.rmtree, self._root, ignore_errors=True)
        self.folder = lay_out(files, self._root)

    def run(self, command: Sequence[str], given: str = "", seconds: float | None = None) -> Ending:
        """Whatever the program started is ended with it, however it ends."""
        streams = [self._root / name for name in ("stdin", "stdout", "stderr")]
        streams[0].write_text(given, encoding="utf-8")
        environment = {k: v for k, v in os.environ.items() if not _LAUNCHER_VARIABLES.match(k)}
        status = None
        with streams[0].open() as stdin, streams[1].open("w") as out, streams[2].open("w") as err:
            process = subprocess.Popen(
                command,
                cwd=self.folder,
                env=environment,
                stdin=stdin,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )
        try:
            with suppress(subprocess.TimeoutExpired):
                status = process.wait(seconds)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        with streams[2].open("rb") as errors:
            errors.seek(max(0, streams[2].stat().st_size - _ERROR_BYTES))
            end_of_errors = errors.read().decode(errors="replace").strip()
        return Ending(status, streams[1].read_bytes(), end_of_errors)
