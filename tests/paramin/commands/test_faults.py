"""Signals, kills and bad disks, met by real processes."""

import json
import random
import re
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest

from paramin.storage.checkpoint import has_run, read_checkpoint
from tests.support.processes import digits, read_only, wait_for


def saved(project):
    return read_checkpoint(project.run_folder).record


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_checkpoints_with_status_75(project, paramin, undisturbed, number):
    job = project.start(project.fit(), SLEEP="0.05")
    project.await_ranks(1)
    job.send_signal(number)
    ended = project.finish(job)
    assert (ended.returncode, saved(project).state) == (75, "stopped")
    assert "paramin resume run" in ended.stdout
    assert paramin("resume", "run")[0] == 0
    assert digits(project.run_folder) == undisturbed


def test_the_wall_time_cuts_even_a_ten_minute_evaluation_short(project, paramin, undisturbed):
    ended = project.run(project.fit("--wall-time", "4s"), FAULT="dawdle 0 50")
    assert (ended.returncode, saved(project).reason) == (75, "its wall time was used up")
    assert paramin("resume", "run")[0] == 0
    assert digits(project.run_folder) == undisturbed


def test_a_live_run_refuses_a_second_process_and_answers_status(project, paramin):
    job = project.start(project.fit(opt="endless"), SLEEP="0.001")
    assert job.stdout.readline().startswith("Starting")
    line = job.stdout.readline()
    assert re.match(
        r"\[0:\d\d:\d\d\] .* best score [\d.]+ after [\d,]+ evaluations; \S+ eval", line
    )
    wait_for(lambda: saved(project).evaluations)
    status, _, err = paramin(*project.fit("--fresh", opt="endless"))
    assert status == 2
    assert f"in use: process {job.pid}" in err
    live = json.loads(paramin("status", "run", "--json")[1])
    assert live["state"] == "running"
    assert live["best_score"] <= 2020
    job.kill()
    job.wait()
    assert json.loads(paramin("status", "run", "--json")[1])["state"] == "stopped"


def test_kills_at_random_moments_change_no_digit(project, paramin, undisturbed):
    for seed in range(3):
        before = saved(project).evaluations if has_run(project.run_folder) else 0
        job = project.start(project.fit("--checkpoint-every", "10ms"), SLEEP="0.02")
        wait_for(lambda n=before: has_run(project.run_folder) and saved(project).evaluations > n)
        time.sleep(random.Random(seed).uniform(0, 0.3))
        job.kill()
        assert job.wait() == -signal.SIGKILL
    assert paramin(*project.fit())[0] == 0
    assert digits(project.run_folder) == undisturbed


def test_kills_at_each_step_of_a_write_change_no_digit(project, paramin, undisturbed):
    # A checkpoint with params.out has 8 steps, so these fall on every one of them.
    every_round = project.fit("--checkpoint-every", "0.001ms")  # whatever the machine's speed
    for step in [1, *range(21, 30)]:
        ended = project.run(every_round, DIE_AT_WRITE_STEP=str(step))
        assert ended.returncode == -signal.SIGKILL
        assert not ended.stderr
    assert list((project.run_folder / "segments").iterdir())
    assert paramin(*project.fit())[0] == 0
    assert digits(project.run_folder) == undisturbed


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_leaves_the_last_checkpoint_intact(project, paramin, undisturbed):
    job = project.start(project.fit(), SLEEP="0.05")
    wait_for(lambda: has_run(project.run_folder) and saved(project).evaluations)
    trap = project.run_folder / "run.h5.partial"
    wait_for(lambda: subprocess.run(["ln", "-s", "/dev/full", trap]).returncode == 0)
    ended = project.finish(job)
    assert ended.returncode == 1
    assert "No space left on device. The last checkpoint is intact" in ended.stderr
    assert not read_checkpoint(project.run_folder).warnings
    assert paramin(*project.fit())[0] == 0
    assert digits(project.run_folder) == undisturbed


def test_a_read_only_disk_is_reported_and_nothing_changes(project, paramin):
    paramin(*project.fit("--max-evals", "50"))
    before = project.files()
    ended = project.run(project.fit(), prefix=read_only(project.run_folder))
    assert (ended.returncode, project.files()) == (1, before)
    assert ended.stderr == "paramin: error: cannot write run/lock: Read-only file system\n"


def flip_a_bit(data):
    return data[: len(data) // 2] + bytes([data[len(data) // 2] ^ 1]) + data[len(data) // 2 + 1 :]


@pytest.mark.parametrize("damage", [lambda data: data[:5000], lambda data: b"", flip_a_bit, None])
def test_a_damaged_run_file_gives_way_to_the_previous_one(project, paramin, undisturbed, damage):
    paramin(*project.fit("--max-evals", "100"))
    paramin(*project.fit("--max-evals", "200"))
    path = project.run_folder / "run.h5"
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    status, out, err = paramin(*project.fit())
    assert status == 0
    assert "previous.h5 is used instead" in err
    assert "Resuming after 1" in out or "Resuming after 200" in out
    assert digits(project.run_folder) == undisturbed


def test_two_damaged_checkpoints_are_refused_and_left_untouched(project, paramin):
    paramin(*project.fit("--max-evals", "100"))
    for name in ("run.h5", "previous.h5"):
        (project.run_folder / name).write_bytes(b"rubble")
    before = project.files()
    status, _, err = paramin(*project.fit())
    assert (status, project.files()) == (2, before)
    assert "--fresh" in err


@pytest.mark.parametrize("command", [None, ["resume", "run"], ["status", "run"]])
def test_a_newer_format_is_refused_and_left_untouched(project, paramin, command):
    paramin(*project.fit("--max-evals", "100"))
    with h5py.File(project.run_folder / "run.h5", "r+") as file:
        file.attrs["format_version"] = 2
    before = project.files()
    status, _, err = paramin(*(command or project.fit()))
    assert (status, project.files()) == (2, before)
    assert "format version 2, from a newer Paramin" in err
