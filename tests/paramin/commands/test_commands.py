import argparse
import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import h5py
import pytest

from paramin.commands.shared.values import duration
from tests.support import small_stock
from tests.support.processes import PARAMIN, digits, find_mpiexec, job_environment


def status_of(paramin):
    return json.loads(paramin("status", "run", "--json")[1])


def test_eval_gives_each_component_with_its_share(paramin):
    status, out, _ = paramin("eval", "model.py:valley", "--params", "params")
    # Five terms each, of 100 (-1 - 1)^2 and (1 + 1)^2.
    assert (status, [line.split() for line in out.splitlines()[1:]]) == (
        0,
        [
            ["valley", "2000", "1", "2000", "99.0%"],
            ["offset", "20", "1", "20", "1.0%"],
            ["total", "2020"],
        ],
    )


def test_a_fit_ends_with_shares_bounds_and_its_reason(paramin, project):
    (project.folder / "bowl.py").write_text("def f(x): return {'a': x[:1] - 5, 'b': x[1:] - 2}")
    status, out, _ = paramin("fit", "bowl.py:f", "--params", "params", "--out", "run")
    assert status == 0
    assert re.search(r"^a +4 +1 +4 +100.0%$", out, re.MULTILINE)
    assert re.findall(r"^(x\d) +3 +upper", out, re.MULTILINE) == ["x0"]
    assert "Finished because" in out


def test_params_out_keeps_every_digit_and_the_lines_that_rgadget_reads(paramin, project):
    paramin(*project.fit("--max-evals", "450"))
    text = (project.run_folder / "params.out").read_text()
    counts = re.findall(r"algorithm ran for (\d+) function evaluations\n; and stopped when", text)
    assert counts == ["400", "50"]
    values = [float(line.split()[1]) for line in text.splitlines() if line.startswith("x")]
    with h5py.File(project.run_folder / "run.h5") as file:
        assert values == file["result/best/parameters"][...].tolist()


def test_a_finished_run_says_so_and_is_left_alone(paramin, project):
    paramin(*project.fit())
    before = project.files()
    status, out, _ = paramin(*project.fit())
    assert (status, project.files()) == (0, before)
    assert "already finished" in out


def test_a_larger_budget_extends_a_run_to_the_same_digits(paramin, project, undisturbed):
    assert paramin(*project.fit("--max-evals", "201"))[0] == 0
    assert status_of(paramin).items() >= {"state": "finished", "evaluations": 201}.items()
    assert "already finished" in paramin("resume", "run")[1]
    assert paramin("resume", "run", "--max-evals", "403")[0] == 0
    assert status_of(paramin)["evaluations"] == 403
    assert paramin(*project.fit())[0] == 0
    assert digits(project.run_folder) == undisturbed


def test_resume_works_from_another_folder(paramin, project, undisturbed):
    paramin(*project.fit("--max-evals", "100"))
    command = [*PARAMIN, "resume", project.run_folder, "--max-evals", "1e6"]
    subprocess.run(command, cwd=project.folder / "marks", check=True, capture_output=True)
    assert digits(project.run_folder) == undisturbed


@pytest.mark.parametrize(
    ("edited", "options", "named"),
    [
        ("params", [], "--params params has changed"),
        ("optinfo", [], "--opt optinfo has changed"),
        ("model.py", [], "model.py:valley has changed"),
        (None, ["--seed", "2"], "--seed was 1 and is now 2"),
        (None, ["--width", "5"], "--width was 4 and is now 5"),
    ],
)
def test_a_changed_input_or_option_is_refused_by_name(paramin, project, edited, options, named):
    paramin(*project.fit("--max-evals", "20"))
    before = project.files()
    if edited:
        with (project.folder / edited).open("a") as file:
            file.write("\n")
    status, _, err = paramin(*project.fit(*options))
    assert (status, project.files()) == (2, before)
    assert named in err
    assert paramin(*project.fit(*options, "--fresh", "--max-evals", "9"))[0] == 0
    assert status_of(paramin)["evaluations"] == 9


def test_the_seed_is_the_option_or_else_the_optinfo_files(paramin, project):
    (project.folder / "seeded").write_text("[hooke]\nseed 77\n")
    paramin(*project.fit("--max-evals", "5", opt="seeded"))
    assert status_of(paramin)["seed"] == 77
    paramin(*project.fit("--max-evals", "5", "--seed", "0", "--fresh", opt="seeded"))
    assert status_of(paramin)["seed"] == 0


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("params", None, "--params params: no such file"),
        ("params", "switch value lower upper optimise\nx 1,5 0 2 1\n", "params:2: "),
        ("params", "switch value lower upper optimise\nx 1 0 2 0\n", "nothing to fit"),
        ("optinfo", "[hooke]\nhookeitre 5\n", "optinfo:2: "),
        ("model.py", None, "model.py: No such file"),
        ("model.py", "\ndef valley(x:\n", "model.py:2: "),
        ("model.py", "\nimport no_such_thing\n", "model.py:2: ModuleNotFoundError"),
        ("model.py", "def vally(x): return 0\n", "expected it to define 'valley', found vally"),
        ("model.py", "valley = 3\n", "expected a function or an objective"),
    ],
)
def test_bad_input_is_located_and_writes_nothing(paramin, project, file, text, message):
    (project.folder / file).write_text(text) if text else (project.folder / file).unlink()
    status, _, err = paramin(*project.fit())
    assert (status, project.run_folder.exists()) == (2, False)
    assert message in err


