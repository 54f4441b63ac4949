"""Runs that a release has stored open, whole, for ever. Never rewrite these folders."""

import json
import shutil
from pathlib import Path

import pytest

from paramin_core.gadget.parameters import read_parameters


def test_a_run_of_format_1_opens_and_carries_on(paramin, project):
    shutil.copytree(Path(__file__).with_name("format_1"), project.folder, dirs_exist_ok=True)
    stored = json.loads(paramin("status", "run", "--json")[1])
    assert (stored["evaluations"], stored["best_score"]) == (170, 0.10331780047662074)

    options = ("--params", "params", "--opt", "optinfo", "--out", "run")
    status, output, errors = paramin("fit", "model.py:valley", *options, "--max-evals", "3000")
    assert status == 0, errors
    assert "Resuming after 170 evaluations" in output
    best = read_parameters(project.run_folder / "params.out").values
    assert best == pytest.approx([1, 1, 1], abs=1e-4)
