import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.core.gadget import sample
from tests.support.gadget_files import printed, rows, score_file

OUTPUTS = ("params.out", "scores", "stock.out", "survey.out")
USUAL = "-s -i params -o scores"


def total(path):
    return score_file(path)[1][-1]["total"]


def test_the_score_file_has_what_rgadget_reads(folder, gadget):
    assert gadget(f"{USUAL} -precision 15")[0] == 0
    weights, (row,) = score_file(folder / "scores")
    assert (weights["catch"], weights["means"]) == (10, 0.1)
    assert (row["iteration"], row["linf"], row["k"], row["l50"]) == (0, 50, 0.3, 25)
    assert row["total"] == pytest.approx(sum(w * row[name] for name, w in weights.items()))
    assert row["total"] > 0


def test_its_own_parameter_file_gives_the_same_score(folder, gadget):
    sample.write(folder, {"params": sample.FILES["params"].replace("0.3 ", "0.31234567890123 ")})
    gadget(USUAL)
    gadget("-s -i params.out -p again -o second")
    assert total(folder / "second") == total(folder / "scores")


def test_a_wide_file_gives_rows_for_each_point_as_if_alone(folder, gadget):
    points = ["50 0.3\n", "60 0.2\n", "50 0.3\n"]
    alone = []
    for text in (*points, "".join(points)):
        (folder / "wide").write_text(f"switches linf k\n{text}")
        assert gadget("-s -i wide -o scores -precision 15")[0] == 0
        alone.append((score_file(folder / "scores")[1], rows(folder / "stock.out")))
    together = alone.pop()
    assert alone[0] == alone[2] != alone[1]
    assert together == tuple([row for one in alone for row in one[part]] for part in (0, 1))


def test_weight_zero_blanks_a_distribution_but_not_a_survey_index(folder, gadget):
    edits = [("likelihood", "catch\nweight 10", "catch\nweight 0")]
    edits += [("likelihood", "survey\nweight 1", "survey\nweight 0")]
    sample.write(folder, sample.edited(*edits))
    gadget(USUAL)
    (row,) = score_file(folder / "scores")[1]
    assert row["catch"] == 0 < row["survey"]


def test_regressions_end_the_file_in_the_words_that_rgadget_splits(folder, gadget):
    gadget(USUAL)
    heading, *lines = (folder / "survey.out").read_text().splitlines()[-3:]
    assert heading == "; Regression information for area north"
    words = [line.split() for line in lines]
    assert [line[1:3] + line[4:7] for line in words] == [
        [label, "intercept", "slope", "1", "sse"] for label in ("small", "large")
    ]
    survey = score_file(folder / "scores")[1][0]["survey"]
    assert sum(float(line[7]) for line in words) == pytest.approx(survey, rel=1e-3)
    assert list(printed(folder / "survey.out")) == ["year", "step", "area", "label", "number"]


def test_labels_stay_text(folder, gadget):
    sample.write(folder, sample.edited(("ages.agg", "50%s 1 2\n{þ} 3 4 5\n")))
    assert gadget(USUAL)[0] == 0
    assert set(printed(folder / "stock.out")["age"]) == {"50%s", "{þ}"}


def test_flags_ignore_case_and_may_come_from_a_file(folder, gadget):
    (folder / "flags").write_text("; a comment\n-I params\n-o scores -NoPrint\n")
    assert gadget("-S -m flags")[0] == 0
    assert (folder / "scores").exists()
    assert not (folder / "stock.out").exists()


def test_the_two_folders_come_from_the_environment(folder, gadget, monkeypatch):
    (folder / "work").mkdir()
    monkeypatch.chdir("/")
    os.environ.update(GADGET_WORKING_DIR=str(folder / "work"), GADGET_DATA_DIR=str(folder))
    assert gadget(USUAL)[0] == 0
    assert {path.name for path in (folder / "work").iterdir()} == {"params.out", "scores"}
    assert (folder / "stock.out").exists()  # Gadget puts the printers' files with the data.


def test_maxratio_caps_the_catch(folder, gadget):
    for flags, is_short in (("", False), ("-maxratio 1e-6", True)):
        gadget(f"{USUAL} {flags}")
        assert (score_file(folder / "scores")[1][0]["under"] > 0) == is_short


def test_the_seed_decides_random_values(folder, gadget):
    sample.write(folder, sample.edited(("params", "linf 50", "linf random")))
    drawn = []
    for seed in (1, 2, 1):
        gadget(f"{USUAL} -seed {seed}")
        drawn.append(score_file(folder / "scores")[1][0]["linf"])
    assert drawn[0] == drawn[2] != drawn[1]


def test_the_first_and_last_fish_can_be_written(folder, gadget):
    gadget("-s -i params -printinitial first -printfinal last")
    assert ["2000", "1", "1", "3", "32.5", "5000", "0.35"] in rows(folder / "first")
    assert {tuple(row[:2]) for row in rows(folder / "last")} == {("2001", "2")}


