"""What a release made public, and the runs that it stored, work for ever.

tests/support/store_release.py wrote each folder of releases/. Never rewrite one.
"""

import ast
import csv
import json
import shutil
from pathlib import Path

import pytest

import paramin as api
from tests.support.pages import Report
from tests.support.surface import surface

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())
RUNS = [
    pytest.param(release, name, facts, id=f"{release.name}-{name}")
    for release in RELEASES
    for name, facts in json.loads((release / "runs.json").read_text()).items()
]
STOPPED = [run for run in RUNS if run.values[1] != "finished"]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def lost(then, now, path=()):
    """Whatever is in `then` and not in `now`."""
    for key in then:
        if key not in now:
            yield " > ".join((*path, key))
        elif isinstance(then, dict):
            yield from lost(then[key], now[key], (*path, key))


def newly_required(then, now):
    for name, arguments in then.items():
        for argument, takes in now[name].items():
            if argument not in arguments and "optional" not in takes:
                yield f"{name} > {argument}"


@pytest.mark.filterwarnings("ignore::UserWarning")
@each_release
def test_all_that_was_public_still_is(release, tmp_path):
    then, now = ast.literal_eval((release / "surface.txt").read_text()), surface(tmp_path)
    assert list(lost(then, now)) == []
    assert [
        x for part in ("commands", "python") for x in newly_required(then[part], now[part])
    ] == []


@pytest.fixture
def copied(release, project):
    return shutil.copytree(release, project.folder, dirs_exist_ok=True)


def status(paramin, name):
    found = json.loads(paramin("status", name, "--json")[1])
    scores = {fit: own["best_score"] for fit, own in found["fits"].items()}
    return found["state"], found["evaluations"], scores


@pytest.mark.parametrize(("release", "name", "facts"), RUNS)
def test_a_run_opens_and_reports_as_it_was_stored(paramin, copied, name, facts):
    stored, state = facts["stored"], "finished" if name == "finished" else "stopped"
    assert status(paramin, name) == (state, stored["evaluations"], stored["scores"])
    assert api.open_run(copied / name).best.score in stored["scores"].values()
    assert paramin("report", name)[::2] == (0, "")
    assert facts["command"] in Report(copied / name / "report.html").text


@pytest.mark.parametrize("is_repeated", [False, True], ids=["resume", "again"])
@pytest.mark.parametrize(("release", "name", "facts"), STOPPED)
def test_a_stopped_run_carries_on_to_its_optimum(
    paramin, copied, release, name, facts, is_repeated
):
    again = [*facts["command"].split(), "--out", name]
    ended, output, errors = paramin(*(again if is_repeated else ["resume", name]))
    assert ended == 0, errors
    assert f"Resuming after {facts['stored']['evaluations']:,} evaluations" in output
    assert f"paramin was {release.name} and is now" in errors
    state, _, scores = status(paramin, name)
    wanted = facts["undisturbed"]["scores"]
    if name == "reweighting":  # Only its last fit is taken to every digit.
        scores, wanted = scores["final"], wanted["final"]
    assert (state, scores) == ("finished", pytest.approx(wanted, rel=1e-3, abs=1e-6))


def deviations(path):
    with path.open() as file:
        return {row["parameter"]: float(row["sd"]) for row in csv.DictReader(file)}


@each_release
def test_a_finished_run_keeps_its_intervals_and_serves_later_commands(paramin, copied):
    assert "already finished" in paramin("resume", "finished")[1]
    assert paramin("report", "finished")[0] == 0
    assert "Uncertainty" in Report(copied / "finished/report.html").headings
    assert paramin("export", "finished", "--tables", "yearly")[0] == 0
    assert paramin("uncertainty", "finished", "--out", "again")[0] == 0
    then, now = (deviations(copied / name / "intervals.csv") for name in ("finished", "again"))
    assert now == pytest.approx(then, rel=1e-3)
