import shutil
from contextlib import chdir

import numpy as np
import pytest

from paramin import examples
from paramin.cli.main import main
from paramin.errors import InputError
from paramin.results.stored_run import StoredRun


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fitted")
    examples.write("shrimp", folder / "model", short=True)
    with chdir(folder):
        assert main("fit model --params params.start --out run --max-evals 60".split()) == 0  # noqa: SIM905
    return folder


@pytest.fixture
def moved(fitted, tmp_path):
    return shutil.copytree(fitted / "model", tmp_path / "elsewhere")


def test_the_tables_are_those_of_the_best_point_though_the_start_file_is_gone(fitted, moved):
    (moved / "params.start").unlink()
    run = StoredRun.open(fitted / "run", moved)
    np.testing.assert_allclose(run.outputs().scores, run.fit.best.scores, rtol=1e-12)


def test_a_changed_model_file_is_refused_by_name(fitted, moved):
    with (moved / "main").open("a") as file:
        file.write("; edited\n")
    with pytest.raises(InputError, match="main has changed since"):
        StoredRun.open(fitted / "run", moved).outputs()


def test_a_python_objective_has_no_tables(project, paramin):
    paramin(*project.fit("--max-evals", 20))
    run = StoredRun.open(project.run_folder)
    assert run.runs_code
    assert run.outputs() is None


def test_a_finished_run_no_longer_needs_its_optinfo_file(succeed, project):
    (project.folder / "descent").write_text("[lm]\n")
    succeed("fit lines.py:line --params ab --opt descent --out run")
    (project.folder / "descent").unlink()
    assert "intervals.csv" in succeed("uncertainty run")
