import csv
import math
import re
import subprocess
import sys
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest

import paramin as api
from paramin import examples
from paramin.parallel.launcher import find_mpiexec
from tests.support import small_stock
from tests.support.processes import PATIENCE, ROOT, digits, job_environment

TRUTH = {f"rec{year}": value for year, value in small_stock.RECRUITS.items()} | {"harvest": 0.25}
#: With every recruitment fixed and the survey switched off, only this decides the harvest.
COMPONENT = """
def rate(tables):
    return tables["yearly"].harvest_rate.iloc[-2:] - 0.3
"""
ONLY_RATE = {"fix": "rec*", "weight": {"survey": 0}, "width": 2, "max_evals": 60}


@pytest.fixture
def model(project):
    small_stock.write(project.folder / "fish")
    (project.folder / "extra.py").write_text(COMPONENT)
    with chdir(project.folder):
        yield api.load_model("fish", "start")


def harvest(run):
    return run.best["parameters"].set_index("parameter").value["harvest"]


def test_the_code_in_the_manual_runs(tmp_path):
    examples.write("shrimp", tmp_path / "shrimp", short=True)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    names = {}
    with chdir(tmp_path):
        for block in blocks:
            if file := re.match(r"# (\w+\.py)\n", block):
                (tmp_path / file[1]).write_text(block)
            else:
                exec(block, names)
    assert names["run"].best.score < names["start"].score != names["changed"].score
    assert "acoustic" in set(api.open_run(tmp_path / "run3").best["scores"].component)
    assert (names["weights"].weight > 0).all()
    assert (tmp_path / "csv/fitted.csv").exists()


def test_importing_and_help_load_nothing_heavy():
    code = (
        "import sys, paramin, paramin.cli.main as cli; cli.main(['--help']);"
        "sys.exit(', '.join({'numpy', 'pandas', 'numba', 'h5py'} & set(sys.modules)) or 0)"
    )
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert all(callable(getattr(api, name)) for name in api.__all__)


def test_tables_hold_the_numbers_worked_out_by_hand(model):
    result, numbers = model.evaluate(pd.Series(TRUTH)), small_stock.numbers()
    model.evaluate()["yearly"]  # Another point in between must not disturb the first.
    assert result.score == pytest.approx(0, abs=1e-6)
    fitted = result["fitted"].set_index(["year", "label"]).fitted
    assert fitted[2005, "age2"] == pytest.approx(1e4 * numbers[2005][2])
    yearly = result["yearly"].set_index("year")
    assert yearly.number[2006] == pytest.approx(1e4 * sum(numbers[2005].values()))
    assert yearly.fishing_mortality[2006] == pytest.approx(-math.log(0.75))


def test_a_fit_has_the_digits_of_the_command(model, succeed, project):
    run = model.fit("api", max_evals=200, fix=["rec2001=10", "rec2002"], weight={"survey": 2})
    options = "--max-evals 200 --fix rec2001=10,rec2002 --weight survey=2"
    succeed(f"fit fish --params start --out run {options}")
    assert digits(run.folder) == digits(project.run_folder)


def test_export_writes_the_same_tables(model, succeed):
    best = model.fit("run", max_evals=50).best
    succeed("export run")
    succeed("export fish --params run/params.out --tables yearly --out direct")
    for name in (name for name in best if len(best[name])):
        found = pd.read_csv(f"run/tables/{name}.csv")
        assert list(found) == list(best[name])
        numbers = best[name].select_dtypes("number")
        np.testing.assert_allclose(found[list(numbers)].astype(float), numbers, rtol=1e-12)
    assert pd.read_csv("direct/yearly.csv").equals(pd.read_csv("run/tables/yearly.csv"))


def test_exported_names_are_no_formulas(succeed, project):
    succeed("fit lines.py:wells --params ab --out run --max-evals 20")
    succeed("export run")
    with (project.run_folder / "tables/scores.csv").open() as file:
        assert [row[0] for row in csv.reader(file)] == ["component", "'=wells", "rest"]


def test_an_age_structured_model_has_tables_and_takes_a_component(tmp_path):
    examples.write("sorfjord", tmp_path / "fjord")
    model = api.load_model(tmp_path / "fjord")
    plain = model.evaluate()
    more = model.with_component(lambda tables: tables["yearly"].biomass.iloc[0], 2).evaluate()
    assert more.score == pytest.approx(plain.score + 2 * plain["yearly"].biomass[0])
    assert {"observed", "fitted"} <= set(more["fitted"])


