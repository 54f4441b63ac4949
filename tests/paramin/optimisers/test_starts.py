import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin.objective import Component, Evaluations
from paramin.optimisers.marquardt import OUTRUN
from paramin.optimisers.origins import blended_start
from paramin.optimisers.plan import Problem, default_plan
from paramin.optimisers.search import CONVERGED
from paramin.optimisers.starts import ECHO
from tests.paramin.optimisers.driving import Fit, plan_of, rastrigin, scalar, sphere


def two_wells(x):
    """A minimum of 2 at -1, and one of 1 at +2."""
    return np.minimum(2 + 4 * (x[:, 0] + 1) ** 2, 1 + (x[:, 0] - 2) ** 2)


def test_says_that_starts_agreed_when_there_is_one_minimum():
    fit = Fit(default_plan(), scalar(lambda x: sphere(x) + 5), [3, -2, 4], width=4).run()
    assert fit.optimiser.stop_reason.endswith("3 of 3 starts agreed on the best score")
    assert sum(stage.evaluations for stage in fit.optimiser.stages) == fit.evaluations


def test_asking_for_more_agreement_finds_the_minimum_that_the_first_missed():
    fit = Fit(plan_of("auto", agreeing=10), scalar(two_wells), [-1.2], width=2).run()
    assert fit.optimiser.stages[0].best_score == pytest.approx(2)
    assert fit.best == pytest.approx([2], abs=1e-4)


def test_says_that_starts_did_not_agree_among_many_minima():
    plan = plan_of("auto", most_starts=4)
    fit = Fit(plan, scalar(rastrigin), np.linspace(2, 4, 8)).run()
    assert fit.optimiser.stop_reason == "the starts did not agree: 1 of 4 reached the best score"


@given(st.integers(0, 2**63 - 1))
def test_a_blended_start_spreads_between_the_best_point_and_the_given_one(seed):
    given_point, best = np.full(200, 10.0), np.full(200, 1000.0)
    problem = Problem(given_point, given_point / 100, best, (), seed, 1)
    start = blended_start(problem, best)
    assert 8 < start.min() < 20 < 500 < start.max() <= 1000


def test_a_start_that_sets_out_from_the_best_point_is_no_evidence_of_agreement():
    # Only starts within 1 of the given point can find the narrow well there.
    def needle(x):
        return np.minimum(1 + 20 * sphere(x), 50 + sphere(x + 3) / 100)

    fit = Fit(plan_of("auto", most_starts=3), scalar(needle), np.full(8, 1.01)).run()
    assert [round(stage.best_score) for stage in fit.optimiser.stages[:3]] == [1, 50, 1]
    assert fit.optimiser.stages[2].stop_reason == ECHO
    assert fit.optimiser.stop_reason == "the starts did not agree: 1 of 3 reached the best score"


def test_one_start_claims_no_agreement():
    fit = Fit(plan_of("auto", most_starts=1), scalar(sphere), [3, -2]).run()
    assert fit.optimiser.stop_reason == CONVERGED


def test_a_width_beyond_one_search_runs_starts_side_by_side():
    narrow, wide = (Fit(default_plan(), scalar(sphere), [3, -2], width=w).run() for w in (3, 12))
    assert {len(batch) % 3 for batch in wide.batches} == {0}
    assert len(wide.batches) < len(narrow.batches) / 2


def test_a_round_of_two_points_a_parameter_is_shared_by_four_starts():
    fit = Fit(default_plan(), scalar(sphere), np.full(128, 3), width=256)
    for _ in range(4):
        fit.step()
    assert fit.optimiser.stages[-1].algorithm.endswith("starts up to 4)")
    assert {len(batch) % 64 for batch in fit.batches} == {0}


@pytest.mark.parametrize("plan", [default_plan(), plan_of("lm")])
def test_a_score_rounded_to_six_digits_is_still_minimised(plan):
    fit = Fit(plan, scalar(lambda x: np.round(sphere(x) + 100, 3)), [3, -2, 4]).run()
    assert fit.score <= 100.01


def test_a_descent_that_lags_its_rival_does_not_go_on_to_tighten_its_penalties():
    # The least score is 4, on the wall at 1.
    def evaluate(x):
        residuals = np.c_[x - 3, np.maximum(x - 1, 0)]
        return Evaluations(residuals**2, residuals)

    wall = Component("wall", 1e12, residual_count=1, is_penalty=True)
    objective = evaluate, (Component("data", residual_count=1), wall)
    lagging, leading = (Fit(plan_of("lm", rival=r), objective, [2]).run() for r in (0.5, 5.0))
    assert lagging.optimiser.stop_reason == OUTRUN
    assert lagging.evaluations < leading.evaluations / 2
    assert leading.score == pytest.approx(4, rel=1e-4)
