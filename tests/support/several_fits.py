"""Run under a launcher: several fits and objectives share the ranks, and agree with one process."""

import numpy as np

from paramin.fit import run_fits
from paramin.parallel.job import run_job
from paramin.python_objective import FunctionObjective
from tests.support.toys import Trace, box, toy_fit, traced, valley


def ramp(x):
    return x[0] * np.arange(200_000.0)


def brittle(x):
    if x[0] > 0:
        raise ValueError("too far")
    return valley(x)


def fits():
    return [toy_fit(name="a"), toy_fit(np.square, name="b", width=7), toy_fit(brittle, name="c")]


def task(evaluator):
    together, trace = fits(), Trace()
    assert run_fits(lambda: together, evaluator, [trace])
    assert trace.rows == traced(*fits())
    assert [bool(fit.error) for fit in together] == [False, False, True]
    for fit in together:
        evaluator.release(fit.objective)
    points = np.arange(40.0)[:, np.newaxis]
    results = evaluator.evaluate(FunctionObjective(ramp, box(1)), points, residuals=True)
    assert np.array_equal(results.residuals, points * np.arange(200_000.0))
    print("all agree")
    return 0


if __name__ == "__main__":
    raise SystemExit(run_job(task))
