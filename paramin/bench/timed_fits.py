"""Times fits in fresh processes, with or without MPI. Run as a module, it is such a process."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from paramin.errors import RunError
from paramin.fit import Fit, run_fits
from paramin.objective import Objective
from paramin.optimisers.plan import Plan
from paramin.parallel import launcher
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.job import run_job

_MODULE = ["-m", "paramin.bench.timed_fits"]


@dataclass(frozen=True)
class Trial:
    objective: Objective
    plan: Plan
    width: int
    budget: int


@dataclass(frozen=True)
class Timing:
    evaluations: int
    seconds: float

    @property
    def rate(self) -> float:
        return self.evaluations / self.seconds


def time_fits(trials: Sequence[Trial], ranks: int) -> list[Timing]:
    """One after another, in one job."""
    with _posted(trials) as folder:
        launcher.launch(ranks, [*_MODULE, str(folder), "1"])
        return _timings(folder, 1)


def time_independent_fits(trial: Trial, processes: int) -> list[Timing]:
    """The same fit in each of several processes, all starting together."""
    with _posted([trial]) as folder:
        command = [sys.executable, "-P", *_MODULE, str(folder), str(processes)]
        for process in [subprocess.Popen(command) for _ in range(processes)]:
            process.wait()
        return _timings(folder, processes)


@contextmanager
def _posted(trials: Sequence[Trial]) -> Iterator[Path]:
    """A private folder that takes the trials to the processes, and their timings back."""
    launcher.use_one_thread()
    with tempfile.TemporaryDirectory(prefix="paramin-bench-") as name:
        Path(name, "trials").write_bytes(pickle.dumps(list(trials)))
        yield Path(name)


def _timings(folder: Path, expected: int) -> list[Timing]:
    paths = sorted(folder.glob("*.json"))
    if len(paths) != expected:
        raise RunError("a process of the benchmark failed")
    return [Timing(*pair) for path in paths for pair in json.loads(path.read_text())]


def _time(
    trial: Trial, evaluator: Evaluator, await_others: Callable[[], None]
) -> tuple[int, float]:
    objective = trial.objective
    # A short fit comes first, so that no import or first call is timed.
    warm_up = Fit(objective, trial.plan, seed=1, width=trial.width, budget=_warm_up_budget(trial))
    run_fits(lambda: [warm_up], evaluator)
    fit = Fit(objective, trial.plan, seed=1, width=trial.width, budget=trial.budget)
    await_others()
    began = time.perf_counter()
    if not run_fits(lambda: [fit], evaluator) or fit.error:
        raise RunError(fit.error or "the benchmark was interrupted")
    return fit.evaluations, time.perf_counter() - began


def _warm_up_budget(trial: Trial) -> int:
    return min(trial.budget, 2 * trial.width + len(trial.objective.parameters.names))


def _main(folder: Path, processes: int) -> int:
    def await_others() -> None:
        (folder / f"{os.getpid()}.ready").touch()
        while len(list(folder.glob("*.ready"))) < processes:
            time.sleep(0.002)

    def task(evaluator: Evaluator) -> int:
        try:
            trials = pickle.loads((folder / "trials").read_bytes())
            timings = [_time(trial, evaluator, await_others) for trial in trials]
        finally:
            (folder / f"{os.getpid()}.ready").touch()  # A failure must not keep the others waiting.
        (folder / f"{os.getpid()}.json").write_text(json.dumps(timings))
        return 0

    return run_job(task)


if __name__ == "__main__":
    raise SystemExit(_main(Path(sys.argv[1]), int(sys.argv[2])))
