"""Memory and the cost of checkpoints over a long fit of a cheap objective, at default settings.

python benchmarks/long_run.py [EVALUATIONS]
"""

import sys
import tempfile
import time
from pathlib import Path

import psutil

from paramin.bench.scaling import Sleeper
from paramin.fit import Fit, Observer, run_fits
from paramin.optimisers.plan import plan_from_sections
from paramin.parallel.evaluator import Evaluator
from paramin.storage.provenance import describe_launch
from paramin.storage.record import FINISHED, RunRecord
from paramin.storage.writer import RunWriter

#: Annealing that cools too slowly to end by itself.
ENDLESS = [
    ("simann", "", [("simanniter", "2000000000", ""), ("t", "1e4", ""), ("rt", "0.9999", "")])
]


class Gauge(Observer):
    """Prints a line at each tenth of the budget."""

    def __init__(self, fit: Fit, run: RunWriter, budget: int) -> None:
        self.fit, self.run, self.step, self.due = fit, run, budget // 10, budget // 10
        self.began = time.perf_counter()

    def tick(self) -> None:
        if self.fit.evaluations >= self.due:
            self.due += self.step
            seconds = time.perf_counter() - self.began
            print(
                f"{self.fit.evaluations:>12,} evaluations  {seconds:6.1f} s  "
                f"memory {psutil.Process().memory_info().rss / 1e6:5.1f} MB  "
                f"run.h5 {(self.run.folder / 'run.h5').stat().st_size / 1e3:5.0f} kB  "
                f"checkpoints {self.run.seconds_saving / seconds:.2%} of the time",
                flush=True,
            )


if __name__ == "__main__":
    budget = int(float(sys.argv[1])) if sys.argv[1:] else 10_000_000
    plan = plan_from_sections(ENDLESS)
    with (
        tempfile.TemporaryDirectory() as folder,
        RunWriter(Path(folder), RunRecord("fit", {}, {})) as run,
    ):
        fit = run.attach(Fit(Sleeper(seconds=0), plan, seed=1, width=32, budget=budget))
        run.begin(describe_launch("long_run.py", 1, "none"))
        run_fits(lambda: [fit], Evaluator(), [run, Gauge(fit, run, budget)])
        run.save(FINISHED)
