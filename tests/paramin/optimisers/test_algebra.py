import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin.objective import Component, Evaluations
from paramin.optimisers.algebra import boxed_minimum, damped_steps
from paramin.optimisers.descent import Differences
from paramin.optimisers.gauss_newton import reduce


@given(st.integers(0, 10**6), st.floats(0, 1), st.integers(0, 6))
def test_the_model_of_linear_residuals_is_exact_however_sparse_they_are(seed, share, central):
    random, count, sizes = np.random.default_rng(seed), 6, (3, 40, 1)
    live = np.repeat(random.random((count, len(sizes))) < share, sizes, axis=1)
    jacobian, base = live * random.normal(size=live.shape), random.normal(size=sum(sizes))
    moves = 0.01 * np.vstack([np.zeros(count), np.eye(count), -np.eye(count)[:central]])
    residuals, weights = base + moves @ jacobian, np.array([2.0, 0.5, 7.0])
    scores = np.add.reduceat(residuals**2, [0, 3, 43], axis=1)
    columns = np.arange(count)
    behind = np.where(columns < central, columns + count + 1, 0)
    differences = Differences(columns + 1, behind, np.where(behind, 0.02, 0.01))
    components = tuple(Component(str(size), residual_count=size) for size in sizes)
    model = reduce(components, weights, Evaluations(scores, residuals), differences)
    weighted = jacobian * np.repeat(weights, sizes)
    assert model.hessian == pytest.approx(2 * weighted @ jacobian.T, abs=1e-8)
    assert model.gradient == pytest.approx(2 * weighted @ base, abs=1e-8)


def test_the_steps_of_a_large_problem_are_near_those_of_each_damping():
    curvatures, dampings = np.geomspace(1e-6, 1e6, 150), 3.0 ** np.arange(3, -5, -1)
    far = np.full(150, 1e9)
    steps = damped_steps(np.ones(150), np.diag(curvatures), -far, far, dampings)
    assert steps == pytest.approx(-1 / (curvatures + dampings[:, None]), rel=0.25)


def test_a_hessian_that_is_slightly_indefinite_still_gives_a_step_downhill():
    gradient, hessian, box = np.array([1.0, 0.0]), np.diag([2.0, -1e-12]), np.ones(2)
    assert boxed_minimum(gradient, hessian, -box, box) == pytest.approx([-0.5, 0])
