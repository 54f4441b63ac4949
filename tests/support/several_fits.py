"""Run under a launcher: several fits and objectives share the ranks, and agree with one process."""

from functools import partial

import numpy as np

from paramin.fit import run_fits
from paramin.parallel.job import run_job
from paramin.python_objective import FunctionObjective
from tests.support.toys import Trace, box, toy_fit, traced, valley


def ramp(x, count=200_000):
    return x[0] * np.arange(count)


def brittle(x):
    if x[0] > 0:
        raise ValueError("too far")
    return valley(x)


class Foreseen(FunctionObjective):
    """Its short batches are dealt out, in the order of their efforts."""

    def efforts(self, points):
        return 7 * points[:, 0] % 5 / 5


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
    for count in range(100, 1100, 170):  # Across the sizes at which libraries change their method.
        ramps = FunctionObjective(partial(ramp, count=count), box(1))
        results = evaluator.evaluate(ramps, points[:4], residuals=True)
        assert np.array_equal(results.residuals, points[:4] * np.arange(count))
    foreseen = Foreseen(partial(ramp, count=2), box(1))
    for residuals in (False, False, True):  # The first only finds what a point costs.
        results = evaluator.evaluate(foreseen, points[:20], residuals=residuals)
        assert np.array_equal(results.scores, points[:20] ** 2)
    assert np.array_equal(results.residuals, points[:20] * [0, 1])
    print("all agree")
    return 0


if __name__ == "__main__":
    raise SystemExit(run_job(task))
