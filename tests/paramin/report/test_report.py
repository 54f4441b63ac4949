import math
import shutil

import h5py
import pytest

from paramin import examples
from tests.support import small_stock
from tests.support.pages import AWKWARD, Report
from tests.support.processes import wait_for


@pytest.fixture(scope="module")
def report(fitted):
    return Report(fitted / "run/report.html")


def test_a_sound_fit_gets_a_clean_verdict_first(report):
    assert report.headings[0] == "Verdict"
    for headline in ("Converged", "No parameter on a bound", "No understocking"):
        assert report.findings[headline] == "good"
    assert any(headline.endswith("starts agree") for headline in report.findings)


def test_the_stock_is_given_in_tonnes_and_fish_as_worked_out_by_hand(report):
    heads = report.row("Year")
    shown = dict(zip(heads, report.row("2005"), strict=True))
    survivors = sum(small_stock.numbers()[2004].values())
    tonnes = 1e4 * survivors * small_stock.WEIGHT / 1000
    expected = {
        "Biomass (tonnes)": tonnes,
        "Catch (tonnes)": tonnes * small_stock.HARVEST,
        "Recruitment (thousand fish)": 10 * small_stock.RECRUITS[2005],
        "Fishing mortality (per year)": -math.log(1 - small_stock.HARVEST),
    }
    for head, value in expected.items():
        assert float(shown[head].replace(",", "")) == pytest.approx(value, rel=1e-3)


def test_names_stay_text_on_the_page_and_in_the_plots(report):
    assert f"={AWKWARD}" in report.headings
    assert AWKWARD in report.words_in("Selectivity")
    assert not any(tag == "script" or "onerror" in given for tag, given in report.tags)


def test_the_page_refers_to_nothing_outside_itself(report):
    links = [given[key] for _, given in report.tags for key in ("src", "href") if key in given]
    assert len(links) > 10
    assert all(link.startswith(("data:", "#")) for link in links)


def test_the_command_and_the_inputs_are_on_the_page(report, fitted):
    assert "paramin fit model --params start --out run" in report.text
    with h5py.File(fitted / "run/run.h5") as run:
        for name, digest in zip(
            *(run["inputs"][x].asstr() for x in ("name", "sha256")), strict=True
        ):
            assert [name, digest] in report.rows


def test_a_bound_and_understocking_are_flagged(command, report_of, tmp_path):
    start = tmp_path / "model/start"
    start.write_text(start.read_text().replace("0.4 0.01 0.9", "1.5 1.5 2"))
    command("fit model --params start --out greedy --max-evals 3")
    report = report_of("greedy")
    assert report.findings["Not converged"] == "bad"
    assert (
        report.findings["Understocking"] == report.findings["1 parameter on a bound"] == "warning"
    )
    assert "harvest (lower)" in report.text


def test_a_changed_model_is_named_and_the_search_is_still_shown(report_of, tmp_path, capsys):
    (tmp_path / "model/areas").write_text("sea 1 ; edited\n")
    report = report_of("run --model model")
    assert "areas has changed since" in report.text
    assert "areas has changed since" in capsys.readouterr().err
    assert "Convergence" in report.headings
    assert "Stock" not in report.headings


def test_a_live_run_of_a_python_objective_is_reported_without_running_its_code(project, paramin):
    project.start(project.fit(opt="endless"))
    wait_for(lambda: (project.run_folder / "params.out").exists())
    (project.folder / "model.py").write_text("raise SystemExit('it was run')")
    assert paramin("report", "run")[0] == 0
    report = Report(project.run_folder / "report.html")
    assert {"Still running", "Not converged yet"} <= set(report.findings)
    assert report.headings == ["Verdict", "Score", "Convergence", "Parameters", "Reproduce"]


def test_runs_are_compared_and_other_weights_are_pointed_out(command, report_of, tmp_path):
    command("fit model --params start --out other/run --max-evals 5 --weight understocking=9")
    report = report_of("run other/run")
    assert "Weights that differ: understocking" in report.text
    assert report.row("harvest")[1] == "0.25"
    assert report.row("other/run")[4] == "Not converged"
    assert "other/run" in report.words_in("fish")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nowhere", "nowhere: expected the folder of a run"),
        ("run ./run", "given twice"),
        ("run --out run/run.h5", "ends in .html"),
        ("run --out no/page.html", "there is no folder no"),
        ("run --model nowhere", "expected a model's folder"),
    ],
)
def test_bad_arguments_are_refused(fitted, project, paramin, arguments, message):
    shutil.copytree(fitted / "run", project.run_folder)
    status, _, errors = paramin("report", *arguments.split())
    assert status == 2
    assert message in errors


def test_a_year_that_the_model_only_begins_is_not_drawn_as_a_collapse(command, report_of, tmp_path):
    time = tmp_path / "model/time"
    time.write_text(time.read_text().replace("notimesteps 1 12", "notimesteps 2 6 6"))
    with (tmp_path / "model/area").open("a") as area:
        area.writelines(f"{year} 2 1 5\n" for year in range(small_stock.FIRST, small_stock.LAST))
    command("fit model --params start --out halves --max-evals 1")
    report = report_of("halves")
    assert "only part of 2012, which some panels leave out" in report.text
    # Biomass has its twelve years, and fishing mortality, catch and their ratio have eleven.
    assert report.points_in("fish.")[:1] == [12]
    assert report.points_in("fish.")[-3:] == [11, 11, 11]


def test_predators_and_prey_get_their_own_plots(command, report_of, tmp_path):
    examples.write("icelandic-cod-cannibalism", tmp_path / "cod", short=True)
    command("fit cod --params params.true --out cannibals --max-evals 1")
    report = report_of("cannibals")
    assert "Share of diet (%)" in report.words_in("Diet")
    assert {"Predation", "Fishing"} <= set(report.words_in("Predation mortality"))
    assert "Length (cm)" in report.words_in("Length distributions")
    assert any("Maturity at length" in texts for _, texts in report.plots)


def test_an_age_structured_model_is_drawn_too(command, report_of, tmp_path):
    examples.write("sorfjord", tmp_path / "fjord", short=True)
    command("fit fjord --params params.true --out cod --max-evals 1")
    report = report_of("cod")
    for title in ("Age distributions", "Recaptures through time", "Each prey through time"):
        assert {"Observed", "Fitted"} <= set(report.words_in(title))
    # Its survey is by age, so it is drawn as the catch is, and not as one series.
    assert [title for title, _ in report.plots].count("Age distributions.") == 2


@pytest.mark.parametrize(
    ("case", "title"),
    [
        ("catchdistribution-stratified", "Mean length at age"),
        ("catchinkilos-levels", "Through time"),
        ("catchstatistics-weight", "Mean weight at age"),
        ("migrationproportion-areas", "Through time"),
        ("recaptures-poisson", "Recaptures through time"),
        ("stockdistribution-multinomial", "Share of the sample"),
        ("stomachcontent-scratios", "Each prey by the predator's size"),
        ("surveydistribution-powerfit", "Age distributions"),
    ],
)
def test_each_type_of_likelihood_shows_observed_and_fitted(shared, command, report_of, case, title):
    command("fit --params params.1 --out case --max-evals 1", shared / "conformance" / case)
    assert {"Observed", "Fitted"} <= set(report_of("case").words_in(title))


def test_a_run_without_a_finite_score_says_so(project, paramin):
    (project.folder / "model.py").write_text("def valley(x):\n    return float('nan')\n")
    paramin(*project.fit("--max-evals", 8))
    assert paramin("report", "run")[0] == 0
    assert Report(project.run_folder / "report.html").findings == {"No fit to show": "bad"}
