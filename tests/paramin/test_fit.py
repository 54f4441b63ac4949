import math
from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from paramin import fit as fit_module
from paramin.fit import Fit, run_fits
from paramin.parallel.evaluator import Evaluator
from paramin.python_objective import FunctionObjective
from tests.support.toys import PLAN, Trace, box, toy_fit, traced, valley


class Counted:
    def __init__(self):
        self.calls = 0

    def __call__(self, x):
        self.calls += 1
        return valley(x)


def carried_on(fit, budget, function=valley):
    following = toy_fit(function, budget=budget)
    following.restore(fit.state(), fit.evaluations, fit.failed_evaluations, fit.best)
    return following


@given(st.integers(1, 130))
def test_a_fit_uses_exactly_its_budget(budget):
    function = Counted()
    fit = toy_fit(function, budget=budget)
    assert [row[0] for row in traced(fit)["fit"]] == list(range(1, budget + 1))
    assert function.calls <= budget
    assert "budget" in fit.stop_reason


@given(st.lists(st.integers(1, 130), min_size=1, max_size=3))
def test_raising_a_budget_equals_having_had_it_all_along(budgets):
    fit, rows = toy_fit(), []
    for budget in [*sorted(budgets), None]:
        fit = carried_on(fit, budget)
        rows += traced(fit).get("fit", [])
    assert rows == traced(toy_fit())["fit"]


def test_residuals_too_large_to_keep_are_left_out_and_change_no_digit(monkeypatch):
    monkeypatch.setattr(fit_module, "KEPT_RESIDUAL_BYTES", 0)
    fit = toy_fit(budget=62)
    rows = traced(fit)["fit"]
    assert fit.evaluations == 62
    assert fit.state()["batch"]["residuals"].size == 0
    assert rows + traced(carried_on(fit, None))["fit"] == traced(toy_fit())["fit"]


def test_the_best_point_is_the_first_with_the_lowest_total():
    fit = toy_fit()
    rows = traced(fit)["fit"]
    number, point, total, _ = min(rows, key=lambda row: row[2])
    assert (fit.best.evaluation, fit.best.point.tolist(), fit.best.score) == (number, point, total)
    totals = [row[2] for row in rows]
    assert [row[3] for row in rows] == [
        t < min(totals[:i], default=math.inf) for i, t in enumerate(totals)
    ]


def test_nan_and_overflow_score_infinity_and_are_counted():
    def treacherous(x):
        return math.nan if x[0] > 0 else math.exp(1000) if x[1] > 0 else float(x @ x)

    fit = toy_fit(treacherous)
    rows = traced(fit)["fit"]
    outside = [total for _, x, total, _ in rows if x[0] > 0 or x[1] > 0]
    assert set(outside) == {math.inf}
    assert fit.failed_evaluations == len(outside)
    assert fit.best.score < 3


def test_fits_side_by_side_get_the_digits_that_they_get_alone():
    def fits():
        return [toy_fit(name="a"), toy_fit(lambda x: x - 2, name="b", seed=8, width=3)]

    assert traced(*fits()) == {fit.name: traced(fit)[fit.name] for fit in fits()}


def test_a_fit_that_raises_does_not_sink_the_others():
    def brittle(x):
        return 1.0 if (x == -1).all() else [][0]

    broken, sound = toy_fit(brittle, name="broken"), toy_fit()
    assert traced(broken, sound)["fit"] == traced(toy_fit())["fit"]
    assert "test_fit.py" in broken.error
    assert "IndexError" in broken.error


def test_a_fit_can_start_from_the_result_of_another():
    fits = [toy_fit(name="first", budget=50)]

    def ready():
        if fits[0].stop_reason and len(fits) == 1:
            start = replace(box(), values=fits[0].best.point)
            fits.append(toy_fit(name="second", parameters=start))
        return fits

    trace = Trace()
    assert run_fits(ready, Evaluator(), [trace])
    assert trace.rows["second"][0][1] == fits[0].best.point.tolist()


def test_a_fit_has_its_own_weights_and_fixed_parameters():
    objective = FunctionObjective(lambda x: {"a": x, "b": x - 1}, box())
    weighted = (objective.components[0], replace(objective.components[1], weight=3.0))
    parameters = replace(box(), free=np.array([True, False, True]))
    fit = Fit(objective, PLAN, seed=1, width=2, parameters=parameters, components=weighted)
    traced(fit)
    np.testing.assert_allclose(fit.best.point, [0.75, -1, 0.75], atol=1e-5)
