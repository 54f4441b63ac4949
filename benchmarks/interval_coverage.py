"""How often 95% intervals hold the truth, over synthetic replicates of a short Gadget example.

python benchmarks/interval_coverage.py shrimp 100
"""

import sys
import tempfile
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np

from paramin import examples
from paramin.commands.uncertainty import covariance_at
from paramin.fisheries.gadget_fish import GadgetFish
from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin.fit import Fit, run_fits
from paramin.optimisers.optinfo import Section
from paramin.optimisers.plan import plan_from_sections
from paramin.parallel.evaluator import Evaluator
from paramin.studies.setup import Setup
from paramin.uncertainty.intervals import DeltaMethod


def replicate(example: str, seed: int) -> dict[str, bool]:
    """For each parameter that gets an interval. The fit is a descent from the truth."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, example)
        examples.write(example, folder, seed=seed, short=True)
        loaded = load_gadget_objective(folder, folder / "params.true", None, 1)
    model, true = GadgetFish(loaded.model, loaded.parameters), loaded.parameters
    fit = Fit(model, plan_from_sections([Section("lm", "", [])]), seed=1, width=1)
    run_fits(lambda: [fit], Evaluator())
    source = covariance_at(Evaluator(), model, Setup.of(model).at(fit.best.point))
    found = DeltaMethod(source, 0.95).parameters()
    rows = zip(np.flatnonzero(true.free), found.lower, found.upper, strict=True)
    return {true.names[i]: low <= true.values[i] <= high for i, low, high in rows if low <= high}


if __name__ == "__main__":
    with Pool() as pool:
        results = pool.map(partial(replicate, sys.argv[1]), range(1, int(sys.argv[2]) + 1))
    for name in dict.fromkeys(name for result in results for name in result):
        print(f"{name:30} {np.mean([own[name] for own in results if name in own]):.0%}")
    print(f"{'all':30} {np.mean([hit for own in results for hit in own.values()]):.1%}")
