"""`project` and `ypr` as commands."""

import csv

import pytest

from tests.support.age_models import CATCH_AT_AGE, write_model
from tests.support.steady_gadget import steady_gadget


@pytest.fixture
def fitted(paramin, project):
    write_model(project.folder / "cod", CATCH_AT_AGE)
    assert paramin("fit", "cod", "--out", "fit", "--max-evals", "100")[0] == 0


def test_a_run_is_projected_into_tidy_tables(paramin, project, fitted):
    options = ("--f", "0:0.2:0.1", "--catch", "50", "--rule", "0.3,500", "--years", "4")
    assert paramin("project", "fit", "--out", "out", *options, "--replicates", "20")[0] == 0
    with (project.folder / "out/projection.csv").open() as file:
        rows = list(csv.DictReader(file))
    names = ["F 0", "F 0.1", "F 0.2", "catch 50", "F 0.3 above 500"]
    assert list(dict.fromkeys(row["scenario"] for row in rows)) == names
    assert {row["year"] for row in rows} == {"2003", "2004", "2005", "2006"}
    assert all(float(x["lower"]) <= float(x["median"]) <= float(x["upper"]) for x in rows)


def test_replicates_do_not_depend_on_the_number_of_ranks(paramin, project):
    steady_gadget(project.folder / "cod", 2004, spawns=True)
    command = ["project", "cod", "--params", "params", "--years", "5", "--replicates", "12"]
    assert paramin(*command, "--out", "one")[0] == 0
    assert paramin(*command, "--out", "other", "--seed", "2")[0] == 0
    ended = project.run([*command, "--out", "two", "-n", "2"])
    assert ended.returncode == 0, ended.stderr
    one, two, other = (
        (project.folder / name / "projection-replicates.csv").read_text()
        for name in ("one", "two", "other")
    )
    assert one == two != other


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("project cod", "a model's with --params"),
        ("project fit --f 0.1,x", "expected a number of at least 0, found 'x'"),
        ("project fit --f 1:0:0.1", "FIRST:LAST:STEP"),
        ("project fit --f 30", "at most 3"),
        ("project fit --rule 0.3", "F,TRIGGER"),
        ("project fit --stock hake", "one stock is 'stock'"),
        ("project fit --recruit-years 1990-1995", "the model runs over 2000-2002"),
        ("project fit --recruitment spawners", "needs 3 years"),
        ("project fit --replicates 1e9", "ask for fewer"),
        ("ypr fit --l50 40", "has no lengths"),
        ("ypr fit --a50 9", "ages from 1 to 3"),
        ("ypr fit --ages 2-9", "ages are 1-3"),
        ("ypr fit --method annual", "belongs to tables"),
        ("ypr cod/model.toml", "model.toml:1: expected 'per-recruit'"),
    ],
)
def test_bad_arguments_are_explained(paramin, project, fitted, arguments, message):
    status, _, errors = paramin(*arguments.split(), "--out", "out")
    assert (status, message in errors) == (2, True), errors
    assert not list(project.folder.glob("out/*"))
