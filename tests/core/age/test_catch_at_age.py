import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin.fisheries.age_loading import load_age_objective
from paramin_core.errors import ModelError
from tests.support.age_models import (
    CATCH_AT_AGE,
    load,
    point_with,
    scores_at,
    write_coleraine,
)

FLAT = {f"{gear}.{side}": 99 for gear in ("commercial", "spring") for side in ("left", "right")}
START = {"recruits.2000": 400, "initial.2": 200, "initial.3": 50, "spring.logq": -3, **FLAT}


def test_the_real_coleraine_run_is_reproduced(shared, tmp_path):
    objective = load_age_objective(write_coleraine(tmp_path, shared))
    numbers, rates = (
        np.loadtxt(tmp_path / f"expected_{name}.csv", delimiter=",", skiprows=1)[:, 1:]
        for name in ("numbers", "harvest_rate")
    )
    values = {f"initial.{age}": numbers[0, age - 1] for age in range(2, 11)}
    values |= {f"recruits.{year}": numbers[year - 1971, 0] for year in objective.years}
    values |= {"commercial.full": 5.32393, "commercial.left": 0.890819, "commercial.right": 15}
    values |= {"survey.full": 4.45519, "survey.left": 1.61629, "survey.right": 15}
    scores = scores_at(objective, point_with(objective, values | {"survey.logq": -7.88422}))

    stock = objective.model.stock
    np.testing.assert_allclose(stock.numbers[:, 1:], numbers[:, 1:], rtol=1e-4)
    np.testing.assert_allclose(stock.harvest_rate, rates[:, 0], rtol=1e-4)
    assert round(scores["commercial_ages"], 3) == -412.003
    assert round(scores["survey_ages"], 3) == -254.033
    assert scores["survey_index"] == pytest.approx(6.63272, abs=5e-6)


def test_the_first_year_follows_the_papers_equations(tmp_path):
    objective = load(tmp_path, CATCH_AT_AGE)
    outputs = objective.outputs(point_with(objective, START))
    vulnerable = (400 + 200 * 2 + 50 * 4) * math.exp(-0.1)
    survival = math.exp(-0.2) * (1 - 100 / vulnerable)
    assert outputs.tables["at_age"]["number"][4:6] == pytest.approx(
        [400 * survival, 250 * survival]
    )
    assert outputs.fitted["spring_index"]["fitted"][0] == pytest.approx(math.exp(-3) * vulnerable)
    ages = outputs.fitted["commercial_ages"]
    assert ages["year"].tolist() == [2000] * 3 + [2002] * 3
    assert ages["observed"][:3].tolist() == [0.25, 0.5, 0.25]
    assert ages["fitted"][:3] == pytest.approx(np.array([400, 200, 50]) / 650)


@given(st.floats(10, 1e4), st.floats(1, 3))
def test_squared_residuals_add_up_to_each_score(tmp_path_factory, recruits, full):
    objective = load(tmp_path_factory.getbasetemp() / "sums", CATCH_AT_AGE)
    point = point_with(objective, {"recruits.2001": recruits, "commercial.full": full})
    results = objective.evaluate(point[np.newaxis], residuals=True)
    ends = np.cumsum([component.residual_count for component in objective.components])
    squares = [part @ part for part in np.split(results.residuals[0], ends[:-1])]
    assert results.scores[0] == pytest.approx(squares)


def test_landings_beyond_the_stock_are_penalised_and_not_taken(tmp_path):
    objective = load(tmp_path, CATCH_AT_AGE, ("landings.csv", "2000,100", "2000,5000"))
    point = point_with(objective, START | {"recruits.2001": 1e4})
    available = 0.95 * 1000 * math.exp(-0.1)
    assert scores_at(objective, point)["understocking"] == pytest.approx(
        math.log(5000 / available) ** 2
    )
    assert objective.model.yearly(point)["catch"][0] == pytest.approx(available)


def test_an_unfished_steady_state_has_no_deviations_from_beverton_holt(tmp_path):
    objective = load(
        tmp_path,
        CATCH_AT_AGE,
        ("model.toml", "ages = [", 'recruitment = "beverton-holt"\nsigma_r = 0.8\nages = ['),
        ("landings.csv", "100\n2001,150", "0\n2001,0"),
    )
    left = math.exp(-0.2)
    steady = {"r0": 500, "initial.rate": 0, "initial.2": 500 * left}
    steady |= {"initial.3": 500 * left**2 / (1 - left)}
    steady |= {f"recruits.{year}": 500 for year in objective.years}
    assert scores_at(objective, point_with(objective, steady))["recruitment"] < 1e-20
    doubled = scores_at(objective, point_with(objective, steady | {"recruits.2002": 1000}))
    assert doubled["recruitment"] == pytest.approx(math.log(2) ** 2 / (2 * 0.8**2))


def test_sample_sizes_can_follow_the_landings(tmp_path):
    objective = load(tmp_path, CATCH_AT_AGE, ("model.toml", "= 40", "= [20, 100]"))
    assert objective.datasets[0].precision.tolist() == [20] * 3 + [100] * 3


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("model.toml", "catch-at-age", "vpa", r"model.toml:1: expected 'catch-at-age' or"),
        ("model.toml", "[1, 3]", "[1, 3", r"model.toml:\d: this is not valid TOML"),
        ("model.toml", "[1, 3]", "[3, 1]", r"model.toml:2: expected \[first, last\]"),
        ("model.toml", "[1, 3]", "[1, 4]", "weights.csv:1: expected a column for each age"),
        ("model.toml", "landings =", "landing =", "model.toml:3: .*'landing' a misspelling"),
        ("model.toml", "index.csv", "indx.csv", "model.toml:11: .*did you mean 'index.csv'"),
        ("model.toml", "= 40", "= -1", "model.toml:8: expected a number above 0"),
        ("model.toml", "= 40", "= 40\ntimng = 1", "model.toml:9: the key 'timng' has no meaning"),
        ("model.toml", "= 40", "= 40\n[likelihood]\nspring_indx = 2", ":10: .*'spring_index'"),
        ("landings.csv", "2001,150\n", "", "landings.csv:1: there is no row for year 2001"),
        ("landings.csv", "2001,150", "2001,", "landings.csv:3: .*found nothing"),
        ("landings.csv", "2001", "2000", "landings.csv:3: year 2000 is already given on line 2"),
        ("ages.csv", "10,20", "10,", "ages.csv:2: .* in the column 2, found nothing"),
        ("index.csv", "2002", "2003", "index.csv:4: .*from 2000 to 2002"),
        ("index.csv", "50", "0", "index.csv:2: expected 'index' above 0"),
    ],
)
def test_a_mistake_is_refused_at_its_line(tmp_path, file, old, new, message):
    with pytest.raises(ModelError, match=message):
        load(tmp_path, CATCH_AT_AGE, (file, old, new))
