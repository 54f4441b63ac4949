import numpy as np
import pytest

from paramin.optimisers.plan import Plan, Repeat
from tests.paramin.optimisers.driving import Fit, plan_of, rastrigin, rosenbrock, scalar, sphere

HOOKE = plan_of("hooke", max_evaluations=100_000, tolerance=1e-7)
ANNEALING = plan_of(
    "simann",
    max_evaluations=100_000,
    temperature=20.0,
    sweeps_per_adjustment=20,
    adjustments_per_temperature=5,
)


@pytest.mark.parametrize("width", [1, 8, 64])
def test_hooke_jeeves_follows_rosenbrocks_valley(width):
    fit = Fit(HOOKE, scalar(rosenbrock), [-1.2, 1], width=width).run()
    assert fit.best == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize("width", [1, 8, 64])
def test_annealing_finds_the_lowest_of_rastrigins_minima(width):
    assert Fit(ANNEALING, scalar(rastrigin), [3, 3], width=width).run(0.1).score <= 0.1


def test_annealing_at_one_temperature_samples_boltzmanns_distribution():
    # A step that never adapts, so that a trial is a sample plus uniform noise of variance 1/3.
    plan = plan_of("simann", max_evaluations=20_000, temperature=0.5, sweeps_per_adjustment=10**6)
    trials = np.vstack(Fit(plan, scalar(sphere), [1], -50, 50, width=1).run().batches)
    assert trials.var() == pytest.approx(0.5 / 2 + 1 / 3, rel=0.07)


@pytest.mark.parametrize(("scale", "reach"), [(0, 0.1), (1, 100)])
def test_scale_makes_annealing_steps_relative_to_the_start(scale, reach):
    fit = Fit(plan_of("simann", step=0.1, scale=scale), scalar(sphere), [1000], 0, 5000, width=200)
    assert np.abs(fit.optimiser.ask().points - 1000).max() == pytest.approx(reach, rel=0.05)


@pytest.mark.parametrize("plan", [HOOKE, plan_of("simann", max_evaluations=10**5, cooling=0.4)])
def test_width_8_needs_a_quarter_of_the_rounds_of_width_1(plan):
    coupled = scalar(lambda x: sphere(x) + 0.05 * (x - 1).sum(axis=1) ** 2)
    start = np.linspace(-4, 4, 40)
    narrow, wide = (Fit(plan, coupled, start, width=width).run(1e-2) for width in (1, 8))
    assert max(narrow.score, wide.score) <= 1e-2
    assert len(narrow.batches) >= 4 * len(wide.batches)


def test_each_stage_starts_from_the_best_point_so_far():
    plan = Plan(plan_of("simann", max_evaluations=80).steps + HOOKE.steps)
    fit = Fit(plan, scalar(sphere), [3, 4])
    while len(fit.optimiser.stages) == 1:
        fit.step()
    assert np.array_equal(fit.optimiser.ask().points[0], fit.best)


def test_a_sequence_repeats_until_two_passes_agree():
    steps = plan_of("simann", max_evaluations=40).steps + plan_of("hooke", max_evaluations=80).steps
    fit = Fit(Plan(steps, Repeat(100, 1e-9)), scalar(sphere), [3, 4, -2]).run()
    gains = -np.diff([stage.best_score for stage in fit.optimiser.stages[1::2]])
    assert gains[-1] <= 1.1e-9 < gains[:-1].min()
    assert "agreed" in fit.optimiser.stop_reason
    cut_short = Fit(Plan(steps, Repeat(2, 0.0)), scalar(rosenbrock), [3, 4, -2]).run()
    assert len(cut_short.optimiser.stages) == 4
    assert "limit of 2 passes" in cut_short.optimiser.stop_reason