def test_the_log_keeps_warnings_and_errors_that_the_terminal_is_spared(folder, gadget):
    assert gadget(f"{USUAL} -opt opt -log log -loglevel 1") == (0, "", "")
    assert "-opt is ignored" in (folder / "log").read_text()
    assert gadget("-s -i absent -log log")[0] == 2
    assert "cannot find the file 'absent'" in (folder / "log").read_text()


@pytest.mark.parametrize(
    ("flags", "edit", "message"),
    [
        ("-precison 3", None, "no flag '-precison' (did you mean '-precision'?)"),
        ("-precision 1,5", None, "-precision: expected a whole number"),
        ("-maxratio 2", None, "-maxratio: expected a number above 0"),
        ("-seed", None, "-seed needs a value"),
        ("-n", None, "mpirun"),
        ("-m absent", None, "cannot find the file 'absent'"),
        ("", ("Stocks/young", "maxlength", "maxlenght"), "Stocks/young:6: expected 'maxlength'"),
        ("", ("params", "linf 50", "linf 500"), "params:2: "),
        ("", ("printers", "survey.out", "nowhere/survey.out"), "cannot write nowhere/survey.out"),
    ],
)
def test_a_failure_leaves_no_output_that_could_pass_for_its_own(
    folder, gadget, flags, edit, message
):
    gadget(USUAL)
    earlier = (folder / "params.out").read_text()
    if edit:
        sample.write(folder, sample.edited(edit))
    status, _, errors = gadget(f"{USUAL} {flags}")
    assert (status, message in errors) == (2, True), errors
    assert not [name for name in OUTPUTS[:3] if (folder / name).exists()]
    assert ".params.out.old" in errors
    assert (folder / ".params.out.old").read_text() == earlier


def test_success_leaves_only_the_outputs(folder, gadget):
    before = set(folder.iterdir())
    gadget(USUAL)
    gadget(USUAL)
    assert {path.name for path in set(folder.iterdir()) - before} == set(OUTPUTS)


@pytest.mark.parametrize(
    "flags", ["-p params", "-o ./params", "-o time", "-p time", "-log time", "-p main"]
)
def test_an_input_is_never_overwritten(folder, gadget, flags):
    status, _, errors = gadget(f"-s -i params {flags}")
    assert (status, "is an input of this run" in errors) == (2, True), errors
    assert all((folder / name).read_text() == text for name, text in sample.FILES.items())


@pytest.mark.parametrize("flags", ["-o params.out", "-o stock.out", "-o both -log both"])
def test_one_file_cannot_take_two_outputs(folder, gadget, flags):
    assert "named for two outputs" in gadget(f"-s -i params {flags}")[2]


def test_parameters_can_go_to_a_pipe(folder, gadget):
    os.mkfifo(folder / "pipe")
    reader = os.open(folder / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert gadget("-s -i params -p pipe")[0] == 0
    assert b"linf\t50\t30\t80\t1" in os.read(reader, 10_000)
    os.close(reader)
    assert (folder / "pipe").is_fifo()


def test_help_and_version_load_no_simulator_and_touch_no_file(folder):
    (folder / "params.out").write_text("kept")
    code = (
        "import sys; from paramin.cli.gadget import main; main(['-h']); main(['-v']);"
        "sys.exit('numba' in sys.modules)"
    )
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "-forceprint" in ended.stdout
    assert "Gadget version 2.3.11" in ended.stdout
    assert (folder / "params.out").read_text() == "kept"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_reported_and_takes_the_other_files_with_it(folder, gadget):
    status, _, errors = gadget("-s -i params -o /dev/full")
    assert (status, "No space left" in errors) == (1, True)
    assert not [name for name in OUTPUTS if (folder / name).exists()]


def test_rgadgets_fit_folder_names_files_from_the_working_folder(folder, gadget):
    """gadget.fit writes its own main and print files, and then reads every file in out.fit."""
    printer = (
        "[component]\ntype\t\tstockstdprinter\nstockname\tadult\nprintfile\t./FIT/out.fit/adult.std"
    )
    files = {
        "FIT/main.print": sample.FILES["main"].replace("printers", "FIT/printfile.fit"),
        "FIT/printfile.fit": f"{printer}\nprintatstart 1\nyearsandsteps\tall 1\n;\n",
    }
    (sample.write(folder, files) / "FIT/out.fit").mkdir()
    assert gadget("-s -i params -main FIT/main.print -o FIT/SS.print")[0] == 0
    (path,) = (folder / "FIT/out.fit").iterdir()
    table = printed(path)
    assert list(table)[3:] == [
        *("age", "number", "mean_length", "mean_weight", "stddev_length"),
        *("number_consumed", "biomass_consumed"),
    ]
    assert (table["number"][2], table["mean_length"][2], table["mean_weight"][2]) == (
        5000,
        32.5,
        0.35,
    )
    # It takes any line with a semicolon for a comment, and an empty one for a row.
    assert all(
        line.startswith(";") == (";" in line) and line for line in path.read_text().splitlines()
    )
