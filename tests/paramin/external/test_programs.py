"""External programs, as small awk and shell scripts."""

import json
import sys
from pathlib import Path

import pytest

from paramin.examples import write
from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin_core.gadget.parameters import read_parameters
from tests.support.processes import digits, is_gone, wait_for

PARAMS = "switch value lower upper optimise\na 0 -5 5 1\nb 0 -5 5 1\n"
#: Residuals that vanish at a = 1, b = -2, for each row below the names.
RESIDUALS = 'NR == 1 { print "fit fit" } NR > 1 { printf "%.17g %.17g\\n", $1 - 1, 3 * ($2 + 2) }'
FIT = ("fit", "program.toml", "--params", "ab", "--out", "run", "--width", "4")


@pytest.fixture
def describe(project):
    (project.folder / "ab").write_text(PARAMS)

    def write_description(command, **keys):
        keys = {"command": command, "time_limit": 30, **keys}
        text = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
        (project.folder / "program.toml").write_text(text)

    return write_description


def fitted(project):
    return read_parameters(project.run_folder / "params.out").values


@pytest.mark.parametrize(
    "command",
    [
        ["awk", RESIDUALS],
        ["sh", "-c", 'awk "$0" "$1" > "$2"', RESIDUALS, "{input}", "{output}"],
        ["sh", "-c", 'printf "a b\\n%s %s\\n" "$1" "$2" | awk "$0"', RESIDUALS, "{values}"],
    ],
    ids=["streams", "files", "arguments"],
)
def test_a_program_is_fitted_however_it_takes_its_points(paramin, project, describe, command):
    describe(command)
    assert paramin(*FIT, "--max-evals", "150")[0] == 0
    assert fitted(project) == pytest.approx([1, -2], abs=1e-4)


def test_batches_and_ranks_change_no_digit_and_each_rank_has_its_own_folder(project, describe):
    (project.folder / "model.sh").write_text(
        f"#!/bin/sh\npwd >> \"$MARKS/starts\"\nawk '{RESIDUALS}'"
    )
    starts, found = project.folder / "marks" / "starts", []
    for batch, ranks in ((False, 1), (True, 1), (True, 3)):
        starts.write_text("")
        describe(["./model.sh"], copy=["model.sh"], batch=batch)
        ended = project.run([*FIT, "--max-evals", "60", "--fresh"], ranks)
        assert ended.returncode == 0, ended.stderr
        found.append((digits(project.run_folder), starts.read_text().split()))
    assert found[0][0] == found[1][0] == found[2][0]
    assert len(found[0][1]) == 61
    assert len(found[1][1]) < 40
    assert len(set(found[2][1])) == 3
    assert not any(Path(folder).exists() for _, folders in found for folder in folders)


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize(
    ("fault", "why"),
    [
        (
            'print "too far" > "/dev/stderr"; exit 3',
            "exit status was 3. Its error output ends: 'too far'",
        ),
        ('print "1,5 2"; next', "expected a row of 2 numbers, found '1,5 2'"),
    ],
)
def test_a_failed_point_scores_infinity_and_is_logged(
    paramin, project, describe, fault, why, batch
):
    describe(["awk", f"NR > 1 && $1 > 1.5 {{ {fault} }} {RESIDUALS}"], batch=batch)
    (project.folder / "opt").write_text("[hooke]\nhookeiter 200\nlambda 2\n")
    status, _, errors = paramin(*FIT, "--opt", "opt")
    assert status == 0
    assert why in errors
    assert "It scores infinity at a=" in errors
    assert fitted(project) == pytest.approx([1, -2], abs=1e-2)


def test_a_program_past_its_limit_is_ended_with_its_children(paramin, project, describe):
    mark = project.folder / "child"
    describe(["sh", "-c", 'sleep 600 & echo $! > "$0"; wait', str(mark)], time_limit=1)
    status, _, errors = paramin("eval", "program.toml", "--params", "ab")
    assert status == 2
    assert "passed its time limit of 1 s" in errors
    wait_for(lambda: is_gone(int(mark.read_text())))


def test_the_fit_stops_when_most_evaluations_fail(paramin, describe):
    describe(
        [
            "awk",
            f'NR > 1 && ($1 || $2) {{ print "no licence" > "/dev/stderr"; exit 1 }} {RESIDUALS}',
        ]
    )
    status, _, errors = paramin(*FIT)
    assert status == 1
    assert "of the last 20 evaluations failed" in errors
    assert "no licence" in errors.split("paramin: error:")[1]


@pytest.mark.parametrize(
    ("command", "keys", "message"),
    [
        ("awk -f x; rm x", {}, "program.toml:1: expected a list of arguments"),
        (["./absent"], {}, "program.toml:1: there is no program './absent'"),
        (["awk"], {"bach": True}, "program.toml:3: the key 'bach' has no meaning here"),
        (["awk"], {"decimal": ","}, "program.toml:3: the key 'decimal' has no meaning here"),
        (["awk"], {"copy": ["absent"]}, "program.toml:3: 'absent' is no file or folder"),
        (["echo", "{values}"], {"batch": True}, "program.toml:3: {values} gives one point"),
        (["true", "{output}"], {}, "it wrote no output file"),
    ],
)
def test_a_bad_description_is_refused(paramin, describe, command, keys, message):
    describe(command, **keys)
    status, _, errors = paramin("eval", "program.toml", "--params", "ab")
    assert status == 2
    assert message in errors


def test_the_ready_description_for_gadget_gives_the_simulators_scores(paramin, project):
    """paramin-gadget stands in for Gadget."""
    write("shrimp", project.folder / "shrimp", short=True)
    ready = (Path(__file__).parents[3] / "docs" / "gadget-binary.toml").read_text()
    program = json.dumps(str(Path(sys.executable).with_name("paramin-gadget")))
    (project.folder / "shrimp" / "gadget.toml").write_text(
        ready.replace('["gadget"', f"[{program}")
    )
    (project.folder / "opt").write_text("[hooke]\n")
    options = ("--params", "params.start", "--opt", "opt", "--width", "8", "--max-evals", "9")
    status, _, errors = paramin("fit", "shrimp/gadget.toml", *options, "--out", "run")
    assert status == 0, errors
    own = load_gadget_objective(
        project.folder / "shrimp", project.run_folder / "params.out", None, 1
    )
    total = own.evaluate(own.parameters.values[None]).scores[0] @ [x.weight for x in own.components]
    best = json.loads(paramin("status", "run", "--json")[1])["best_score"]
    assert best == pytest.approx(total, rel=1e-12)
