"""Timing the Gadget program, on a scratch copy of a model's files."""

import re
import resource
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from paramin.errors import InputError, RunError
from paramin.objective import Floats, Parameters

_PRINT_FILES = re.compile(rb"(?im)^(\s*printfiles)\b.*$")
# Names of our own that no model is likely to use.
_MAIN, _POINTS, _OPTINFO, _SCORES = (f"bench.{name}" for name in ("main", "in", "opt", "out"))

#: Gadget's own defaults, but for limits that would end them within a few sweeps.
GADGET_SEARCH = b"[simann]\nsimanniter 10000\n[hooke]\nhookeiter 1000000\n[bfgs]\n"


@dataclass(frozen=True)
class Peer:
    program: str
    folder: Path
    parameters: Parameters

    def seconds_per_evaluation(self, points: Floats) -> float:
        """CPU time beyond that of a run of one point, which pays for reading the model."""
        times = []
        for rows in (points[:1], points):
            lines: list[Iterable[str]] = [
                ("switches", *self.parameters.names),
                *(map(repr, x) for x in rows.tolist()),
            ]
            self._write(lines)
            times.append(self._run(["-s"]))
        return (times[1] - times[0]) / (len(points) - 1)

    def score(self) -> float:
        """The weighted total at the parameters' own values."""
        self._write_start()
        self._run(["-s", "-o", _SCORES, "-precision", "15"])
        return float(self._totals()[-1])

    def race(self, optinfo: bytes, seed: int, seconds: float) -> tuple[Floats, Floats]:
        """The CPU time and the best score after each evaluation of a fit of limited length."""
        self._write_start()
        (self.folder / _OPTINFO).write_bytes(optinfo)
        flags = ["-l", "-opt", _OPTINFO, "-seed", str(seed), "-o", _SCORES, "-print", "1"]
        used = self._run([*flags, "-precision", "10"], seconds)
        best = np.fmin.accumulate(self._totals())
        return np.arange(1, len(best) + 1) * used / len(best), best

    def _write_start(self) -> None:
        given = self.parameters
        columns = (given.values, given.lower, given.upper, given.free.astype(int))
        rows = zip(given.names, *(map(repr, x.tolist()) for x in columns), strict=True)
        self._write([("switch", "value", "lower", "upper", "optimise"), *rows])

    def _write(self, lines: Iterable[Iterable[str]]) -> None:
        text = "".join(" ".join(words) + "\n" for words in lines)
        (self.folder / _POINTS).write_text(text, encoding="utf-8")

    def _totals(self) -> Floats:
        text = (self.folder / _SCORES).read_text(errors="replace")
        lines = text.partition("Listing of the output")[2].split("\n")[1:-1]
        return np.array([float(x.split()[-1]) for x in lines if x.strip() and x[0] != ";"])

    def _run(self, flags: list[str], limit: float | None = None) -> float:
        command = [self.program, *flags, "-main", _MAIN, "-i", _POINTS, "-loglevel", "1"]
        before = _children_seconds()
        with suppress(subprocess.TimeoutExpired):
            ended = subprocess.run(
                command,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=limit,
            )
            if ended.returncode:
                said = (ended.stderr or ended.stdout).decode(errors="replace").strip()[-400:]
                raise RunError(f"{self.program} failed on this model: {said}")
        return _children_seconds() - before


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@contextmanager
def gadget_peer(
    program: str, files: Mapping[str, bytes], main: str, parameters: Parameters
) -> Iterator[Peer]:
    """`files` are by their names in the model. Printers are left out, as they are in a fit."""
    found = shutil.which(program)
    if found is None:
        raise InputError(f"--gadget {program}: no such program")
    with tempfile.TemporaryDirectory(prefix="paramin-bench-") as scratch:
        climbs = max(Path(name).parts.count("..") for name in files)
        folder = Path(scratch, *["model"] * (climbs + 1))
        folder.mkdir(parents=True)
        for name, content in files.items():
            if not Path(name).is_absolute():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
        (folder / _MAIN).write_bytes(_PRINT_FILES.sub(rb"\1", files[main]))
        yield Peer(str(Path(found).absolute()), folder, parameters)
