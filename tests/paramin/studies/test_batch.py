import json
import signal
import time

import psutil
import pytest

from paramin.storage.checkpoint import has_run, read_checkpoint
from paramin.storage.record import FINISHED
from tests.support.processes import wait_for
from tests.support.studies import column, results, rows

REWEIGHT = "reweight lines.py:lines --params ab --width 4"


def progress(run):
    time.sleep(0.2)  # Reading a run again and again would starve its ranks.
    fits = read_checkpoint(run).record.fits if has_run(run) else {}
    return {name: fit.evaluations for name, fit in fits.items() if fit.state == FINISHED}


def test_kills_signals_and_ranks_change_no_digit(succeed, project):
    succeed(f"{REWEIGHT} --out undisturbed --max-evals 900")
    command = f"{REWEIGHT} --out run --max-evals 900 --checkpoint-every 0.5s".split()
    run = project.run_folder
    for ranks, finished, how in [(1, 1, signal.SIGKILL), (3, 3, signal.SIGKILL), (1, 5, None)]:
        job = project.start(command, ranks, SLEEP="0.01")
        wait_for(lambda: len(progress(run)) >= finished)  # noqa: B023
        # The launch before may have got that far, and a signal must not find Python starting.
        wait_for(lambda: json.loads(succeed("status run --json"))["state"] == "running")
        if how:
            for process in [*psutil.Process(job.pid).children(recursive=True), job]:
                process.send_signal(how)
            project.finish(job)
        else:
            job.send_signal(signal.SIGTERM)
            assert project.finish(job).returncode == 75
        wait_for(lambda: json.loads(succeed("status run --json"))["state"] == "stopped")
    done = progress(run)
    last = project.run(["resume", "run"], ranks=2)
    assert last.returncode == 0, last.stderr
    assert results(run) == results(project.folder / "undisturbed")
    assert not any(f"\n{name} ended" in last.stdout for name in done)
    assert "final ended" in last.stdout


@pytest.mark.each_mpi
def test_a_study_with_objectives_of_its_own_is_the_same_on_three_ranks(succeed, project):
    succeed("fit lines.py:line --params ab --out fitted")
    command = "study bootstrap fitted --count 14 --width 2"
    succeed(f"{command} --out serial")
    assert project.run(f"{command} --out run".split(), ranks=3).returncode == 0
    assert results(project.run_folder) == results(project.folder / "serial")
    succeed(f"{command} --out other --seed 2")
    assert results(project.folder / "other") != results(project.folder / "serial")


def test_a_failed_fit_is_reported_and_tried_again_without_the_others(succeed, paramin, tmp_path):
    succeed("fit lines.py:fragile --params ab --out fitted")
    command = "study profile fitted --parameter b --values 1.5,2.5 --out out"
    status, _, err = paramin(*command.split())
    assert status == 1
    assert "'b = 2.5' is left out" in err
    assert "the net is torn" in err
    states = {row["fit"]: row["state"] for row in rows(tmp_path / "out/fits.csv")}
    assert states == {"base": "finished", "b = 1.5": "finished", "b = 2.5": "failed"}
    assert "the net is torn" in succeed("status out")
    (tmp_path / "mended").touch()
    again = succeed("resume out")
    assert "b = 2.5 ended" in again
    assert "b = 1.5 ended" not in again


@pytest.mark.parametrize("budget", [9, 300])
def test_the_budget_counts_every_call_and_a_larger_one_carries_on(succeed, tmp_path, budget):
    source = (tmp_path / "lines.py").read_text()
    counter = (
        "\ndef counted(x):\n    with open('calls', 'a') as f: f.write('.')\n    return lines(x)"
    )
    (tmp_path / "lines.py").write_text(source + counter)
    command = "reweight lines.py:counted --params ab --width 4"
    out = succeed(f"{command} --out run --max-evals {budget}")
    assert "a larger --max-evals carries on" in out
    spent = json.loads(succeed("status run --json"))["evaluations"]
    assert len((tmp_path / "calls").read_text()) <= spent <= budget
    assert "already finished" in succeed("resume run")
    succeed(f"resume run --max-evals {2 * budget}")
    assert spent < json.loads(succeed("status run --json"))["evaluations"] <= 2 * budget
    succeed(f"{command} --out run")
    succeed(f"{command} --out unlimited")
    assert results(tmp_path / "run") == results(tmp_path / "unlimited")


def test_a_finished_run_is_shown_again_and_left_as_it_is(succeed, project):
    first = succeed(f"{REWEIGHT} --out run")
    before = project.files()
    (project.run_folder / "weights.tsv").unlink()
    again = succeed(f"{REWEIGHT} --out run")
    assert "already finished" in again
    assert first[first.index("Each component") : first.index("Finished because")] in again
    assert project.files() == before


@pytest.mark.parametrize("option", ["--boost 100", "--group g=fine", "--variance-floor 1"])
def test_a_changed_option_is_named_and_refused(succeed, paramin, option):
    succeed(f"{REWEIGHT} --out run --max-evals 20")
    status, _, err = paramin(*f"{REWEIGHT} --out run {option}".split())
    assert status == 2
    assert f"{option.split()[0]} was" in err


def test_a_fresh_run_leaves_no_table_of_the_old_one(succeed, tmp_path):
    succeed(f"{REWEIGHT} --out run --max-evals 20")
    succeed("fit lines.py:lines --params ab --out run --fresh")
    assert list(results(tmp_path / "run")) == ["params.out"]


def test_status_shows_the_fits_that_are_waiting(succeed, project):
    succeed("fit lines.py:lines --params ab --out fitted")
    command = "study starts fitted --count 12 --out run --checkpoint-every 0.5s"
    job = project.start(command.split(), SLEEP="0.02")
    wait_for(lambda: progress(project.run_folder))
    job.send_signal(signal.SIGUSR1)
    assert project.finish(job).returncode == 75
    status = json.loads(succeed("status run --json"))
    assert "start 12" in status["waiting"]
    assert len(status["fits"]) + len(status["waiting"]) == 13
    succeed("resume run")
    assert len(column(project.run_folder / "fits.csv", "fit", "score")) == 13


@pytest.mark.parametrize(
    ("fault", "message"),
    [("freeze 1 5", "rank 1 has not answered"), ("raise 1 5", "the sea is too cold")],
)
def test_a_fault_on_a_rank_with_a_fit_of_its_own_loses_nothing(succeed, project, fault, message):
    command = "reweight model.py:valley --params params --opt optinfo --width 4 --max-evals 600"
    succeed(f"{command} --out undisturbed")
    arguments = f"{command} --out run --worker-timeout 5s".split()
    ended = project.run(arguments, ranks=2, FAULT=fault)
    assert ended.returncode == 1
    assert message in ended.stderr
    wait_for(lambda: json.loads(succeed("status run --json"))["state"] != "running")
    succeed("resume run")
    assert results(project.run_folder) == results(project.folder / "undisturbed")
