import tracemalloc

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

from paramin.objective import Component, Evaluations
from paramin.optimisers.bfgs import INACCURATE
from paramin.optimisers.search import CONVERGED
from tests.paramin.optimisers.driving import (
    Fit,
    plan_of,
    rosenbrock,
    rosenbrock_residuals,
    scalar,
    sphere,
    squares,
)
from tests.paramin.optimisers.nist import Regression

LM = plan_of("lm")


@pytest.mark.parametrize("width", [1, 8, 64])
@pytest.mark.parametrize("plan", [LM, plan_of("bfgs", tolerance=1e-4, increment=1e-8)])
def test_follows_rosenbrocks_valley_without_residuals(plan, width):
    fit = Fit(plan, scalar(rosenbrock), np.full(6, 0.2), width=width).run()
    assert fit.best == pytest.approx(np.ones(6), abs=1e-3)
    assert len(fit.batches) < 400


def test_residuals_make_rosenbrocks_valley_cheaper():
    start = np.full(20, 0.2)
    without = Fit(LM, scalar(rosenbrock), start).run(1e-6)
    with_them = Fit(LM, squares(rosenbrock_residuals, 38), start).run(1e-6)
    assert with_them.score <= 1e-6
    assert with_them.evaluations < without.evaluations / 2


def test_bfgs_says_whether_its_gradient_became_small_or_unreliable():
    smooth = Fit(plan_of("bfgs"), scalar(sphere), [3, 2]).run()
    kinked = Fit(
        plan_of("bfgs"), scalar(lambda x: np.abs(x - 1).sum(axis=1)), [1, 1], width=1
    ).run()
    assert (smooth.optimiser.stop_reason, kinked.optimiser.stop_reason) == (CONVERGED, INACCURATE)


@given(st.integers(0, 10**6), st.integers(1, 8), st.sampled_from([1, 4, 30]))
def test_solves_bounded_linear_least_squares_as_scipy_does(seed, count, width):
    random = np.random.default_rng(seed)
    matrix, observed = random.normal(size=(12, count)), 3 * random.normal(size=12)
    expected = scipy.optimize.lsq_linear(matrix, observed, (-0.5, 1), method="bvls")
    objective = squares(lambda x: x @ matrix.T - observed, 12)
    fit = Fit(LM, objective, np.zeros(count), -0.5, 1, width).run()
    assert fit.best == pytest.approx(expected.x, abs=1e-4)


@pytest.mark.parametrize("width", [1, 8])
def test_a_remainder_beside_the_squares_moves_the_minimum(width):
    # A normal likelihood: the squares alone would send the deviation to its upper bound.
    sample = np.random.default_rng(1).normal(0.3, 0.01, 50)

    def evaluate(x):
        residuals = (sample - x[:, :1]) / x[:, 1:]
        scores = (residuals**2).sum(axis=1) + 2 * len(sample) * np.log(x[:, 1])
        return Evaluations(scores[:, None], residuals)

    component = Component("normal", weight=0.5, residual_count=50, can_be_negative=True)
    fit = Fit(LM, (evaluate, (component,)), [2, 1], [-5, 1e-6], 100, width).run()
    assert fit.best == pytest.approx([sample.mean(), sample.std()], rel=1e-3)
    assert fit.score < 0


def test_a_component_of_weight_zero_is_ignored_even_if_it_fails():
    def evaluate(x):
        broken = np.full((len(x), 1), np.nan)
        return Evaluations(np.c_[broken, sphere(x)], np.c_[broken, x - 1])

    components = Component("off", 0.0, residual_count=1), Component("on", residual_count=2)
    assert Fit(LM, (evaluate, components), [3, -2]).run().score < 1e-12


@pytest.mark.parametrize("start", [[0.1, -0.5], [-3, 2]])
def test_slides_along_a_stiff_curved_wall(start):
    # The nearest point of the unit disc to (3, 4).
    def evaluate(x):
        residuals = np.c_[x - [3, 4], np.maximum(np.hypot(*x.T) - 1, 0)]
        scores = np.c_[(residuals[:, :2] ** 2).sum(axis=1), residuals[:, 2] ** 2]
        return Evaluations(scores, residuals)

    wall = Component("wall", 1e12, residual_count=1, is_penalty=True)
    fit = Fit(LM, (evaluate, (Component("data", residual_count=2), wall)), start).run()
    assert fit.best == pytest.approx([0.6, 0.8], abs=5e-3)
    assert fit.score == pytest.approx(16, rel=1e-5)
    assert fit.evaluations < 2000


def wide_fit(count, residual_count):
    matrix = np.random.default_rng(1).normal(size=(count, residual_count))
    objective = squares(lambda x: np.einsum("ij,jk->ik", x - 1, matrix), residual_count)
    return Fit(LM, objective, np.full(count, 2.0))


def test_the_jacobian_is_neither_copied_nor_kept():
    fit = wide_fit(40, 100_000)
    results = fit.objective[0](fit.optimiser.ask().points)
    tracemalloc.start()
    fit.optimiser.tell(results)
    fit.optimiser.state()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < results.residuals.nbytes / 5
    assert kept < results.residuals.nbytes / 20


def test_no_digit_depends_on_the_threads_of_blas():
    trials = []
    for threads in (1, 2):
        fit = wide_fit(203, 1500)
        with threadpool_limits(threads):
            fit.step()
            trials.append(fit.optimiser.ask().points)
    assert np.array_equal(*trials)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_finds_nists_certified_optima_at_least_as_often_as_scipy(shared):
    ours = theirs = 0
    for path in sorted((shared / "nist").glob("*.dat")):
        problem = Regression.read(path)
        objective = squares(problem.residuals, len(problem.observed))
        for start in problem.starts:
            ours += problem.is_solved_by(Fit(LM, objective, start, -np.inf, np.inf, 2).run().best)
            solution = scipy.optimize.least_squares(
                lambda x, problem=problem: problem.residuals(x[None])[0], start
            )
            theirs += problem.is_solved_by(solution.x)
    assert ours >= max(theirs, 50)
