import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin.objective import Parameters
from paramin.studies.findings import table
from paramin.studies.starts import anywhere, jittered
from tests.support import lines
from tests.support.studies import column, point, rows

SQUARES = np.sum(lines.T**2)


@pytest.fixture
def study(succeed, tmp_path):
    def run(function, options):
        succeed(f"fit lines.py:{function} --params ab --out fitted")
        name, _, rest = options.partition(" ")
        return tmp_path / "out", succeed(f"study {name} fitted --out out {rest}")

    return run


def line_through(*weights):
    slope, intercept = np.polyfit(lines.T, np.average(list(lines.Y.values()), 0, weights), 1)
    return pytest.approx({"a": intercept, "b": slope})


def test_random_starts_find_both_wells(study):
    out, _ = study("wells", "starts --random --count 12")
    optima = rows(out / "optima.csv")
    grid = np.linspace(-1.1, -0.9, 20001)
    upper_well = np.min(9 * (grid**2 - 1) ** 2 + (grid - 1) ** 2 / 10)
    assert [float(row["score"]) for row in optima] == pytest.approx([0, upper_well], abs=1e-6)
    assert sum(int(row["fits"]) for row in optima) == 13
    (spread,) = rows(out / "spread.csv", parameter="a")
    assert [float(spread[end]) for end in ("least", "greatest")] == pytest.approx([-1, 1], abs=0.01)
    assert rows(out / "components.csv")[0]["component"] == "'=wells"


def test_jittered_starts_agree_on_a_single_optimum(study):
    out, _ = study("lines", "starts --count 4")
    assert [row["fits"] for row in rows(out / "optima.csv")] == ["5"]
    assert point(out, "start 3") == line_through(1, 1, 1)


def test_sensitivity_doubles_lowers_and_drops_each_data_set(study):
    out, _ = study("lines", "sensitivity")
    assert len(rows(out / "fits.csv")) == 1 + 3 * 3
    assert point(out, "fine x2") == line_through(2, 1, 1)
    assert point(out, "fair x0.125") == line_through(1, 0.125, 1)
    assert point(out, "rough dropped") == line_through(1, 1, 0)
    changes = column(out / "sensitivity.csv", "component", "change", fit="rough dropped")
    assert changes["fine"] < 0 < changes["rough"]


def test_sensitivity_fixes_parameters_and_runs_scenarios(study, tmp_path):
    (tmp_path / "narrow").write_text("switch value lower upper optimise\na 1 -10 10 1\nb 0 0 1 1\n")
    (tmp_path / "scenarios").write_text(
        "[[scenario]]\nname = 'only fine'\nweights = { '*' = 0, fine = 1 }\n"
        "[[scenario]]\nname = 'other'\nmodel = 'lines.py:line'\nparams = 'narrow'\n"
    )
    out, _ = study("lines", "sensitivity --parameter b --scenarios scenarios")
    base = point(out, "base")
    assert point(out, "b +10%") == pytest.approx(base | {"b": 1.1 * base["b"]})
    assert point(out, "b -10%") == pytest.approx(base | {"b": 0.9 * base["b"]})
    assert point(out, "only fine") == line_through(1, 0, 0)
    assert point(out, "other") == pytest.approx({"a": lines.Y["fair"].mean(), "b": 1})


def test_the_profile_of_a_slope_is_a_parabola_in_each_component(study):
    out, _ = study("lines", "profile --parameter b --range 1,3 --points 5")
    best = point(out, "base")["b"]
    for name, y in lines.Y.items():
        own = np.polyfit(lines.T, y, 1)[0]
        rises = column(out / "profile.csv", "value", "rise", component=name)
        assert len(rises) == 6
        for value, rise in rises.items():
            expected = SQUARES * ((float(value) - own) ** 2 - (best - own) ** 2)
            assert rise == pytest.approx(expected, abs=1e-3)