def test_a_component_in_a_file_steers_the_fit_and_later_commands(model, succeed, paramin, project):
    run = model.with_component("extra.py:rate", 100).fit("run", ranks=2, **ONLY_RATE)
    assert harvest(run) == pytest.approx(0.3, rel=1e-5)
    # Two residuals of slope 1 and weight 100.
    assert run.uncertainty(score="deviance").sd[0] == pytest.approx(200**-0.5, rel=1e-5)
    assert "already finished" in succeed("resume run")
    succeed("study starts run --count 2 --max-evals 20 --out starts")
    assert "rate" in set(api.open_run("starts").table("components").component)
    assert "warning" not in succeed("report run")
    assert paramin("study", "retro", "run", "--out", "retro")[0] == 2
    (project.folder / "extra.py").write_text(COMPONENT.replace("0.3", "0.4"))
    assert "--add-component rate has changed" in paramin("uncertainty", "run")[2]


def test_a_closure_in_a_script_works_under_mpiexec(model, project):
    script = f"""
import os, paramin

def near(target):
    def rate(tables):
        open(f"marks/{{os.getpid()}}.{{tables['parameters'].value.sum() != start}}", "w").close()
        return tables["yearly"].harvest_rate.iloc[-2:] - target
    return rate

model = paramin.load_model("fish", "start")
start = model.parameters.value.sum()
model = model.with_component(near(0.3))
run = model.fit(OUT, **{ONLY_RATE})
try:
    model.fit(OUT, fix="nothing")
except paramin.InputError:
    print("refused;", run.state)
"""
    command = [find_mpiexec(), "-n", "2", sys.executable, "-c", script.replace("OUT", "'two'")]
    ended = subprocess.run(
        command, env=job_environment(), capture_output=True, text=True, timeout=PATIENCE
    )
    assert (ended.stdout.count("refused;"), ended.stdout.count("finished")) == (2, 2), ended.stderr
    assert len(list((project.folder / "marks").glob("*.True"))) == 2
    exec(script.replace("OUT", "'one'"), {})
    assert digits(project.folder / "one") == digits(project.folder / "two")
    run = api.open_run("two")
    assert run.best["yearly"].harvest_rate.iloc[-1] == pytest.approx(0.3, rel=1e-5)
    with pytest.raises(api.InputError, match="Put it in a file"):
        run.uncertainty()


def test_a_sessions_function_with_other_data_is_another_run(model):
    def near(target):
        return model.with_component(lambda tables: tables["yearly"].harvest_rate - target)

    near(0.3).fit("run", max_evals=5)
    with pytest.raises(api.InputError, match="lambda"):
        near(0.2).fit("run", max_evals=5)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda m: api.load_model("marks", "params"), "main"),
        (lambda m: api.open_run("nowhere"), "nowhere"),
        (lambda m: m.evaluate({"harvst": 1}), "did you mean 'harvest'"),
        (lambda m: m.evaluate({"harvest": "high"}), "expected a number"),
        (lambda m: m.fit("run", max_eval=3), "--max-eval=3"),
        (lambda m: m.with_component("extra.py"), "FILE.py:NAME"),
        (lambda m: m.with_component("extra.py:rate", -1), "0 or more"),
        (lambda m: m.with_component("extra.py:rate").with_component("extra.py:rate"), "already"),
        (lambda m: m.with_component(lambda t: t["annual"]), "no table 'annual'"),
        (lambda m: m.with_component(lambda t: None), "returned None"),
        (lambda m: m.with_component(lambda t: 1.0).fit("run", ranks=2), "Put it in a file"),
        (lambda m: m.evaluate().export("csv", ["annual"]), "no table 'annual'"),
        (lambda m: m.fit("run", max_evals=3).best.export("run"), "holds a run"),
    ],
)
def test_bad_input_is_explained(model, action, message):
    with pytest.raises(api.InputError, match=message):
        action(model)


def test_a_runs_table_has_the_names_and_every_digit_of_its_fit(succeed, project):
    succeed("fit lines.py:wells --params ab --out fitted --max-evals 20")
    succeed("study starts fitted --count 12 --max-evals 13 --out run")
    run = api.open_run(project.run_folder)
    assert set(run.table("components").component) == {"=wells", "rest"}
    with (run.folder / "parameters.csv").open() as file:
        written = [float(row["value"]) for row in csv.DictReader(file)]
    assert run.table("parameters").value.tolist() == written


def test_a_damaged_checkpoint_is_not_passed_over_in_silence(succeed, project):
    succeed("fit lines.py:lines --params ab --out run --max-evals 5")
    succeed("resume run --max-evals 10")
    (project.run_folder / "run.h5").write_bytes(b"rubble")
    with pytest.warns(UserWarning, match="previous.h5 is used instead"):
        api.open_run(project.run_folder)
    assert "previous.h5 is used instead" in succeed("export run")
