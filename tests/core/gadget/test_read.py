import pickle

import pytest

from paramin_core import limits
from paramin_core.gadget.arithmetic import evaluate
from paramin_core.gadget.read import read_model
from paramin_core.gadget.spec import Constant, Regression, StockVariable
from tests.core.gadget.sample import meaning, model, write


def component(spec, name):
    return next(one for one in spec.components if one.name == name)


def test_every_reference_model_is_read_and_has_the_switches_of_its_parameter_file(shared):
    folders = [
        path.parent for path in shared.glob("*/*/expected.tsv") if (path.parent / "main").exists()
    ]
    assert folders
    for folder in folders:
        rows = [line.split() for line in (folder / "params.1").read_text().splitlines()]
        given = {row[0].lower() for row in rows if row and row[0][0] != ";"} - {"switch"}
        assert set(read_model(folder).switch_index) == given, folder.name


def test_switches_come_in_the_order_that_gadget_writes_them():
    switches = model().switches
    assert [s.name for s in switches] == ["linf", "k", "beta", "m", "init", "rec", "l50"]
    assert (switches[1].initial, str(switches[1].where)) == (0.3, "Stocks/young:12")


def test_references_become_indices_with_food_and_fleets_after_the_stocks():
    spec = model()
    diet = [spec.preys[line.prey].name for line in spec.stocks[2].predator.suitabilities]
    assert diet == ["young", "krill"]
    assert [predator.name for predator in spec.predators[3:]] == ["trawl", "nets"]
    assert spec.fleets[1].amounts == {(1, 0): Constant(1.0)}


def test_data_rows_keep_their_order_with_steps_counted_from_zero():
    rows = component(model(), "catch").data
    assert rows.step.tolist() == [2, 2, 0, 0]
    assert rows.sampled_steps.tolist() == [2, 0]
    assert rows.area.tolist() == [0, 1, 0, 1]
    assert rows.labels.tolist() == [[0, 0], [1, 1], [1, 1], [0, 0]]
    assert rows.values.ravel().tolist() == [30, 12, 20, 8]


def test_dropped_rows_are_counted_by_reason():
    extra = "1999 1 north early small 1\n2002 1 north early small 1\n2000 1 nort early small 1\n"
    spec = model(("catch.data", "2000 1 north", extra + "2000 1 north"))
    assert len(component(spec, "catch").data) == 4
    assert [str(notice) for notice in spec.notices if notice.kind == "dropped-rows"] == [
        "catch.data:3: 'catch' drops 2 rows, starting here: dated outside the model's time",
        "catch.data:5: 'catch' drops this row: areas.agg has no area 'nort' "
        "(did you mean 'north'?)",
    ]


def test_later_areas_get_the_temperature_of_the_next_step_as_in_gadget():
    dates = ["2000 1", "2000 2", "2001 1", "2001 2"]
    rows = "".join(f"{date} 1 {n}\n{date} 2 {n}0\n" for n, date in enumerate(dates, 1))
    spec = model(("area", "areas 1 2\nsize 1 1\ntemperature\n" + rows))
    assert spec.areas.temperature.T.tolist() == [[1, 2, 3, 4], [20, 30, 40, 0]]


def test_missing_migration_ratios_are_one_minus_the_rest():
    migration = model().stocks[0].migration
    entries = [[evaluate(entry) for entry in row] for row in migration.matrices[0].entries]
    assert entries == [[0.75, 0], [0.25, 1]]
    assert migration.schedule.tolist() == [-1, 0, -1, 0]


def test_initial_factors_shift_when_the_block_starts_below_the_stock():
    spec = model(
        ("Stocks/hunter", "initialconditions\nminage 2", "initialconditions\nminage 1"),
        ("hunter.init", "1 1 7 1 50 5 1 3\n2 1 8 1 55 5 1 3\n3 1 9 1 62 5 1 3\n"),
    )
    cohorts = spec.stocks[2].initial.normal
    assert [(c.age, evaluate(c.factor), evaluate(c.mean_length)) for c in cohorts] == [
        (2, 7, 55),
        (3, 8, 62),
    ]


