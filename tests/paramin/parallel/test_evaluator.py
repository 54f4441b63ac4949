import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin.errors import RunError
from paramin.objective import Evaluations
from paramin.parallel.evaluator import Evaluator, Work
from paramin.parallel.launcher import find_mpiexec
from paramin.python_objective import FunctionObjective
from tests.support.processes import PATIENCE, ROOT, job_environment
from tests.support.toys import box


@given(st.lists(st.booleans(), min_size=1, max_size=20), st.integers(0, 20))
def test_only_the_rows_that_are_wanted_and_missing_are_evaluated(done, rows):
    seen = []
    objective = FunctionObjective(lambda x: seen.append(x[0]) or x[0], box(1))
    seen.clear()
    evaluator, work = Evaluator(), Work(objective, np.arange(len(done))[:, np.newaxis])
    work.done[:] = done
    evaluator.submit(work, rows)
    while not evaluator.advance():
        pass
    assert seen == [row for row, is_done in enumerate(done[:rows]) if not is_done]


def test_results_of_the_wrong_shape_are_refused_and_not_stretched():
    objective = FunctionObjective(lambda x: {"a": 1.0, "b": 2.0}, box())
    objective.evaluate = lambda points, residuals: Evaluations(np.zeros((len(points), 1)))
    with pytest.raises(RunError, match=r"scores of shape \(1, 1\), expected \(1, 2\)"):
        Evaluator().evaluate(objective, np.zeros((1, 3)))


def test_an_objective_may_write_its_residuals_where_they_are_wanted():
    def evaluate_into(points, residuals):
        residuals[:] = 2 * points
        return (residuals**2).sum(axis=1, keepdims=True)

    objective = FunctionObjective(lambda x: x, box())
    objective.evaluate_into = evaluate_into
    results = Evaluator().evaluate(objective, np.eye(3), residuals=True)
    assert np.array_equal(results.residuals, 2 * np.eye(3))
    assert results.scores.tolist() == [[4]] * 3


@pytest.mark.each_mpi
def test_ranks_serve_several_objectives_and_large_residuals_at_once():
    command = [find_mpiexec(), "-n", "3", sys.executable, "-m", "tests.support.several_fits"]
    options = {"cwd": ROOT, "env": job_environment(), "timeout": PATIENCE}
    ended = subprocess.run(command, capture_output=True, text=True, **options)
    assert (ended.returncode, ended.stdout) == (0, "all agree\n"), ended.stderr