def test_a_params_out_that_belongs_to_no_run_is_not_overwritten(paramin, project):
    project.run_folder.mkdir()
    (project.run_folder / "params.out").write_text("a week's work")
    assert paramin(*project.fit())[0] == 2
    assert (project.run_folder / "params.out").read_text() == "a week's work"


def test_a_fit_with_no_finite_score_fails_and_writes_no_parameters(paramin, project):
    (project.folder / "model.py").write_text("def valley(x): return float('nan')")
    status, _, err = paramin(*project.fit("--max-evals", "30"))
    assert (status, (project.run_folder / "params.out").exists()) == (1, False)
    assert "no evaluation gave a finite score" in err
    assert status_of(paramin)["best_score"] is None


def test_a_whole_objective_in_a_file_brings_its_own_parameters(paramin, project):
    (project.folder / "whole.py").write_text(
        "from tests.support.toys import FunctionObjective, box, valley\n"
        "objective = FunctionObjective(valley, box())\n"
    )
    assert paramin("fit", "whole.py:objective", "--out", "run")[0] == 0
    assert status_of(paramin)["best_score"] < 1e-10


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90", 90), ("0.5s", 0.5), ("10m", 600), ("1h30m", 5400), ("1-02:00:05", 93605)],
)
def test_times_are_read_as_people_write_them(text, seconds):
    assert duration(text) == seconds


@pytest.mark.parametrize("text", ["", "0", "-1", "2x", "1,5h", "1h30", "10:00", "5m5"])
def test_a_doubtful_time_is_refused(text):
    with pytest.raises(argparse.ArgumentTypeError):
        duration(text)


@pytest.mark.parametrize(("arguments", "absent"), [("--help", "numpy"), (None, "mpi4py")])
def test_help_needs_no_numpy_and_one_process_no_mpi(project, arguments, absent):
    script = (
        f"import sys; sys.modules[{absent!r}] = None\n"
        "from paramin.cli.main import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", script, *([arguments] if arguments else project.fit())]
    assert subprocess.run(command, cwd=project.folder, capture_output=True).returncode == 0


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_terminal_gets_a_live_display(project, ranks):
    screen, terminal = pty.openpty()
    launcher = [find_mpiexec(), "-n", "2"] if ranks > 1 else []
    process = subprocess.Popen(
        [*launcher, *PARAMIN, *project.fit("--max-evals", "1e9", opt="endless")],
        cwd=project.folder,
        env=job_environment(TERM="xterm", SLEEP="0.002"),
        stdin=subprocess.DEVNULL,
        stdout=terminal,
    )
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while b" left" not in shown or b"best score" not in shown:
            shown += os.read(screen, 4096) or b" left best score"
    process.terminate()
    process.wait()
    os.close(screen)
    assert b"\x1b[2K" in shown
    assert re.search(rb"evaluations/s, at most \d+:\d\d:\d\d left", shown)


def test_a_fresh_run_keeps_no_interval_of_the_old_one(succeed, project):
    fit = "fit lines.py:line --params ab --out run"
    succeed(fit)
    before = set(project.files())
    succeed("uncertainty run --mcmc 10")
    (notes := project.run_folder / "notes.csv").write_text("mine")
    succeed(f"{fit} --fresh --fix a")
    assert set(project.files()) == {*before, notes}


def test_an_error_cannot_drive_the_terminal(paramin, project):
    (project.folder / "model.py").write_text("raise ValueError('\\x1b[2J')")
    status, _, errors = paramin(*project.fit())
    assert (status, errors) == (2, "paramin: error: model.py:1: ValueError: ?[2J\n")


def test_a_run_resumes_though_a_files_name_is_in_latin_1(succeed, project):
    name = os.fsdecode("þorskur".encode("latin-1"))
    (project.folder / "ab").rename(project.folder / name)
    succeed(f"fit lines.py:line --params {name} --out run --max-evals 5")
    assert "Resuming after 5" in succeed("resume run --max-evals 50")
    succeed("uncertainty run")


@pytest.mark.parametrize("command", ["fit", "reweight"])
def test_a_fresh_run_spares_the_weights_that_its_model_reads(succeed, paramin, project, command):
    main = small_stock.write(project.folder / "fish") / "main"
    options = "fish --params start --max-evals 30"
    succeed(f"reweight {options} --out run")
    main.write_text(main.read_text().replace("files likelihood", "files ../run/likelihood.final"))
    before = project.files()
    status, _, errors = paramin(command, *options.split(), "--out", "run", "--fresh")
    assert (status, project.files()) == (2, before)
    assert "run/likelihood.final is an input" in errors
    succeed(f"{command} {options} --out other")


def test_intervals_from_the_curvature_leave_no_samples_of_an_earlier_chain(succeed, project):
    succeed("fit lines.py:line --params ab --out run")
    succeed("uncertainty run --mcmc 10")
    assert (project.run_folder / "samples.csv").exists()
    succeed("uncertainty run")
    assert not (project.run_folder / "samples.csv").exists()


def test_a_fit_that_ends_within_its_first_batch_shows_no_empty_table(succeed):
    assert "ended because" not in succeed("fit lines.py:line --params ab --out run --max-evals 1")
