import signal
import subprocess
import sys

import pytest

from paramin.parallel.launcher import find_mpiexec
from tests.core.gadget import sample
from tests.support.gadget_files import optimiser_lines, rows, score_file
from tests.support.processes import ENDLESS, PATIENCE, job_environment, wait_for

COMMAND = [sys.executable, "-m", "paramin.cli.gadget"]
FIT = "-l -i params -opt opt -o scores -precision 17"
#: Rgadget knows no others.
REASONS = {
    "the convergence criteria were met",
    "the maximum number of function evaluations was reached",
}


def score_of(gadget, folder, params):
    assert gadget(f"-s -i {params} -p unused -o single -noprint")[0] == 0
    return score_file(folder / "single")[1][0]["total"]


def test_a_fit_reports_each_optimiser_and_ends_on_its_best_point(folder, gadget):
    assert gadget(FIT)[0] == 0
    names, counts, scores, reasons = zip(*optimiser_lines(folder / "params.out"), strict=True)
    assert names == ("Simulated Annealing", "Hooke & Jeeves", "BFGS")
    assert set(reasons) <= REASONS
    *evaluated, last = score_file(folder / "scores")[1]
    assert [row["iteration"] for row in evaluated] == list(range(sum(counts)))
    assert last["total"] == min(row["total"] for row in evaluated) == scores[-1]
    assert {row["beta"] for row in evaluated} == {1}
    assert not (folder / "stock.out").exists()
    assert score_of(gadget, folder, "params.out") == pytest.approx(scores[-1], rel=1e-13)
    assert scores[-1] < score_of(gadget, folder, "params")


def test_print_thins_the_score_file_and_forceprint_prints_the_best_point(folder, gadget):
    gadget(f"{FIT} -print 50 -forceprint")
    assert [row["iteration"] for row in score_file(folder / "scores")[1][:2]] == [49, 99]
    forced = rows(folder / "stock.out")
    gadget("-s -i params.out -p unused")
    assert rows(folder / "stock.out") == forced


def test_a_fit_repeats_with_its_seed_and_the_flag_beats_the_optinfo_file(folder, gadget):
    def fitted(flags):
        gadget(f"{FIT} {flags}")
        return (folder / "params.out").read_text()

    first, second = fitted("-seed 7"), fitted("-seed 8")
    (folder / "opt").write_text((folder / "opt").read_text() + "seed 7\n")
    assert fitted("") == first != second == fitted("-seed 8")


def test_without_opt_the_default_search_beats_a_short_plan(folder, gadget):
    gadget(FIT)
    short = optimiser_lines(folder / "params.out")[-1][2]
    assert gadget("-l -i params")[0] == 0
    assert optimiser_lines(folder / "params.out")[-1][2] < short


def test_a_fit_needs_parameters_to_move(folder, gadget):
    assert "give it with -i" in gadget("-l")[2]
    sample.write(folder, {"params": sample.FILES["params"].replace(" 1\n", " 0\n")})
    assert "nothing to fit" in gadget(FIT)[2]
    assert not (folder / "scores").exists()


@pytest.mark.parametrize("is_launched", [True, False])
def test_two_ranks_write_one_set_of_files(folder, gadget, is_launched):
    launcher = [find_mpiexec(), "-n", "2"] if is_launched else []
    command = [*launcher, *COMMAND, *FIT.split(), *([] if is_launched else ["-parallel", "2"])]
    ended = subprocess.run(
        command, env=job_environment(), capture_output=True, text=True, timeout=PATIENCE
    )
    assert ended.returncode == 0, ended.stderr
    assert ended.stdout.count("on 2 ranks") == 1
    stages = optimiser_lines(folder / "params.out")
    assert len(score_file(folder / "scores")[1]) == sum(stage[1] for stage in stages) + 1
    assert score_of(gadget, folder, "params.out") == pytest.approx(stages[-1][2], rel=1e-13)


def test_ctrl_c_leaves_the_best_point_so_far_and_no_older_one_meanwhile(folder, gadget):
    sample.write(folder, {"opt": ENDLESS, "params.out": sample.FILES["params"]})
    scores = folder / "scores"
    with subprocess.Popen([*COMMAND, *FIT.split()], stdout=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: scores.exists() and scores.stat().st_size > 20_000)
            assert not (folder / "params.out").exists()
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 75
        finally:
            process.kill()
    ((_, count, score, reason),) = optimiser_lines(folder / "params.out")
    assert reason == "it was interrupted by Ctrl-C"
    assert len(score_file(scores)[1]) == count + 1
    assert score_of(gadget, folder, "params.out") == pytest.approx(score, rel=1e-13)
