import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning, rosen

from paramin import minimize
from paramin.parallel.launcher import find_mpiexec
from tests.support.processes import PATIENCE, job_environment


def bowl(x, centre=1.0):
    return ((x - centre) ** 2).sum()


def test_it_finds_rosenbrocks_minimum_and_answers_as_scipy_does():
    result = minimize(rosen, [-1.2, 1.0, 0.5])
    assert isinstance(result, OptimizeResult)
    assert (result.success, result.status) == (True, 0)
    assert result.x == pytest.approx([1, 1, 1], abs=1e-3)
    assert result.fun == rosen(result.x)


@pytest.mark.parametrize("method", ["auto", "lm", "BFGS", "hooke", "simann"])
@pytest.mark.parametrize("bounds", [[(None, 2), (-9, None)], Bounds([-9, -9], [2, 9])])
def test_bounds_are_kept_and_arguments_passed(method, bounds):
    result = minimize(bowl, [0, 0], (3.0,), method, bounds=bounds, tol=1e-6)
    assert result.success
    assert result.x == pytest.approx([2, 3], abs=1e-2)
    assert result.x[0] <= 2


def test_residuals_are_squared_and_summed():
    result = minimize(lambda x: x[0] - np.array([1.0, 2.0, 6.0]), 0.0, method="lm")
    assert (result.x[0], result.fun) == pytest.approx((3, 14))


def test_a_budget_is_kept_and_is_no_success():
    calls = []
    result = minimize(lambda x: calls.append(x) or rosen(x), [-1, 1], options={"maxfev": 25})
    assert (result.success, result.status, result.nfev) == (False, 1, 25)
    assert len(calls) <= 25


def test_a_callback_sees_improvements_and_may_stop_the_search():
    seen = []

    def callback(intermediate_result):
        seen.append(intermediate_result.fun)
        if len(seen) == 3:
            raise StopIteration

    result = minimize(rosen, [-1, 1], callback=callback)
    assert seen[0] > seen[1] > seen[2] == result.fun
    assert result.status == 99


def test_the_functions_own_exception_reaches_the_caller():
    with pytest.raises(KeyError, match="far"):
        minimize(lambda x: {0.0: 1.0}.get(x[0]) or {}["far"], [0.0])


def test_mistakes_are_refused_or_warned_of_as_in_scipy():
    with pytest.raises(ValueError, match="Unknown solver"):
        minimize(bowl, [0], method="newton")
    with pytest.raises(ValueError, match="upper bound is less"):
        minimize(bowl, [0], bounds=[(1, 0)])
    with pytest.warns(OptimizeWarning, match="Unknown solver options: maxiter"):
        minimize(bowl, [0], options={"maxiter": 5})
    with pytest.warns(OptimizeWarning, match="not within the specified bounds"):
        assert minimize(bowl, [0], bounds=[(2, 3)]).x == [2]


SCRIPT = """
import os, pathlib, paramin
from scipy.optimize import rosen
calls = []
found = [
    paramin.minimize(lambda x: calls.append(1) or rosen(x + shift), [0, 0], options={"width": 6})
    for shift in (0, 1.5)
]
try:
    paramin.minimize(lambda x: 1 / int(x[0] == 0), [0])
except Exception as error:
    lines = [repr([(r.x.tolist(), r.nfev) for r in found]), str(len(calls)), str(error)]
    pathlib.Path(f"rank{os.getpid()}").write_text("\\n".join(lines))
"""


def test_under_mpirun_ranks_share_the_work_and_all_get_the_same_result(tmp_path):
    found = {}
    for ranks in (1, 3):
        (folder := tmp_path / str(ranks)).mkdir()
        command = [find_mpiexec(), "-n", str(ranks), sys.executable, "-c", SCRIPT]
        subprocess.run(command, cwd=folder, env=job_environment(), timeout=PATIENCE, check=True)
        found[ranks] = [path.read_text().split("\n") for path in folder.iterdir()]
    assert [lines[0] for lines in found[3]] == [found[1][0][0]] * 3
    assert all(0 < int(lines[1]) < int(found[1][0][1]) for lines in found[3])
    assert all("division by zero" in lines[2] for lines in found[3])
