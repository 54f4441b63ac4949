"""Real ranks under a real launcher."""

import os
import signal

import pytest

from paramin.parallel.launcher import detect
from paramin.storage.checkpoint import read_checkpoint
from tests.support.processes import digits, is_gone, wait_for


def saved(project):
    return read_checkpoint(project.run_folder).record


@pytest.fixture
def assert_resumes(project, paramin, undisturbed):
    def check():
        status, _, err = paramin(*project.fit())
        assert status == 0, err
        assert digits(project.run_folder) == undisturbed

    return check


@pytest.mark.each_mpi
@pytest.mark.parametrize(("ranks", "options"), [(2, []), (1, ["-n", "5"])])
def test_any_number_of_ranks_gives_the_digits_of_one(project, undisturbed, ranks, options):
    ended = project.run(project.fit(*options), ranks, SLEEP="0.001")
    assert ended.returncode == 0, ended.stderr
    assert digits(project.run_folder) == undisturbed
    assert set(project.ranks_at_work()) >= ({0, 1, 2, 3} if options else {0, 1})
    assert ended.stdout.count("Finished because") == 1


@pytest.mark.parametrize(("fault", "rank"), [("raise", 0), ("raise", 1), ("exit", 1)])
def test_an_exception_on_any_rank_gives_one_message_and_a_checkpoint(
    project, assert_resumes, fault, rank
):
    ended = project.run(project.fit(), 2, FAULT=f"{fault} {rank} 30", SLEEP="0.001")
    assert ended.returncode == 1
    assert ended.stderr.count("paramin: error: model.py:") == 1
    assert f"(on rank {rank})" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert saved(project).evaluations > 20
    assert_resumes()


@pytest.mark.each_mpi
def test_bad_input_under_a_launcher_is_reported_once(project):
    (project.folder / "params").unlink()
    ended = project.run(project.fit(), 2)
    assert (ended.returncode, ended.stderr.count("no such file")) == (2, 1)


@pytest.mark.each_mpi
@pytest.mark.parametrize("victim", [0, 1])
def test_a_killed_rank_ends_the_job_and_the_run_resumes(project, assert_resumes, victim):
    options = project.fit("--checkpoint-every", "10ms")
    ended = project.run(options, 2, FAULT=f"die {victim} 50", SLEEP="0.01")
    assert ended.returncode != 0
    # The victim's evaluations are saved but for the last round or two, each of which outlasts
    # the interval.
    assert saved(project).evaluations >= 40
    assert_resumes()


def test_a_worker_that_stops_answering_is_named_and_the_run_resumes(project, assert_resumes):
    options = project.fit("--worker-timeout", "10s")
    ended = project.run(options, 2, FAULT="freeze 1 20", SLEEP="0.001")
    assert ended.returncode == 1
    assert "rank 1 has not answered" in ended.stderr
    wait_for(lambda: all(map(is_gone, project.ranks_at_work().values())))
    assert_resumes()


@pytest.mark.each_mpi
@pytest.mark.parametrize(
    ("ranks", "options", "number"), [(2, [], signal.SIGUSR1), (1, ["-n", "2"], signal.SIGTERM)]
)
def test_a_signal_to_the_launcher_checkpoints_with_status_75(
    project, assert_resumes, ranks, options, number
):
    job = project.start(project.fit(*options), ranks, SLEEP="0.05")
    project.await_ranks(2)
    job.send_signal(number)
    assert project.finish(job).returncode == 75
    assert saved(project).state == "stopped"
    assert_resumes()


def test_a_signal_to_one_worker_in_a_long_evaluation_stops_the_job(project, assert_resumes):
    job = project.start(project.fit(), 2, FAULT="dawdle 1 20", SLEEP="0.001")
    wait_for((project.folder / "marks/dawdling").exists)
    os.kill(project.ranks_at_work()[1], signal.SIGTERM)
    assert project.finish(job).returncode == 75
    assert_resumes()


def test_killing_the_command_that_started_the_ranks_ends_them(project, assert_resumes):
    job = project.start(project.fit("-n", "2"), SLEEP="0.2")
    ranks = project.await_ranks(2)
    job.kill()
    wait_for(lambda: all(map(is_gone, ranks.values())), 30)
    assert_resumes()


@pytest.mark.parametrize(
    "variables",
    [
        {"OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "4"},
        {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4"},
    ],
)
def test_a_launcher_that_the_library_does_not_know_is_refused(project, variables):
    ended = project.run(project.fit(), **variables)
    assert (ended.returncode, project.run_folder.exists()) == (2, False)
    assert "Use that library's own mpiexec" in ended.stderr


def test_a_batch_script_is_not_taken_for_a_launcher(monkeypatch):
    monkeypatch.setenv("SLURM_PROCID", "0")
    monkeypatch.setenv("SLURM_NTASKS", "64")
    assert detect() is None
