"""What holds for each entry of the table of optimisers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paramin.optimisers.plan import OPTIMISERS, Plan, Repeat, build
from paramin.optimisers.search import EXHAUSTED
from tests.paramin.optimisers.driving import (
    Fit,
    plan_of,
    rosenbrock,
    rosenbrock_residuals,
    scalar,
    sphere,
    squares,
)

pytestmark = [pytest.mark.parametrize("name", OPTIMISERS), pytest.mark.filterwarnings("error")]

THOROUGH = {
    "simann": {"temperature": 1.0, "cooling": 0.6, "tolerance": 1e-8},
    "hooke": {"tolerance": 1e-7},
    "bfgs": {"tolerance": 1e-6},
}


def thorough(name):
    return plan_of(name, max_evaluations=20_000, **THOROUGH.get(name, {}))


def stored(state):
    """A state as it comes back from a file: NumPy scalars, and nothing shared."""
    if isinstance(state, dict):
        return {key: stored(value) for key, value in state.items()}
    if isinstance(state, str):
        return state
    array = np.array(state)
    assert array.dtype.kind in "bif"
    return array if array.ndim else array[()]


@settings(max_examples=12)
@given(
    width=st.sampled_from([1, 2, 5, 16, 64]),
    seed=st.integers(0, 2**63 - 1),
    period=st.integers(1, 7),
    after_asking=st.booleans(),
)
def test_restarts_change_no_digit(name, width, seed, period, after_asking):
    steps = plan_of(name, max_evaluations=40 * width + 60).steps
    plan = Plan(steps + plan_of("hooke", max_evaluations=11).steps, Repeat(passes=2))
    arguments = plan, squares(rosenbrock_residuals, 4), [-1.2, 1, 3], [-5, -5, 0.01], 5, width, seed
    undisturbed, restarted = Fit(*arguments).run(), Fit(*arguments)
    while True:
        if len(restarted.batches) % period == 0:
            if after_asking and restarted.optimiser.stop_reason is None:
                restarted.optimiser.ask()
            state = stored(restarted.optimiser.state())
            restarted.optimiser = build(Plan.from_json(plan.to_json()), restarted.problem)
            restarted.optimiser.restore(state)
        if restarted.optimiser.stop_reason:
            break
        restarted.step()
    assert np.array_equal(np.vstack(restarted.batches), np.vstack(undisturbed.batches))
    assert restarted.optimiser.stages == undisturbed.optimiser.stages
    assert restarted.optimiser.stop_reason == undisturbed.optimiser.stop_reason


@pytest.mark.parametrize("width", [1, 3, 32])
def test_converges_on_a_minimum_that_lies_on_a_bound(name, width):
    fit = Fit(thorough(name), scalar(sphere), [4, -3, 3], [2, -5, -5], 5, width).run()
    assert fit.best == pytest.approx([2, 1, 1], abs=2e-3)
    assert fit.optimiser.stop_reason != EXHAUSTED


@pytest.mark.parametrize("bound", [9999, 1e308, np.inf])
def test_huge_bounds_do_no_harm(name, bound):
    fit = Fit(thorough(name), scalar(sphere), [0, 3], -bound, bound).run()
    assert fit.best == pytest.approx([1, 1], abs=2e-3)


@pytest.mark.parametrize("offset", [-1000, -4, 0])
def test_scores_may_be_zero_or_negative(name, offset):
    fit = Fit(thorough(name), scalar(lambda x: sphere(x) + offset), [3]).run()
    assert fit.score == pytest.approx(offset, abs=1e-4)


def test_a_flat_score_ends_the_search(name):
    fit = Fit(thorough(name), scalar(lambda x: np.zeros(len(x))), [3, 1]).run()
    assert fit.evaluations < 5000


@pytest.mark.parametrize("width", [1, 8])
def test_escapes_from_a_start_that_has_no_score(name, width):
    walled = scalar(lambda x: np.where(x[:, 0] > 2, np.nan, sphere(x)))
    assert Fit(thorough(name), walled, [4, 4], width=width).run().score < 1e-4


def test_ends_when_no_point_has_a_score(name):
    fit = Fit(thorough(name), scalar(lambda x: np.full(len(x), np.inf)), [4, 4], -np.inf, np.inf)
    assert fit.run().optimiser.stages[-1].best_score == np.inf


def test_a_parameter_with_equal_bounds_stays_put(name):
    fit = Fit(thorough(name), scalar(sphere), [3, 3], [3, -5], [3, 5]).run()
    assert fit.best == pytest.approx([3, 1], abs=2e-3)


@pytest.mark.parametrize("start", [[], [3]])
def test_with_nothing_to_move_the_start_is_scored_once(name, start):
    fit = Fit(thorough(name), scalar(sphere), start, 3, 3).run()
    assert (fit.evaluations, fit.score) == (1, 4 * len(start))


@pytest.mark.parametrize("limit", [1, 2, 37])
def test_the_limit_counts_evaluations_and_the_start_is_the_first(name, limit):
    fit = Fit(plan_of(name, max_evaluations=limit), scalar(rosenbrock), [-1.2, 1, 3]).run()
    assert fit.batches[0][0].tolist() == [-1.2, 1, 3]
    assert fit.evaluations == sum(stage.evaluations for stage in fit.optimiser.stages) == limit
    assert fit.optimiser.stop_reason == EXHAUSTED


@pytest.mark.parametrize("width", [5, 16, 64])
def test_batches_fill_the_width_with_distinct_points(name, width):
    fit = Fit(thorough(name), squares(rosenbrock_residuals, 38), np.full(20, -1.2), width=width)
    for _ in range(12):
        fit.step()
    assert all(len(batch) % width == 0 for batch in fit.batches)
    assert sum(len(np.unique(batch, axis=0)) for batch in fit.batches) > 0.9 * fit.evaluations
