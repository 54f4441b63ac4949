import json

import numpy as np
import pytest

from tests.support import lines
from tests.support.studies import column, point, rows

REWEIGHT = "reweight lines.py:lines --params ab"


def least_squares(y):
    return np.polyfit(lines.T, y, 1, full=True)[1][0]


def test_it_recovers_the_noise_variances_that_were_put_in(succeed, tmp_path):
    out = succeed(f"{REWEIGHT} --out run")
    table = tmp_path / "run/weights.tsv"
    assert list(rows(table)[0]) == ["component", "group", "df", "score_when_boosted", "weight"]
    weights = column(table, "component", "weight")
    for name, deviation in lines.NOISE.items():
        assert 1 / weights[name] == pytest.approx(deviation**2, rel=0.2)
        assert weights[name] == pytest.approx(400 / least_squares(lines.Y[name]), rel=1e-4)
    mean = sum(weights[name] * lines.Y[name] for name in weights) / sum(weights.values())
    slope, intercept = np.polyfit(lines.T, mean, 1)
    assert point(tmp_path / "run", "final") == pytest.approx({"a": intercept, "b": slope})
    assert "final/boosted" in out
    assert "warning" not in out


def test_each_boosted_fit_weighs_its_group_by_the_boost_over_the_starting_score(succeed, tmp_path):
    succeed(f"{REWEIGHT} --out run --boost 1000 --group pair=fair,rough")
    used = column(tmp_path / "run/components.csv", "component", "weight", fit="boost pair")
    start = {name: np.sum(r**2) for name, r in lines.lines([1, 1]).items()}
    boosts = {"fine": 1, "fair": 1000, "rough": 1000}
    assert used == pytest.approx({name: boosts[name] / start[name] for name in start})
    groups = {row["component"]: row["group"] for row in rows(tmp_path / "run/weights.tsv")}
    assert groups == {"fine": "fine", "fair": "pair", "rough": "pair"}
    assert len(rows(tmp_path / "run/boosted.csv")) == 3 * 4


def test_given_degrees_of_freedom_and_the_floor_decide_the_weights(succeed, tmp_path):
    succeed(f"{REWEIGHT} --out run --df rough=100 --variance-floor 0.05")
    weights = column(tmp_path / "run/weights.tsv", "component", "weight")
    assert weights["fine"] == 20
    assert weights["rough"] == pytest.approx(100 / least_squares(lines.Y["rough"]), rel=1e-4)


def test_rounds_end_once_the_weights_settle(succeed, tmp_path):
    assert "have settled" in succeed(f"{REWEIGHT} --out run --rounds 9")
    assert {row["round"] for row in rows(tmp_path / "run/reweighting.csv")} == {"1", "2"}


def test_it_warns_of_a_component_that_was_fitted_almost_exactly(succeed):
    out = succeed("reweight lines.py:few --params ab --out run")
    assert "pair was fitted almost exactly" in out
    assert "fine was fitted" not in out


def test_a_boosted_fit_that_another_beats_restarts_from_the_better_point(succeed, tmp_path):
    (tmp_path / "ab").write_text("switch value lower upper optimise\na -1 -2 2 1\nb 0 -1 1 1\n")
    (tmp_path / "descent").write_text("[lm]\n")
    out = succeed("reweight lines.py:trap --params ab --opt descent --out run --boost 1e6")
    assert "'boost wells' ended worse on its own group than 'boost pull'" in out
    scores = column(tmp_path / "run/weights.tsv", "component", "score_when_boosted")
    assert scores["wells"] == pytest.approx(0.1**2, rel=1e-3)


def test_a_score_without_observations_keeps_its_weight_unless_given_a_df(succeed, tmp_path):
    command = "reweight lines.py:mixed --params ab --weight prior=3"
    assert "prior keeps its weight" in succeed(f"{command} --out kept")
    assert (
        column(tmp_path / "kept/components.csv", "component", "weight", fit="final")["prior"] == 3
    )
    succeed(f"{command} --out given --df prior=10")
    weights = column(tmp_path / "given/weights.tsv", "component", "weight")
    assert weights["prior"] == pytest.approx(10 / 2, rel=1e-3)


def test_stages_follow_the_final_fit_and_start_from_its_weights(succeed, tmp_path):
    (tmp_path / "stages").write_text("[[stage]]\nname = 'last'\nweights = { fine = 0 }\n")
    succeed(f"{REWEIGHT} --out run --stages stages")
    used = column(tmp_path / "run/components.csv", "component", "weight", fit="final: last")
    assert used == column(tmp_path / "run/weights.tsv", "component", "weight") | {"fine": 0}
    status = json.loads(succeed("status run --json"))
    assert status["best_score"] == status["fits"]["final: last"]["best_score"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--group g=fine,ruogh", "no component matches 'ruogh' (did you mean 'rough'?)"),
        ("--group g=fine --group h=f*", "fine is already in g"),
        ("--group g=fine --group g=fair", "--group g is given twice"),
        ("--group fine=fair,rough", "a component outside it has that name"),
        ("--group fine", "expected NAME=A,B"),
        ("--group g=fine --weight fine=0", "its weight is 0"),
        ("--df fien=3", "did you mean 'fine'"),
        ("--df fine=0", "expected a number above 0"),
        ("--boost 1", "expected a number above 1"),
        ("--variance-floor nan", "expected a number"),
        ("--fix *", "no parameter is free"),
    ],
)
def test_mistakes_are_refused_before_any_work(refusal, options, message):
    assert message in refusal(f"{REWEIGHT} {options}")


def test_a_failed_boosted_fit_does_not_sink_the_others(succeed, paramin, tmp_path):
    (tmp_path / "descent").write_text("[lm]\n")
    command = "reweight lines.py:brittle --params ab --opt descent --out run"
    status, _, err = paramin(*command.split())
    assert status == 1
    assert "the boosted fit of pair failed, so its weights come from" in err
    weights = column(tmp_path / "run/weights.tsv", "component", "weight")
    assert weights["fine"] == pytest.approx(400 / least_squares(lines.Y["fine"]), rel=0.01)
