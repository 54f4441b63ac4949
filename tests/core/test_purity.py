"""A point's scores do not depend on what was evaluated before, to the last bit."""

import pickle
from functools import cache
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin_core.model import Model
from tests.core.synthetic import generate

SEEDS = range(20)
WILD = [np.nan, np.inf, 1e300, 1e30, 0.0, -0.0, -3.0]


@cache
def spec_and_point(seed):
    draft = generate(seed, careless=seed % 2 == 1)
    spec = draft.spec()
    return spec, draft.point(spec, 1)


def same_bits(first, second):
    return np.array_equal(first, second, equal_nan=True)


def from_the_start(model, point):
    """A walk that is given up leaves no steps to resume from."""
    next(model.walk(point))
    return model.evaluate_with_residuals([point])


@pytest.mark.parametrize("seed", SEEDS)
def test_moving_each_switch_in_turn_gives_the_digits_of_a_whole_run(seed):
    spec, point = spec_and_point(seed)
    points = np.cumprod(1 + 0.01 * np.eye(len(point)), axis=0) * point
    scores, residuals = Model(spec).evaluate_with_residuals(points)
    other = Model(spec)
    for switch, moved, *resumed in zip(spec.switches, points, scores, residuals, strict=True):
        for got, (expected,) in zip(resumed, from_the_start(other, moved), strict=True):
            assert same_bits(got, expected), switch.name


moves = st.tuples(
    st.sampled_from(["scores", "scores", "residuals", "residuals", "walk", "half a walk", "undo"]),
    st.integers(0, 10_000),
    st.one_of(st.floats(0.8, 1.2), st.sampled_from(WILD)),
)


@given(st.sampled_from(SEEDS), st.lists(moves, min_size=2, max_size=12))
def test_any_history_ends_in_the_digits_of_a_fresh_model(seed, history):
    spec, start = spec_and_point(seed)
    model, point = Model(spec), start.copy()
    for action, switch, value in history:
        point[switch % len(point)] = value
        if action == "undo":
            point = np.where(np.isin(point, WILD) | np.isnan(point), start, point)
        if action == "scores":
            model.evaluate([point])
        elif "walk" in action:
            list(islice(model.walk(point), None if action == "walk" else 5))
        else:
            model.evaluate_with_residuals([point])
    fresh = Model(spec).evaluate_with_residuals([point])
    assert same_bits(model.evaluate([point]), fresh[0])
    assert all(map(same_bits, model.evaluate_with_residuals([point]), fresh))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_point_that_overflows_leaves_no_trace(seed):
    spec, point = spec_and_point(seed)
    expected, model = Model(spec).evaluate_with_residuals([point]), Model(spec)
    assert not np.isfinite(model.evaluate([point * np.nan])).all()
    for switch, name in enumerate(x.name for x in spec.switches):
        wild = point.copy()
        wild[switch] = WILD[switch % len(WILD)]
        scores, residuals = model.evaluate_with_residuals([wild, point])
        assert same_bits(scores[1:], expected[0]), name
        assert same_bits(residuals[1:], expected[1]), name


@pytest.mark.parametrize("seed", SEEDS)
def test_a_walk_ends_in_the_scores_of_an_evaluation(seed):
    spec, point = spec_and_point(seed)
    model = Model(spec)
    assert len(list(model.walk(point))) == 2 * spec.time.step_count
    assert same_bits(model.scores, model.evaluate([point])[0])


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_a_pickled_model_keeps_its_digits_and_its_bounds(seed):
    spec, point = spec_and_point(seed)
    model = Model(spec)
    model.set_bounds(point * 0.99, point * 1.01)
    points = [point, point * 1.02]
    expected = model.evaluate_with_residuals(points)
    assert all(
        map(same_bits, pickle.loads(pickle.dumps(model)).evaluate_with_residuals(points), expected)
    )


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_a_batch_of_moves_from_one_point_has_the_digits_of_whole_runs(seed):
    """Such a batch is reordered, and skips the saves that its next point cannot use."""
    spec, point = spec_and_point(seed)
    points = (1 + 0.01 * np.eye(len(point) + 1, len(point))) * point
    model, other = Model(spec), Model(spec)
    for batch in np.array_split(points, 3):
        for moved, *found in zip(batch, *model.evaluate_with_residuals(batch), strict=True):
            for got, (expected,) in zip(found, from_the_start(other, moved), strict=True):
                assert same_bits(got, expected)
