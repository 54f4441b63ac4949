import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin import examples
from paramin.errors import InputError
from paramin.fisheries.age_loading import load_age_objective
from paramin.fisheries.futures import future_of
from paramin.fisheries.futures.base import Outlook
from paramin.fisheries.futures.gadget_extension import extended
from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin.fisheries.projection import Projection, Scenario, project
from paramin.fisheries.recruitment import fitted_beverton_holt, recruitment_of
from paramin.parallel.evaluator import Evaluator
from paramin_core.model import Model
from paramin_core.outputs import simulate
from tests.support.age_models import CATCH_AT_AGE, SORFJORD, load, point_with
from tests.support.steady_gadget import steady_gadget


def projected(objective, scenarios, kind="constant", point=None, replicates=1, **outlook):
    outlook = Outlook(**{"years": 8} | outlook)
    future = future_of(objective, objective.parameters.values if point is None else point, outlook)
    scenarios = scenarios or [Scenario(future.past.recent_fishing_mortality)]
    recruitment = recruitment_of(future, outlook, kind)
    return project(future, scenarios, recruitment, replicates, 1, Evaluator())


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    def load_example(name, short=True):
        folder = tmp_path_factory.mktemp(name)
        examples.write(name, folder, short=short)
        if (folder / "main").exists():
            return load_gadget_objective(folder, folder / "params.true", None, 1)
        return load_age_objective(folder, folder / "params.true")

    return load_example


@pytest.mark.parametrize("last_step", [1, 2])
@pytest.mark.parametrize(("spawns", "kind"), [(False, "constant"), (True, "spawners")])
def test_a_gadget_projection_equals_the_model_written_for_more_years(
    tmp_path, last_step, spawns, kind
):
    short = steady_gadget(tmp_path / "short", 2004, last_step, spawns=spawns)
    long = steady_gadget(tmp_path / "long", 2012, spawns=spawns)
    expected = simulate(long.model, long.parameters.values).tables["yearly"]
    result = projected(short, None, kind)
    assert result.years == range(2005, 2013)
    columns = {"yield": "catch", "recruitment": "recruits"}
    if not spawns:
        columns["spawning_biomass"] = "biomass"
    for quantity in result.quantities:
        wanted = expected[columns.get(quantity, quantity)][5:]
        np.testing.assert_allclose(result.of(quantity)[0, 0], wanted, rtol=1e-6)


def test_constant_recruits_take_the_place_of_spawning(tmp_path):
    objective = steady_gadget(tmp_path, 2004, spawns=True)
    past = simulate(objective.model, objective.parameters.values).tables["yearly"]
    result = projected(objective, [Scenario(0), Scenario(1)], recruit_years=(2001, 2002))
    np.testing.assert_allclose(result.of("recruitment"), past["recruits"][1:3].mean())


@pytest.mark.parametrize("name", ["greenland-cod", "sorfjord", "two-area-cod", "arctic-cod"])
def test_every_kind_of_model_fishes_as_it_is_told(example, name):
    objective = example(name)
    light = projected(objective, [Scenario(0), Scenario(0.2)])
    assert not light.of("yield")[0].any()
    np.testing.assert_allclose(light.of("fishing_mortality")[1], 0.2, rtol=0.02)
    assert (light.of("biomass")[1, 0, 1:] < light.of("biomass")[0, 0, 1:]).all()

    catch, trigger = light.of("yield")[1].min(), 2 * light.of("spawning_biomass").max()
    result = projected(objective, [Scenario(catch=catch), Scenario(0.4, trigger)])
    np.testing.assert_allclose(result.of("yield")[0], catch, rtol=1e-8)
    by_rule = 0.4 * result.of("spawning_biomass")[1] / trigger
    np.testing.assert_allclose(result.of("fishing_mortality")[1], by_rule, rtol=0.02)
    assert not list(result.misses())


def test_a_catch_that_is_not_there_is_reported(tmp_path):
    result = projected(load(tmp_path, CATCH_AT_AGE), [Scenario(catch=1e9)])
    assert "could not be taken in full in 100.0%" in next(result.misses())
    assert (result.of("yield") < result.of("biomass")).all()


def test_a_catch_at_age_projection_equals_the_model_with_those_landings(tmp_path):
    short = load(tmp_path / "short", CATCH_AT_AGE, ("landings.csv", "2002,120", "2002,0"))
    long = load(
        tmp_path / "long",
        CATCH_AT_AGE,
        ("landings.csv", "2002,120", "2002,0\n2003,70\n2004,70"),
        ("weights.csv", "2002,", "2003,1,2,4\n2004,1,2,4\n2002,"),
    )
    expected = long.model.yearly(long.parameters.values)
    result = projected(short, [Scenario(catch=70)], years=2)
    for quantity in ("biomass", "fishing_mortality"):
        np.testing.assert_allclose(result.of(quantity)[0, 0], expected[quantity][3:])


