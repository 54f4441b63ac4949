import math

import numpy as np
import pytest

from tests.support import small_stock
from tests.support.small_stock import LAST, RECRUITS
from tests.support.studies import column, point, results, rows


@pytest.fixture
def study(succeed, tmp_path):
    def run(options, **model):
        small_stock.write(tmp_path / "model", **model)
        succeed("fit model --params start --out fitted")
        name, _, rest = options.partition(" ")
        return tmp_path / "out", succeed(f"study {name} fitted --out out {rest}")

    return run


def noise(deviation, seed=0):
    return lambda year, age: math.exp(np.random.default_rng([seed, year, age]).normal(0, deviation))


def test_exact_data_have_no_retrospective_pattern(study):
    out, _ = study("retro --peels 3", last=LAST + 2)
    assert column(out / "rho.csv", "quantity", "rho") == pytest.approx(
        {"biomass": 0, "recruitment": 0, "fishing_mortality": 0}, abs=1e-5
    )
    fixed = [row["parameter"] for row in rows(out / "fixed.csv", fit=f"to {LAST - 3}")]
    assert fixed == [f"rec{year}" for year in range(LAST - 2, LAST + 1)]
    recruits = column(out / "stock.csv", "year", "value", fit="to 2010", quantity="recruitment")
    assert recruits == pytest.approx({str(y): 1e4 * n for y, n in RECRUITS.items() if y <= 2010})


@pytest.mark.parametrize("factor", [1.5, 1 / 1.5])
def test_a_survey_biased_in_its_last_years_gives_rho_the_opposite_sign(study, factor):
    """The later data raise the whole fit's cohorts, so each peel falls short of it."""
    out, _ = study("retro --peels 3", bias=lambda y, age: factor ** max(y - (LAST - 4), 0))
    rho = column(out / "rho.csv", "quantity", "rho")
    assert rho["recruitment"] * math.log(factor) < 0
    assert abs(rho["recruitment"]) > 0.1
    ends = rows(out / "retro.csv", quantity="recruitment")
    changes = [float(row["peeled"]) / float(row["whole"]) - 1 for row in ends]
    assert rho["recruitment"] == pytest.approx(np.mean(changes))


def test_inflating_the_last_survey_raises_the_recruits_that_only_it_sees(study):
    out, _ = study(f"perturb --years {LAST},2005")
    effects = column(out / "perturb.csv", "year", "change_that_year", quantity="recruitment")
    assert effects[str(LAST)] == pytest.approx(0.5, abs=1e-5)
    assert 0.05 < effects["2005"] < 0.4


def test_bootstrap_intervals_are_as_wide_as_the_spread_over_fresh_data(study, succeed, tmp_path):
    out, _ = study("bootstrap --count 30", bias=noise(0.2))
    for number in range(30):
        (data := tmp_path / f"fresh/{number}/data").mkdir(parents=True)
        (data / "survey").write_text(small_stock.survey_text(noise(0.2, seed=number + 1)))
    succeed("study bootstrap fitted --from fresh --out truth")
    for quantity in ("biomass", "fishing_mortality"):
        drawn, fresh = (
            column(run / "stock_intervals.csv", "year", "sd", quantity=quantity)
            for run in (out, tmp_path / "truth")
        )
        assert 0.55 < sum(drawn.values()) / sum(fresh.values()) < 1.3
    means = column(tmp_path / "truth/intervals.csv", "parameter", "mean")
    assert means["harvest"] == pytest.approx(small_stock.HARVEST, abs=0.02)


def test_replicates_are_checked_before_any_work(succeed, refusal, tmp_path):
    small_stock.write(tmp_path / "model")
    succeed("fit model --params start --out fitted --max-evals 5")
    for name in "ab":
        (tmp_path / "own" / name / "data").mkdir(parents=True)
    (tmp_path / "own/a/data/survey").write_text(small_stock.survey_text())
    command = "study bootstrap fitted --from own"
    assert "own/b: expected files named as in the model" in refusal(command)
    (tmp_path / "own/b/data/survey").write_text("2001 1 sea age1 1\n2002 1 sea age1 many\n")
    assert "own/b: data/survey:2" in refusal(command)
    assert "no survey matches 'srvey'" in refusal("study perturb fitted --survey srvey")
    assert "found 1999" in refusal("study perturb fitted --years 1999")
    assert "fewer than two years" in refusal("study retro fitted --peels 11")


def test_a_scenario_can_have_another_main_file(study, tmp_path):
    other = small_stock.write(tmp_path / "model", bias=lambda year, age: 2.0)
    (other / "doubled").write_text((other / "data/survey").read_text())
    for name, old, new in [
        ("likelihood", "data/survey", "doubled"),
        ("main", "s likelihood", "s l2"),
    ]:
        text = (other / name).read_text().replace(old, new)
        (other / f"{name[0]}2").write_text(text)
    (tmp_path / "scenarios").write_text("[[scenario]]\nname = 'twice'\nmain = 'm2'\n")
    out, printed = study("sensitivity --scenarios scenarios")
    assert point(out, "twice")[f"rec{LAST}"] == pytest.approx(2 * RECRUITS[LAST])
    assert f"The stock in {LAST}" in printed


def test_reweighting_writes_the_likelihood_file_with_only_its_weights_changed(succeed, tmp_path):
    model = small_stock.write(tmp_path / "model", bias=noise(0.1))
    succeed("reweight model --params start --out run --variance-floor 0.05")
    assert [(row["df"], row["weight"]) for row in rows(tmp_path / "run/weights.tsv")] == [
        ("36", "20.0")
    ]
    expected = (model / "likelihood").read_text().replace("t 7", "t 20.0").replace("t 3", "t 3.0")
    assert (tmp_path / "run/likelihood.final").read_text() == expected


def test_a_retrospective_is_the_same_on_two_ranks(study, project):
    out, _ = study("retro --peels 2 --width 4", bias=noise(0.1))
    command = "study retro fitted --peels 2 --width 4 --out run"
    ended = project.run(command.split(), ranks=2)
    assert ended.returncode == 0, ended.stderr
    assert results(project.run_folder) == results(out)
