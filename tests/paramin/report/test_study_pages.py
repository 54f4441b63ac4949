"""Each study is really run, so that the report and the study agree on their tables."""

import csv
import re

import pytest

from tests.support.pages import AWKWARD, Report
from tests.support.processes import wait_for


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_a_reweighting_shows_its_weights_under_their_own_names(command, report_of, tmp_path):
    command("reweight model --params start --out weighed --variance-floor 0.05 --max-evals 600")
    report = report_of("weighed")
    assert report.headings[1] == "Reweighting"
    # The survey has 36 observations and is fitted exactly, so the floor sets its weight.
    row = dict(zip(report.row("Component"), report.row(f"={AWKWARD}"), strict=True))
    assert (row["Degrees of freedom"], row["Weight"]) == ("36", "20")
    assert {f"boost ={AWKWARD}", "final"} <= set(report.words_in("fish."))


def test_a_staged_fit_shows_the_stock_after_each_stage(command, report_of, tmp_path):
    (tmp_path / "stages.toml").write_text(
        '[[stage]]\nname = "first"\nfix = ["harvest"]\n[[stage]]\nname = "all"\nfree = ["*"]\n'
    )
    command("fit model --params start --out staged --stages stages.toml --max-evals 100")
    report = report_of("staged")
    assert report.headings[1] == "Stages"
    assert {"first", "all"} <= set(report.words_in("fish."))


@pytest.mark.parametrize(
    ("study", "heading", "plot", "word"),
    [
        ("starts --count 2", "Other starts", "fish.", "the other fits"),
        ("sensitivity --parameter harvest", "Sensitivity", "The stock in 2012", "harvest +10%"),
        ("perturb --years 2005,2006", "Survey errors", "fish.", "In the last year"),
        ("retro --peels 2", "Retrospective", "fish.", "to 2010"),
        ("profile --parameter harvest --points 3", "Profile", "Profile of harvest", "In all"),
        ("bootstrap --count 3", "Bootstrap", "fish.", "95% interval"),
    ],
)
def test_each_study_has_its_plots(command, report_of, study, heading, plot, word):
    kind, _, options = study.partition(" ")
    command(f"study {kind} run --out study --max-evals 400 {options}")
    report = report_of("study")
    assert report.headings[1] == heading
    assert word in report.words_in(plot)
    assert "About this page" not in report.findings


def test_a_spoilt_table_is_named_and_the_rest_is_shown(command, report_of, tmp_path):
    command("study retro run --out study --peels 1 --max-evals 200")
    (tmp_path / "study/rho.csv").write_text("stock;quantity;peels;rho\n")
    (tmp_path / "study/fixed.csv").unlink()
    report = report_of("study")
    assert "rho.csv is not shown: it has no column 'stock'" in report.text
    assert "fixed.csv is missing" in report.text
    assert "to 2011" in report.words_in("fish.")


def test_projections_and_yield_per_recruit_are_found_in_and_under_the_run(
    command, report_of, tmp_path
):
    command("project run --out run --years 3 --f 0,0.3 --replicates 5")
    command("ypr run --out run/curves --f 0:1:0.5")
    report = report_of("run")
    scenarios = {row["scenario"] for row in rows_of(tmp_path / "run/projection.csv")}
    assert len(scenarios) == 2
    assert scenarios | {"Risk", "Tonnes"} <= set(report.words_in("Each scenario"))
    assert "F0.1" in report.words_in("Per recruit")
    assert report_of("run/curves").headings == ["Yield per recruit"]


def write_intervals(run, harvest):
    (run / "intervals.csv").write_text(
        f"parameter,estimate,sd,lower,upper\nharvest,{harvest},0.0125,0.2255,0.2745\n"
    )
    (run / "uncertainty.txt").write_text("90% intervals.\nWarning: try `paramin reweight` <b>\n")
    (run / "stock_intervals.csv").write_text(
        "stock,quantity,year,lower,upper\nfish,biomass,2005,6e5,9e5\nfish,biomass,2006,,\n"
    )
    (run / "undetermined.csv").write_text("combination,parameter,change\n1,harvest,0.5\n")
    (run / "correlations.csv").write_text("parameter,other,correlation\nharvest,rec2001,-0.75\n")


def test_intervals_are_drawn_only_for_the_point_that_they_belong_to(report_of, tmp_path):
    run = tmp_path / "run"
    lines = (run / "params.out").read_text().splitlines()
    write_intervals(run, next(x.split()[1] for x in lines if x.startswith("harvest")))
    report = report_of("run")
    assert {"90% interval", "Not determined"} <= set(report.words_in("fish."))
    assert report.findings["1 parameter not determined"] == "warning"
    assert "Try paramin reweight <b>" in report.text
    assert any(
        row[0] == "harvest" and row[2:5] == ["0.0125", "0.2255", "0.2745"] for row in report.rows
    )
    assert ["1", "harvest by 0.5"] in report.rows
    assert ["harvest", "rec2001", "-0.75"] in report.rows

    write_intervals(run, 0.3)
    report = report_of("run")
    assert "90% interval" not in report.words_in("fish.")
    assert "found at another point" in report.text


def test_a_batch_that_was_stopped_shows_its_fits_so_far(fitted, project, paramin):
    start = ["--params", "start", "--opt", "endless", "--out", "run"]
    job = project.start(["reweight", str(fitted / "model"), *start])
    wait_for(lambda: re.search(r'"best_score": \d', paramin("status", "run", "--json")[1]))
    job.terminate()
    project.finish(job)
    assert paramin("report", "run")[0] == 0
    report = Report(project.run_folder / "report.html")
    assert report.findings["Stopped early"] == "warning"
    assert report.row("base")[1] == "stopped"
    assert "Stock" in report.headings
