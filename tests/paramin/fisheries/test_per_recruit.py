import csv
import math

import numpy as np
import pytest

from paramin.fisheries.futures.base import Outlook, Selection
from paramin.fisheries.per_recruit import Curve, curve_of_model
from paramin_core.age.cohort import PerRecruit
from tests.support.age_models import CATCH_AT_AGE, load, point_with
from tests.support.steady_gadget import steady_gadget


@pytest.fixture
def cod_table(paramin, project):
    assert paramin("ypr", "--example", "--out", "cod")[0] == 0

    def read(name, *options):
        assert paramin("ypr", "cod/ypr.toml", "--out", "out", *options)[0] == 0
        with (project.folder / "out" / name).open() as file:
            return list(csv.DictReader(file))

    return read


def test_the_three_models_give_table_4_of_kvamme_and_bogstad(cod_table):
    rows = cod_table("ypr-points.csv", "--ages", "5-10", "--f", "0")
    annual, quarterly, length = (
        [float(row[name]) for name in ("f", "mean_f", "yield")] for row in rows[::2]
    )
    assert annual[0] == pytest.approx(0.295, abs=0.0025)  # The paper's grid has steps of 0.005.
    assert [round(value, 2) for value in annual[1:]] == [0.22, 1.35]
    assert quarterly == pytest.approx([0.290, 0.23, 1.44], rel=0.05)
    assert length == pytest.approx([0.245, 0.18, 1.42], rel=0.06)


def test_weight_at_age_falls_as_fishing_rises_only_with_length_structure(cod_table):
    rows = cod_table("ypr-at-age.csv", "--a50", "7", "--f", "0,0.3,0.6,1.4")
    weights = {
        method: [float(x["weight"]) for x in rows if (x["method"], x["age"]) == (method, "10")]
        for method in ("quarterly", "length")
    }
    assert weights["quarterly"] == [7.12] * 4
    assert weights["length"][0] == pytest.approx(7.21, rel=0.02)
    assert (np.diff(weights["length"]) < 0).all()


def curve_with(catch):
    return Curve("", 0, 0, range(1), lambda f: PerRecruit(catch(f), 0, 0, np.zeros(1), np.zeros(1)))


def test_reference_points_match_their_closed_forms():
    assert curve_with(lambda f: f * math.exp(-f / 0.37)).f_max() == pytest.approx(0.37, abs=1e-3)
    rising = curve_with(lambda f: f / (f + 0.2))
    assert rising.f_01() == pytest.approx(0.2 * (math.sqrt(10) - 1), abs=1e-3)
    assert math.isnan(rising.f_max())


def test_a_fitted_catch_at_age_model_gives_the_sum_over_its_ages(tmp_path):
    objective = load(tmp_path, CATCH_AT_AGE)
    point = point_with(objective, {"commercial.left": 99, "commercial.right": 99})
    result = curve_of_model(objective, point, Outlook(0), []).at(0.3)
    left = math.exp(-0.5)
    biomass = 1 + 2 * left + 4 * left**2 / (1 - left)
    assert result.biomass == pytest.approx(biomass, rel=1e-5)
    assert result.catch == pytest.approx(biomass * math.exp(-0.1) * (1 - math.exp(-0.3)), rel=1e-5)


def test_a50_is_the_age_that_a_catch_at_age_fleet_half_selects(tmp_path):
    objective = load(tmp_path, CATCH_AT_AGE)
    point = point_with(objective, {"commercial.right": 99})
    outlook = Outlook(0, selection=Selection(a50=1))
    taken = -np.expm1(-curve_of_model(objective, point, outlook, []).at(0.3).mortality_at_age)
    assert taken[0] / taken[2] == pytest.approx(0.5)


def test_a_gadget_model_given_its_own_selection_anew_has_the_same_yield(tmp_path):
    objective = steady_gadget(tmp_path, 2004)
    fitted, same, later = (
        curve_of_model(objective, objective.parameters.values, Outlook(0, selection=x), []).at(0.4)
        for x in (None, Selection(l50=20, width=2 * math.log(3)), Selection(a50=4))
    )
    assert same.catch == pytest.approx(fitted.catch, rel=1e-5)
    assert later.spawning_biomass > 1.2 * fitted.spawning_biomass