def test_the_only_free_parameter_can_be_profiled(succeed, tmp_path):
    succeed("fit lines.py:line --params ab --fix a --out fitted")
    succeed("study profile fitted --parameter b --values 0,4 --out out")
    scores = column(tmp_path / "out/fits.csv", "fit", "score")
    assert scores["b = 4.0"] == pytest.approx(np.sum(lines.line([1, 4]) ** 2))


def test_the_bootstrap_gives_the_standard_errors_of_a_regression(study):
    out, _ = study("line", "bootstrap --count 100 --level 0.8")
    for name, error in {"a": 0.5 / 400**0.5, "b": 0.5 / SQUARES**0.5}.items():
        (row,) = rows(out / "intervals.csv", parameter=name)
        assert float(row["sd"]) == pytest.approx(error, rel=0.25)
        assert float(row["upper"]) - float(row["lower"]) == pytest.approx(2.563 * error, rel=0.3)
        assert float(row["mean"]) == pytest.approx(float(row["estimate"]), abs=0.4 * error)


def test_the_bootstrap_names_a_parameter_that_no_data_move(study, tmp_path):
    (tmp_path / "ab").write_text((tmp_path / "ab").read_text() + "idle 1 0 2 1\n")
    _, printed = study("line", "bootstrap --count 3")
    assert "do not show certainty: idle\n" in printed


def test_a_study_keeps_the_weights_of_a_reweighting(succeed, tmp_path):
    succeed("reweight lines.py:lines --params ab --out fitted")
    succeed("study starts fitted --count 1 --out out")
    used = column(tmp_path / "out/components.csv", "component", "weight", fit="start 1")
    assert used == column(tmp_path / "fitted/weights.tsv", "component", "weight")


def test_a_run_that_had_not_converged_is_pointed_out(succeed):
    succeed("fit lines.py:lines --params ab --out fitted --max-evals 2")
    assert "had not converged" in succeed("study starts fitted --count 1 --out out")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("profile fitted --parameter c", "no parameter matches 'c'"),
        ("profile fitted --parameter *", "expected one, but 2 match"),
        ("profile fitted --parameter a --values 1,11", "expected a within its bounds"),
        ("profile fitted --parameter a --range 1", "expected two numbers"),
        ("sensitivity fitted --component fien", "did you mean 'fine'"),
        ("sensitivity fitted --parameter c", "no parameter matches 'c'"),
        ("sensitivity fitted --factors=-1", "expected 0 or more"),
        ("sensitivity fitted --scenarios none", "no such file"),
        ("retro fitted", "needs a model of fish"),
        ("perturb fitted", "needs a model of fish"),
        ("bootstrap fitted", "prior has no residuals"),
        ("starts nowhere", "expected the folder of a run"),
    ],
)
def test_mistakes_are_refused_before_any_work(succeed, refusal, command, message):
    succeed("fit lines.py:mixed --params ab --out fitted --max-evals 5")
    assert message in refusal(f"study {command}")


def test_a_study_refuses_a_changed_model_and_never_writes_into_the_fitted_run(
    succeed, refusal, paramin, project
):
    succeed("fit lines.py:lines --params ab --out run")
    before = project.files()
    assert paramin("study", "starts", "run", "--out", "run/", "--fresh")[0] == 2
    assert project.files() == before
    (project.folder / "ab").write_text((project.folder / "ab").read_text() + "; edited\n")
    assert "ab has changed since run was fitted" in refusal("study starts run")


@given(st.text())
def test_no_name_becomes_a_formula_or_another_cell(name):
    _, (cell, number) = csv.reader(io.StringIO(table("name x", [(name, -1.5)]).text()))
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert number == "-1.5"


@given(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=3), st.floats(0.01, 50))
def test_starts_lie_within_bounds_and_leave_fixed_parameters_alone(three, jitter):
    lower, value, upper = (np.full(2, x) for x in sorted(three))
    parameters = Parameters(("a", "b"), value, lower, upper, np.array([True, False]))
    random = np.random.default_rng(0)
    for start in (jittered(parameters, jitter, random), anywhere(parameters, random)):
        assert lower[0] <= start[0] <= upper[0]
        assert start[1] == value[1]