def test_a_sorfjord_projection_equals_the_model_with_more_years(tmp_path):
    short = load(tmp_path / "short", SORFJORD)
    long = load(tmp_path / "long", SORFJORD, ("model.toml", "2001", "2004"))
    expected = long.model.yearly(long.parameters.values)
    result = projected(short, [Scenario(0.1)], years=3)
    np.testing.assert_allclose(result.of("biomass")[0, 0], expected["biomass"][2:])
    np.testing.assert_allclose(result.of("yield")[0, 0], expected["catch"][2:])


def test_resampled_recruits_are_those_of_the_chosen_years_in_every_scenario(tmp_path):
    objective = load(tmp_path, CATCH_AT_AGE)
    point = point_with(
        objective, {"recruits.2000": 900, "recruits.2001": 300, "recruits.2002": 700}
    )
    scenarios = [Scenario(0), Scenario(1)]
    result = projected(objective, scenarios, "resample", point, 50, recruit_years=(2001, 2002))
    recruits = result.of("recruitment")
    assert np.unique(recruits.round(6)).tolist() == [300, 700]
    assert recruits.mean() == pytest.approx(500, abs=30)
    assert (recruits[0] == recruits[1]).all()


@given(st.floats(1, 1e9), st.floats(0.3, 30))
def test_a_beverton_holt_curve_is_recovered_from_its_own_points(most, half):
    spawners = np.array([1.0, 2, 5, 10])
    curve = fitted_beverton_holt(spawners, most * spawners / (half + spawners))
    assert (curve.most, curve.half) == pytest.approx((most, half), rel=1e-3)


def test_risk_counts_the_replicates_below_the_limit():
    spawners = np.array([[9, 4, 9], [9, 9, 9], [9, 9, 4], [9, 9, 9]], dtype=float)
    result = Projection([Scenario()], range(3), ["spawning_biomass"], spawners[None, ..., None])
    assert [row[3:] for row in result.risk(5).rows] == [(0, 0), (0.25, 0.25), (0.25, 0.5)]


def test_sorfjord_behaves_as_in_the_paper(example):
    objective, scenarios = example("sorfjord", False), [Scenario(f) for f in (0.2, 0.4, 0.6, 1)]
    constant, internal = (
        projected(objective, scenarios, kind, years=31) for kind in ("constant", "spawners")
    )
    np.testing.assert_allclose(internal.of("recruitment"), 15 * internal.of("spawning_biomass"))
    falls = []
    for result in (constant, internal):
        means = {name: result.of(name).mean(axis=(1, 2)) for name in result.quantities}
        for name in ("spawning_biomass", "cannibalism_age_1", "cannibalism_age_2"):
            assert (np.diff(means[name]) < 0).all()
        assert (np.diff(means["yield"][:3]) > 0).all()
        falls.append(1 - means["biomass"][-1] / means["biomass"][0])
    assert 0 < falls[0] < falls[1]


def test_one_of_several_populations_must_be_chosen(example):
    objective = example("cod-shrimp")
    with pytest.raises(InputError, match=r"several populations, so choose one: --stock \w"):
        projected(objective, None)
    with pytest.raises(InputError, match="no stock 'hake'"):
        projected(objective, None, stocks=("hake",))


def test_years_of_surveys_alone_do_not_set_the_pattern_of_fishing():
    years, mortality = np.arange(2000, 2007), np.array([math.nan, 0.5, 0.4, 0.6, 0.5, 1e-4, 1e-4])
    assert years[Outlook(1).fished(years, mortality)].tolist() == [2002, 2003, 2004]
    with pytest.raises(InputError, match="not fished"):
        Outlook(1, fishing_years=(1990, 2000)).fished(years, mortality)


def test_adding_years_leaves_the_past_of_every_reference_model_alone(shared):
    refused = []
    for folder in sorted(path.parent for path in shared.glob("conformance/*/main")):
        objective = load_gadget_objective(folder, folder / "params.1", None, 1)
        try:
            longer = Model(extended(objective.model.spec, 2))
        except InputError as error:
            refused.append(str(error))
            continue
        point, steps = objective.parameters.values, objective.model.spec.time.step_count
        before, after = (
            [
                sum(x.biomass.sum() for x in model.tables.named.shoals.values())
                for _ in model.walk(point)
            ]
            for model in (objective.model, longer)
        )
        assert after[: 2 * steps] == pytest.approx(before, rel=1e-12), folder.name
        assert np.isfinite(after).all(), folder.name
    assert all("proglikelihood" in message for message in refused)
