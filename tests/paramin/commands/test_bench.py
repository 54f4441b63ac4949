"""What `paramin bench` reports and refuses. No test depends on how long anything takes."""

import sys
from pathlib import Path

import numpy as np
import pytest

from paramin.bench.peer import Peer
from paramin.bench.race import write_race
from paramin.errors import RunError
from paramin.examples import write
from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin.objective import Parameters


@pytest.fixture
def shrimp(project):
    write("shrimp", project.folder / "shrimp", short=True)
    return "shrimp", "--params", "params.start"


def test_without_gadget_it_times_each_optimiser_alone(paramin, shrimp):
    status, output, _ = paramin("bench", *shrimp)
    assert status == 0
    for setting in ("annealing", "Hooke-Jeeves", "default search", "every parameter moved"):
        (line,) = [line for line in output.splitlines() if line.startswith(setting)]
        assert line.endswith(" ms")
    assert "ratio" not in output


def test_a_score_that_cannot_be_reached_is_said_to_be(paramin, shrimp):
    measure = "--measure", "search", "--measure", "rounds", "--max-evals", "30"
    _, output, _ = paramin("bench", *shrimp, *measure, "--target=-1e30")
    assert output.count("not reached") == 2 * 5 + 5 * 3
    _, output, _ = paramin("bench", *shrimp, *measure, "--target=1e30")
    assert "not reached" not in output


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--measure", "search"], "--measure search needs --target"),
        (["--measure", "race"], "--measure race needs --gadget"),
        (["--gadget", "./absent"], "--gadget ./absent: no such program"),
    ],
)
def test_missing_options_are_refused_by_name(paramin, shrimp, options, message):
    status, _, errors = paramin("bench", *shrimp, *options)
    assert status == 2
    assert message in errors


def test_the_peer_is_asked_in_gadgets_own_terms(paramin, project, shrimp):
    """paramin-gadget stands in for Gadget, so both scores must be the same."""
    folder = project.folder / "shrimp"
    objective = load_gadget_objective(folder, folder / "params.true", None, 1)
    program = str(Path(sys.executable).with_name("paramin-gadget"))
    score = Peer(program, objective.model.spec.files, "main", objective.parameters).score()
    scores = objective.evaluate(objective.parameters.values[np.newaxis]).scores[0]
    assert score == pytest.approx(scores @ [x.weight for x in objective.components])


def test_a_peer_that_fails_is_reported():
    none = np.zeros(0)
    parameters = Parameters((), none, none, none, none > 0)
    with pytest.raises(RunError, match="failed on this model"):
        Peer("false", {"main": b""}, "main", parameters).score()


def test_the_race_table_keeps_each_improvement_and_the_end(tmp_path):
    write_race({"Gadget": (np.arange(1.0, 6), np.array([9.0, 9, 4, 4, 4]))}, "$x", tmp_path)
    assert (tmp_path / "race.csv").read_text().split()[1:] == [
        "Gadget,1.0,9.0",
        "Gadget,3.0,4.0",
        "Gadget,5.0,4.0",
    ]
    assert (tmp_path / "race.png").read_bytes().startswith(b"\x89PNG")