def test_a_word_in_a_variables_place_names_a_file():
    by_time = model().stocks[0].natural_mortality[1]
    assert (by_time.steps, by_time.multiplier) == ((0, 2), Constant(0.5))
    by_stock = model(("m.var", "m stockdata biomass 0 hunter adult")).stocks[0].natural_mortality[1]
    assert by_stock == StockVariable(Constant(1.0), False, (1, 2), by_stock.where)


def test_a_suitability_for_an_unknown_prey_is_left_out_with_its_switches():
    spec = model(("fleets", "young function", "yuong function constant #lost\nyoung function"))
    assert len(spec.fleets[0].suitabilities) == 2
    assert "lost" not in spec.switch_index
    assert any("'yuong' (did you mean 'young'?)" in notice.message for notice in spec.notices)


def test_older_spellings_mean_the_same():
    old = model(
        ("main", "printfiles", "printfile"),
        ("fleets", "[component]", "[fleetcomponent]"),
        ("fleets", "exponentiall50", "expsuitfuncl50"),
        ("food", "amount ", "amounts "),
        ("Stocks/young", "initialconditions", "initialconditions numbers"),
        ("Stocks/young", "normalcondfile", "initstockfile"),
        ("Stocks/young", "normalparamfile", "renewaldatafile"),
        ("maturity", "maturestocksandratios", "nameofmaturestocksandratio"),
        ("spawning", "spawnsteps", "spawnstep"),
        ("likelihood", "lengthnostddev", "lengthnovar"),
    )
    assert meaning(old) == meaning(model())


@pytest.mark.parametrize(
    ("fit", "expected"),
    [
        ("linearfit", Regression(False, False, None, None)),
        ("fixedinterceptloglinearfit intercept -2", Regression(True, False, None, -2)),
        ("fixedlinearfit slope 2 intercept 3", Regression(False, False, 2, 3)),
    ],
)
def test_a_fit_type_says_what_is_fixed(fit, expected):
    spec = model(("likelihood", "fixedslopeloglinearfit\nslope 1", fit))
    assert component(spec, "survey").regression == expected


def test_a_printer_runs_on_the_union_of_its_dates():
    assert model().printers[0].steps == (0, 1, 3)


def test_rand_follows_the_seed(tmp_path):
    write(tmp_path)
    (tmp_path / "maturity").write_text("maturestocksandratios adult (rand ) coefficients 1 1 1 1")
    draws = [read_model(tmp_path, seed=s).stocks[0].maturity.targets[0].ratio for s in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2]


def test_a_model_can_be_read_again_from_its_recorded_bytes_and_sent_to_another_rank(tmp_path):
    spec = read_model(write(tmp_path))
    assert spec.files["time"] == (tmp_path / "time").read_bytes()
    assert "params" not in spec.files
    assert meaning(read_model("elsewhere", saved=spec.files)) == meaning(spec)
    assert meaning(pickle.loads(pickle.dumps(spec))) == meaning(spec)


def test_a_formula_as_deep_as_the_limit_allows_can_be_used_and_sent():
    depth = limits.FORMULA_DEPTH
    spec = model(("Stocks/young", "(* 10 #beta)", "(+ 1 " * depth + "#beta" + ")" * depth))
    beta = pickle.loads(pickle.dumps(spec)).stocks[0].growth.beta
    assert evaluate(beta) == depth + 1
    assert beta in {spec.stocks[0].growth.beta}


def test_a_last_group_that_overshoots_the_stock_by_less_than_dl_keeps_its_fish():
    overshoot = "Stocks/young", "maxlength 50\nnormalcondfile", "maxlength 52\nnormalcondfile"
    assert meaning(model(overshoot)) == meaning(model())
