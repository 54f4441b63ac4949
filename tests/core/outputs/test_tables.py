import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paramin_core.gadget.parameters import read_parameters
from paramin_core.gadget.read import read_model
from paramin_core.model import Model
from paramin_core.outputs import TABLES, simulate
from tests.conftest import SHARED
from tests.core.gadget import sample

VALUES = {"linf": 50, "k": 0.3, "beta": 1, "m": 1, "init": 1, "rec": 1, "l50": 25}


def outputs(*edits, **values):
    spec = sample.model(*edits)
    point = np.array([(VALUES | values)[switch.name] for switch in spec.switches], dtype=float)
    return simulate(Model(spec), point, TABLES)


def pick(table, column, **labels):
    wanted = [table[name] == label for name, label in labels.items()]
    return table[column][np.logical_and.reduce(wanted)]


@pytest.fixture(scope="module")
def usual():
    return outputs()


def test_every_table_is_rectangular(usual):
    for table in (*usual.tables.values(), *usual.fitted.values(), usual.regressions):
        assert len({column.shape for column in table.values()}) == 1


def test_a_year_starts_with_the_fish_of_the_initial_file(usual):
    def adult(column):
        return pick(usual.tables["yearly"], column, stock="adult", year=2000)

    biomass = 5000 * 0.35 + 4000 * 0.5 + 3000 * 0.75
    assert adult("number") == pytest.approx(12_000)
    assert adult("biomass") == pytest.approx(biomass)
    assert adult("spawning_biomass") == pytest.approx(0.5 * biomass)
    at = {"stock": "adult", "year": 2000, "step": 1, "area": 2, "age": 5}
    assert pick(usual.tables["at_age"], "mean_length", **at) == pytest.approx(42.5)


def test_spawning_biomass_follows_maturity_where_nothing_spawns():
    yearly = outputs(("Stocks/adult", "doesspawn 1\nspawnfile spawning", "doesspawn 0")).tables[
        "yearly"
    ]
    assert (pick(yearly, "spawning_biomass", stock="young") == 0).all()
    assert np.isnan(pick(yearly, "spawning_biomass", stock="hunter")).all()
    whole = pick(yearly, "biomass", stock="adult")
    assert pick(yearly, "spawning_biomass", stock="adult") == pytest.approx(whole)
    assert pick(yearly, "recruits", stock="young") == pytest.approx([10_000, 20_000])


@settings(max_examples=10)
@given(l50=st.floats(10, 40), init=st.floats(0.5, 10))
def test_a_total_fleet_lands_its_amounts_in_every_table(l50, init):
    tables = outputs(l50=l50, init=init).tables
    for name in ("removals", "consumption", "diet"):
        assert pick(tables[name], "biomass", predator="trawl", year=2000).sum() == pytest.approx(
            150
        )
    assert pick(tables["yearly"], "catch", year=2001).sum() == pytest.approx(160)


def test_fishing_mortality_is_that_of_the_share_taken():
    edits = [("fleet.amounts", "2000 1 1 nets 1\n2000 1 2 trawl 0\n")]
    yearly = outputs(*edits).tables["yearly"]
    share = 0.1 * 0.5 * 0.5  # the multiplier, the suitability and half a year
    assert pick(yearly, "fishing_mortality", stock="adult") == pytest.approx(
        [-np.log(1 - share), 0]
    )
    assert pick(yearly, "catch_number", stock="adult") == pytest.approx([9000 * share, 0])
    assert (pick(yearly, "predation_mortality", stock="young") > 0).all()


def test_suitability_is_the_curve_of_the_fleet_file_on_every_run():
    spec = sample.model()
    model, point = Model(spec), np.array([VALUES[x.name] for x in spec.switches], dtype=float)
    for _ in range(2):
        table = simulate(model, point, ["suitability"]).tables["suitability"]
        lengths, found = (
            pick(table, name, predator="trawl", prey="adult") for name in ("length", "suitability")
        )
        assert len(lengths) == 8
        assert found == pytest.approx(1 / (1 + np.exp(-0.2 * (lengths - 25))))


def test_data_stand_beside_their_labels_and_residuals_give_the_scores(usual):
    catch, means, survey = (usual.fitted[name] for name in ("catch", "means", "survey"))
    cell = {"year": 2001, "area": "south", "age": "late", "min_length": 30}
    assert (pick(catch, "data", **cell), pick(catch, "observed", **cell)) == (12, 1)
    squares = [
        (catch["residual"] ** 2).sum(),
        (means["sample_size"] * means["residual"] ** 2).sum(),
        (survey["residual"] ** 2).sum(),
    ]
    assert squares == pytest.approx(usual.scores[2:5])
    assert pick(usual.step_scores, "score", component="catch").sum() == pytest.approx(squares[0])


def test_the_yearly_table_is_the_sum_of_the_finer_ones(usual):
    yearly, tables = usual.tables["yearly"], usual.tables
    for row, (stock, year) in enumerate(zip(yearly["stock"], yearly["year"], strict=True)):
        own, prey = {"stock": stock, "year": year}, {"prey": stock, "year": year}
        sums = {
            "number": pick(tables["population"], "number", step=1, **own),
            "biomass": pick(tables["population"], "biomass", step=1, **own),
            "recruits": pick(tables["recruitment"], "number", **own),
            "catch": pick(tables["consumption"], "biomass", kind="fleet", **prey),
            "catch_number": pick(tables["removals"], "number", kind="fleet", **prey),
            "eaten": pick(tables["consumption"], "biomass", kind="stock", **prey),
        }
        for name, cells in sums.items():
            assert yearly[name][row] == pytest.approx(cells.sum()), name


def test_an_unknown_table_is_named():
    with pytest.raises(ValueError, match="no table 'biomas'"):
        simulate(Model(sample.model()), np.ones(7), ["biomas"])


CASES = sorted(SHARED.glob("conformance/*/main"))


@pytest.mark.parametrize("main", CASES, ids=lambda main: main.parent.name)
def test_every_case_has_tables_whose_squares_are_its_sums_of_squares(main):
    spec = read_model(main.parent)
    point = read_parameters(main.with_name("params.1"), 0, spec.switches).values
    model = Model(spec)
    found = simulate(model, point, TABLES)
    assert found.scores.tolist() == model.evaluate(point[None])[0].tolist()
    for x, score in zip(spec.components, found.scores, strict=True):
        assert (x.name in found.fitted) == hasattr(x, "data")
        is_squares = getattr(x, "function", "") in ("sumofsquares", "stratified", "scsimple")
        if is_squares or x.type in ("catchinkilos", "migrationproportion"):
            assert np.nansum(found.fitted[x.name]["residual"] ** 2) == pytest.approx(score)
