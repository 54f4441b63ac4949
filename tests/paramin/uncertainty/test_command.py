import math
import sys

import pytest

from tests.support import small_stock
from tests.support.lines import T, Y
from tests.support.studies import column, results, rows

FIT = "fit lines.py:line --params ab --out run"


def sd(folder):
    return column(folder / "intervals.csv", "parameter", "sd")


def test_it_leaves_the_errors_of_a_regression_in_the_run(succeed, project):
    succeed(FIT)
    assert "true likelihood" in succeed("uncertainty run")
    run, noise = project.run_folder, (Y["fair"] - 3 - 2 * T).std()
    assert sd(run) == pytest.approx({"a": noise / 20, "b": noise / math.sqrt(T @ T)}, rel=0.01)
    correlations = column(run / "correlations.csv", "other", "correlation", parameter="a")
    assert correlations == pytest.approx({"a": 1, "b": 0}, abs=1e-6)
    assert "bootstrap" in (run / "uncertainty.txt").read_text()


def test_mcmc_agrees_with_the_curvature_of_a_linear_model(succeed, project):
    succeed(FIT)
    succeed("uncertainty run")
    assert "too short" not in succeed("uncertainty run --mcmc 1500 --out chain")
    assert sd(project.folder / "chain") == pytest.approx(sd(project.run_folder), rel=0.08)
    assert "too short" in succeed("uncertainty run --mcmc 20 --out chain")


def test_mcmc_without_emcee_says_what_to_install(succeed, refusal, monkeypatch):
    succeed(FIT)
    monkeypatch.setitem(sys.modules, "emcee", None)
    assert "paramin[mcmc]" in refusal("uncertainty run --mcmc 100")


def test_another_runs_tables_are_not_overwritten(succeed, paramin):
    succeed(FIT)
    succeed("study bootstrap run --count 3 --out boot")
    status, _, err = paramin("uncertainty", "run", "--out", "boot")
    assert status == 2
    assert "holds another run" in err


@pytest.mark.parametrize("options", ["", "--mcmc 10"])
def test_two_ranks_give_the_same_bands(succeed, project, options):
    small_stock.write(project.folder / "fish", lambda year, age: 1 + (year * age % 7 - 3) / 20)
    succeed("fit fish --params start --fix rec200* --out run")
    succeed(f"uncertainty run --out one {options}")
    ended = project.run(f"uncertainty run --out two {options}".split(), ranks=2)
    assert ended.returncode == 0, ended.stderr
    assert results(project.folder / "one") == results(project.folder / "two")
    band = rows(project.folder / "two/stock_intervals.csv", quantity="biomass", year="2012")[0]
    assert 0 < float(band["lower"]) < float(band["upper"])
