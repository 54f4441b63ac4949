"""Small objectives and plans for tests that stay in one process."""

import numpy as np

from paramin.fit import Fit, Observer, run_fits
from paramin.objective import Parameters
from paramin.optimisers.plan import plan_from_sections
from paramin.parallel.evaluator import Evaluator
from paramin.python_objective import FunctionObjective

PLAN = plan_from_sections(
    [
        ("simann", "", [("simanniter", "60", "")]),
        ("lm", "", [("lmiter", "40", "")]),
        ("hooke", "", [("hookeiter", "60", "")]),
    ]
)


def box(count=3):
    ones = np.ones(count)
    return Parameters(tuple(f"x{i}" for i in range(count)), -ones, -3 * ones, 3 * ones, ones > 0)


def valley(x):
    return {"valley": 10 * (x[1:] - x[:-1] ** 2), "offset": 1 - x[:-1]}


def toy_fit(function=valley, **options):
    return Fit(FunctionObjective(function, box()), PLAN, **{"seed": 3, "width": 4} | options)


class Trace(Observer):
    """Every evaluation of every fit."""

    def __init__(self):
        self.rows = {}

    def evaluated(self, fit, rows):
        numbers = range(rows.first, rows.first + len(rows.totals))
        columns = numbers, rows.points.tolist(), rows.totals.tolist(), rows.improved.tolist()
        self.rows.setdefault(fit.name, []).extend(zip(*columns, strict=True))


def traced(*fits, observers=()):
    trace = Trace()
    assert run_fits(lambda: fits, Evaluator(), [trace, *observers])
    return trace.rows
