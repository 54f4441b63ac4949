"""Standard errors against closed forms, NIST's certified values and synthetic replicates."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin.commands.uncertainty import covariance_at
from paramin.errors import RunError
from paramin.fisheries.gadget_fish import GadgetFish
from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin.fisheries.stock_bands import stock_bands
from paramin.fit import Fit, run_fits
from paramin.objective import Component, Parameters
from paramin.optimisers.optinfo import Section
from paramin.optimisers.plan import plan_from_sections
from paramin.parallel.evaluator import Evaluator
from paramin.python_objective import FunctionObjective
from paramin.studies.setup import Setup
from paramin.uncertainty.caveats import caveats
from paramin.uncertainty.covariance import Covariance
from paramin.uncertainty.intervals import DeltaMethod, combinations
from tests.paramin.optimisers.nist import Regression
from tests.support import small_stock
from tests.support.lines import NOISE, T, Y

SLOPE, INTERCEPT = np.polyfit(T, Y["fair"], 1)


def method_for(objective, setup, score=None):
    return DeltaMethod(covariance_at(Evaluator(), objective, setup, score), 0.95)


def at(function, values, lower=-np.inf, upper=np.inf, score=None, components=None):
    values, size = np.array(values, float), len(values)
    bounds = (np.full(size, bound, float) for bound in (lower, upper))
    given = Parameters(tuple("abcdefghi"[:size]), values, *bounds, np.ones(size, bool))
    objective = FunctionObjective(function, given)
    return method_for(objective, Setup(given, components or objective.components), score)


def warnings(method):
    return "\n".join(caveats(method.source, "abcdefghi", None))


def slope_error(y):
    residuals = y - np.polyval(np.polyfit(T, y, 1), T)
    return math.sqrt(residuals @ residuals / (len(T) - 2) / (T @ T))


def test_standard_errors_match_all_of_nists_certified_ones(shared):
    problems = [Regression.read(path) for path in sorted((shared / "nist").glob("*.dat"))]
    assert len(problems) == 27
    for problem in problems:
        found = at(lambda b, p=problem: p.residuals(b[np.newaxis])[0], problem.certified)
        errors, expected = found.parameters().sd, problem.standard_errors
        if problem.name == "Lanczos1":
            # Its residuals, near 1e-13, are smaller than the rounding of the certified point.
            errors, expected = errors / errors[0], expected / expected[0]
        assert errors == pytest.approx(expected, rel=1e-5, abs=0), problem.name


@given(st.integers(-8, 8), st.integers(-6, 6))
def test_a_lines_errors_follow_the_textbook_in_any_units(power, size):
    unit, y = 10.0**power, Y["fair"]
    found = at(lambda x: (y - x[0] - x[1] / unit * T) * 10.0**size, [INTERCEPT, SLOPE * unit])
    assert found.parameters().sd[1] / unit == pytest.approx(slope_error(y), rel=1e-6)


def test_few_data_get_students_t():
    data = np.array([1.0, 2.0, 6.0, 7.0])
    found = at(lambda x: data - x[0], [4.0]).parameters()
    assert found.upper[0] == pytest.approx(4 + 3.182446 * data.std(ddof=1) / 2)


def test_wrong_weights_are_named_and_allowed_for():
    slope, intercept = np.polyfit(T, np.mean(list(Y.values()), axis=0), 1)
    found = at(lambda x: {name: y - x[0] - x[1] * T for name, y in Y.items()}, [intercept, slope])
    # The estimate is the mean of three independent slopes.
    expected = math.hypot(*map(slope_error, Y.values())) / 3
    assert found.parameters().sd[1] == pytest.approx(expected, rel=0.01)
    assert "true likelihood" in warnings(found)
    assert "bootstrap" in warnings(found)


def test_uneven_residuals_each_stand_for_their_own_variance():
    spread = 0.05 + T**4
    y = 3 + 2 * T + spread * np.random.default_rng(3).standard_normal(len(T))
    even = at(lambda x: y - x[0] - x[1] * T, np.polyfit(T, y, 1)[::-1]).source
    uneven = Covariance(even.curvature, even.centre, uneven=["residuals"])
    truth = np.linalg.norm(T * spread) / (T @ T)
    assert math.sqrt(uneven.matrix[1, 1]) == pytest.approx(truth, rel=0.2)
    assert math.sqrt(even.matrix[1, 1]) < 0.8 * truth


def test_right_weights_raise_no_warning():
    mean = np.average(list(Y.values()), axis=0, weights=[sd**-2 for sd in NOISE.values()])
    found = at(
        lambda x: {name: (y - x[0] - x[1] * T) / NOISE[name] for name, y in Y.items()},
        np.polyfit(T, mean, 1)[::-1],
    )
    assert warnings(found) == ""


def test_a_poor_point_and_residuals_that_run_together_are_reported():
    text = warnings(at(lambda x: Y["fine"] - x[0], [1.0]))
    assert "may not be the optimum" in text
    assert "residuals are correlated" in text


@pytest.mark.parametrize(("score", "factor"), [(None, 1), ("nll", 1), ("deviance", 2)])
def test_a_score_without_residuals_gets_the_inverse_of_its_hessian(score, factor):
    truth = np.array([[4.0, 0.03], [0.03, 0.0009]])
    precision, mean = np.linalg.inv(truth), np.array([50.0, 0.0])
    found = at(lambda x: factor * (7 + (x - mean) @ precision @ (x - mean) / 2), mean, score=score)
    assert found.covariance() == pytest.approx(truth, rel=1e-5)


def test_squares_and_a_plain_score_add_their_curvatures():
    found = at(lambda x: {"data": x / 3, "prior": 5 + (x[0] / 4) ** 2}, [0.0], score="deviance")
    assert found.parameters().sd[0] == pytest.approx((1 / 9 + 1 / 16) ** -0.5, rel=1e-5)


@pytest.mark.parametrize("is_plain", [False, True])
@pytest.mark.parametrize("upper", [np.inf, [2.0, 9, 9, 9]])
def test_what_the_data_cannot_see_is_named_and_the_rest_keeps_its_error(is_plain, upper):
    def product(x):
        residuals = (Y["fair"] - x[0] * x[1] - x[2] * T) / 0.5
        return float(residuals @ residuals) if is_plain else residuals

    found = at(product, [2.0, INTERCEPT / 2, SLOPE, 1.0], upper=upper, score="deviance")
    sd = found.parameters().sd
    assert np.isnan(sd[[0, 1, 3]]).all()
    assert sd[2] == pytest.approx(0.5 / math.sqrt(T @ T), rel=1e-4)
    along = pytest.approx({0: 1.0, 1: -INTERCEPT / 4}, rel=1e-2)
    assert combinations(found.source) == [{3: 1.0}, along]
    assert "moving a by 1, b by -0.7" in warnings(found)

    def amounts(rows):
        return np.transpose([rows[:, 0] * rows[:, 1], rows[:, 0], rows[:, 2] + rows[:, 3]])

    derived = found.derived(amounts, np.array([INTERCEPT, 2.0, SLOPE + 1])).sd
    assert derived[0] == pytest.approx(0.5 / math.sqrt(len(T)), rel=1e-2)
    assert np.isnan(derived[1:]).all()


def test_an_error_wider_than_the_bounds_is_no_interval():
    found = at(lambda x: Y["fair"] - x[0] - (SLOPE + 1e-4 * x[1]) * T, [INTERCEPT, 0], -9, 9)
    assert np.isnan(found.parameters().lower).tolist() == [False, True]
    assert "do not determine b" in warnings(found)


def test_a_score_that_nothing_moves_has_no_intervals():
    assert np.isnan(at(lambda x: 3.0, [1.0, 2.0]).parameters().sd).all()


def test_a_parameter_on_a_bound_is_held_and_never_moved_beyond_it():
    def bounded(x):
        assert x[1] <= 1
        return Y["fair"] - x[0] - x[1] * T

    found = at(bounded, [INTERCEPT, 1.0], upper=[9, 1])
    sd = found.parameters().sd
    assert sd[0] == pytest.approx((Y["fair"] - T).std(ddof=1) / math.sqrt(len(T)))
    assert np.isnan(sd[1])
    assert "on a bound, where curvature gives no interval: b" in warnings(found)


def test_a_saddle_across_a_bound_leaves_the_other_error_alone():
    found = at(lambda x: 9 * x[0] + x @ x / 2 + 3 * x[0] * x[1], [0.0, 0.0], lower=[0, -9])
    assert found.parameters().sd == pytest.approx([np.nan, 1], rel=1e-5, nan_ok=True)


def test_a_wall_that_the_fit_touches_does_not_narrow_the_interval():
    def walled(x):
        return {"data": Y["fair"] - x[0] - x[1] * T, "wall": np.maximum(x[1:] - SLOPE, 0)}

    wall = Component("wall", 1e8, residual_count=1, is_penalty=True)
    components = (Component("data", residual_count=len(T)), wall)
    found = at(walled, [INTERCEPT, SLOPE], components=components)
    assert found.parameters().sd[1] == pytest.approx(slope_error(Y["fair"]))
    assert "lies against wall" in warnings(found)


def test_a_cliff_beside_the_point_is_explained():
    with pytest.raises(RunError, match=r"not finite .* when b moves"):
        at(lambda x: np.sqrt(x), [1.0, 0.0])


@pytest.mark.parametrize(
    ("line", "fitted"), [("fixedslopeloglinearfit\nslope 1", 3), ("loglinearfit", 6)]
)
def test_the_lines_of_a_survey_use_up_degrees_of_freedom(tmp_path, line, fitted):
    small_stock.write(tmp_path, lambda year, age: 1 + (year * age % 7 - 3) / 20)
    likelihood = tmp_path / "likelihood"
    text = likelihood.read_text()
    likelihood.write_text(text.replace("fixedloglinearfit\nslope 1\nintercept 0", line))
    model = load_gadget_objective(tmp_path, tmp_path / "start", None, 1)
    given = replace(model.parameters, free=np.array(model.parameters.names) == "rec2005")
    survey = method_for(model, Setup(given, model.components)).source.measured["survey"]
    # Three ages in twelve years, with a line for each age, and one free parameter.
    assert survey.freedom == pytest.approx(36 - fitted - 1)


def test_intervals_cover_the_truth_95_times_in_100_synthetic_replicates(tmp_path):
    random, plan = np.random.default_rng(1), plan_from_sections([Section("lm", "test", [])])
    truth = {f"rec{year}": value for year, value in small_stock.RECRUITS.items()}
    truth["harvest"] = small_stock.HARVEST
    fishing = -math.log(1 - small_stock.HARVEST)
    by_year = small_stock.numbers()
    # At a year's start the fish have aged, and its recruits have not come yet.
    biomass = {y + 1: 1e4 * small_stock.WEIGHT * sum(by_year[y].values()) for y in by_year}
    covered = {"parameters": [], "biomass": [], "fishing_mortality": []}
    for _ in range(100):
        small_stock.write(tmp_path, lambda year, age: random.lognormal(0, 0.2))
        loaded = load_gadget_objective(tmp_path, tmp_path / "start", None, 1)
        model = GadgetFish(loaded.model, loaded.parameters)
        fit = Fit(model, plan, seed=1, width=1)
        run_fits(lambda fit=fit: [fit], Evaluator())
        setup = Setup(replace(model.parameters, values=fit.best.point), model.components)
        method = method_for(model, setup)
        found, true = method.parameters(), [truth[name] for name in model.parameters.names]
        covered["parameters"] += list((found.lower <= true) & (true <= found.upper))
        bands = stock_bands(Evaluator(), model, setup, method).files["stock_intervals.csv"]
        for _, quantity, year, _, _, lower, upper in bands.rows:
            if quantity in covered and year > small_stock.FIRST:
                value = biomass[year] if quantity == "biomass" else fishing
                covered[quantity].append(lower <= value <= upper)
    shares = {name: np.mean(hits) for name, hits in covered.items()}
    print("Covered:", shares)
    assert shares["parameters"] == pytest.approx(0.95, abs=0.02)
    assert shares["biomass"] == pytest.approx(0.95, abs=0.03)
    assert 0.89 <= shares["fishing_mortality"] <= 0.99
