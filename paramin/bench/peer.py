"""Timing the Gadget program, on a scratch copy of a model's files."""

import resource
import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from paramin.errors import InputError, RunError
from paramin.external.gadget import gadget_rows, without_printers, write_gadget
from paramin.external.scratch import Scratch
from paramin.objective import Floats, Parameters

# Names of our own that no model is likely to use.
_MAIN, _POINTS, _OPTINFO, _SCORES = (f"bench.{name}" for name in ("main", "in", "opt", "out"))

#: Gadget's own defaults, but for limits that would end them within a few sweeps.
GADGET_SEARCH = b"[simann]\nsimanniter 10000\n[hooke]\nhookeiter 1000000\n[bfgs]\n"


class Peer:
    def __init__(
        self, program: str, files: Mapping[str, bytes], main: str, parameters: Parameters
    ) -> None:
        found = shutil.which(program)
        if found is None:
            raise InputError(f"--gadget {program}: no such program")
        self._program, self._parameters = str(Path(found).absolute()), parameters
        self._start = parameters.values[np.newaxis]
        self._scratch = Scratch({**files, _MAIN: without_printers(files[main])})

    def seconds_per_evaluation(self, points: Floats) -> float:
        """CPU time beyond that of a run of two points, which pays for reading the model."""
        return (self._run(points, ["-s"]) - self._run(points[:2], ["-s"])) / (len(points) - 2)

    def score(self) -> float:
        """The weighted total at the parameters' own values."""
        self._run(self._start, ["-s", "-o", _SCORES, "-precision", "15"])
        return float(self._rows()[-1][-1])

    def race(self, optinfo: bytes, seed: int, seconds: float) -> tuple[Floats, Floats]:
        """The CPU time and the best score after each evaluation of a fit of limited length."""
        (self._scratch.folder / _OPTINFO).write_bytes(optinfo)
        flags = ["-l", "-opt", _OPTINFO, "-seed", str(seed), "-o", _SCORES, "-print", "1"]
        used = self._run(self._start, [*flags, "-precision", "10"], seconds)
        best = np.fmin.accumulate([float(row[-1]) for row in self._rows()])
        return np.arange(1, len(best) + 1) * used / len(best), best

    def _rows(self) -> list[list[str]]:
        path = self._scratch.folder / _SCORES
        rows = gadget_rows(path.read_text(errors="replace")) if path.exists() else []
        if not rows:
            raise RunError(f"{self._program} gave no score")
        return rows

    def _run(self, points: Floats, flags: list[str], limit: float | None = None) -> float:
        text = write_gadget(self._parameters, points)
        (self._scratch.folder / _POINTS).write_text(text, encoding="utf-8")
        command = [self._program, *flags, "-main", _MAIN, "-i", _POINTS, "-loglevel", "1"]
        before = _children_seconds()
        ending = self._scratch.run(command, seconds=limit)
        if ending.status:
            raise RunError(f"{self._program} failed on this model: {ending.end_of_errors}")
        return _children_seconds() - before


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
