import shutil

import pytest

from tests.support.processes import digits


def test_eval_prints_gadgets_scores_for_anchovy(paramin, shared):
    folder = shared / "models/anchovy"
    status, out, _ = paramin("eval", folder, "--params", "params.3")
    assert status == 0
    # The published optimum.
    assert float(out.splitlines()[-1].split()[1]) == pytest.approx(11292.333, abs=1e-3)


@pytest.mark.parametrize("options", [["--opt", "optinfofile"], []])
def test_cod_stops_on_two_ranks_and_resumes_on_one_with_the_same_digits(
    project, paramin, shared, options
):
    fit = ["fit", str(shared / "models/cod"), "--params", "params.start", "--width", "8", *options]
    assert paramin(*fit, "--out", "alone", "--max-evals", "700")[0] == 0
    assert project.run([*fit, "--out", "run", "--max-evals", "500"], 2).returncode == 0
    assert paramin("resume", "run", "--max-evals", "700")[0] == 0
    assert digits(project.run_folder) == digits(project.folder / "alone")


def test_a_moved_model_resumes_and_an_edited_one_is_named(project, paramin, shared):
    shutil.copytree(shared / "models/anchovy", project.folder / "first")
    fit = ["--params", "params.start", "--main", "main", "--out", "run", "--max-evals"]
    assert paramin("fit", "first", *fit, "20")[0] == 0
    assert paramin("resume", "run", "--max-evals", "30")[0] == 0
    moved = (project.folder / "first").rename(project.folder / "second")
    assert "Resuming after 30" in paramin("fit", "second", *fit, "40")[1]
    (moved / "main").write_text((moved / "main").read_text() + "\n; edited\n")
    status, _, err = paramin("resume", "run")
    assert status == 2
    assert "main has changed" in err
