import csv
import json
import pickle

import numpy as np
import pytest

from paramin import examples
from paramin.examples.truth import compare
from paramin.fisheries.age_loading import load_age_objective
from paramin.fisheries.fish_model import FishModel
from tests.support.age_models import (
    CATCH_AT_AGE,
    SORFJORD,
    load,
    scores_at,
    write_coleraine,
    write_model,
)


def test_a_cold_start_fits_at_least_as_well_as_coleraine(paramin, project, shared):
    write_coleraine(project.folder / "cod", shared)
    assert paramin("fit", "cod", "--out", "fit")[0] == 0
    status = json.loads(paramin("status", "fit", "--json")[1])
    assert status["best_score"] <= 6.63272 - 412.003 - 254.033
    fitted = load_age_objective(project.folder / "cod", project.folder / "fit/params.out")
    fitted.model.run(fitted.parameters.values)
    rates = np.loadtxt(project.folder / "cod/expected_harvest_rate.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(fitted.model.stock.harvest_rate, rates[:, 1], rtol=0.1)


@pytest.mark.parametrize(("name", "noise"), [("greenland-cod", 0.4), ("sorfjord", 0.2)])
def test_the_default_fit_of_an_example_recovers_its_truth(paramin, project, name, noise):
    examples.write(name, project.folder / name, short=True)
    assert paramin("fit", name, "--params", "params.start", "--out", "fit")[0] == 0
    recovery = compare(project.folder / name, project.folder / "fit/params.out")
    assert recovery.score.estimate <= recovery.score.true
    assert max(abs(pair.error) for pair in recovery.biomass.values()) < noise


@pytest.mark.parametrize("files", [CATCH_AT_AGE, SORFJORD])
def test_another_process_would_get_the_same_scores(tmp_path, files):
    objective = load(tmp_path, files)
    point = objective.parameters.values
    assert isinstance(objective, FishModel)
    assert scores_at(pickle.loads(pickle.dumps(objective)), point) == scores_at(objective, point)


def test_peeling_and_scaling_change_only_their_years(tmp_path):
    objective = load(tmp_path, CATCH_AT_AGE)
    assert objective.survey_years() == {"spring_index": [2000, 2002]}
    assert objective.peeled(2001).datasets[1].observed.tolist() == [50]
    assert objective.scaled(["spring_index"], 2002, 1.5).datasets[1].observed.tolist() == [50, 60]


def test_resampled_indices_lie_as_far_from_the_fit_as_the_real_ones(tmp_path):
    objective = load(tmp_path, CATCH_AT_AGE)
    point, random = objective.parameters.values, np.random.default_rng(1)
    replicates = [objective.resampled(point, random) for _ in range(20)]
    assert len({tuple(x.datasets[1].observed) for x in replicates}) == 4
    for replicate in replicates:
        assert replicate.datasets[0].observed.sum() == pytest.approx(2)
        score = scores_at(replicate, point)["spring_index"]
        assert score == pytest.approx(scores_at(objective, point)["spring_index"])


def test_a_file_of_new_weights_is_a_model_with_those_weights(tmp_path):
    edit = ("model.toml", "[commercial]", "[likelihood]\nunderstocking = 7\n[commercial]")
    text = load(tmp_path, CATCH_AT_AGE, edit).weights_file({"spring_index": 2.5})
    (tmp_path / "final").write_text(text)
    components = load_age_objective(tmp_path, main=tmp_path / "final").components
    assert [component.weight for component in components] == [1, 2.5, 7]


def test_a_misspelt_parameter_is_reported_and_the_default_is_used(tmp_path):
    load(tmp_path, CATCH_AT_AGE)
    (tmp_path / "p").write_text(
        "switch value lower upper optimise\nm 0.3 0 1 1\ninitial2 5 0 9 1\n"
    )
    objective = load_age_objective(tmp_path, tmp_path / "p")
    assert (objective.parameters.values[0], objective.parameters.free[0]) == (0.3, True)
    assert "p:3: the model has no parameter 'initial2' (did you mean" in str(objective.notices[0])
    assert any("'initial.2' is not given" in notice.message for notice in objective.notices)


def test_check_reviews_an_age_structured_model(paramin, project):
    folder = write_model(project.folder / "cod", CATCH_AT_AGE)
    rows = [f"{name} 1 0 9 1" for name in ("recruits.2000", "initial.2", "initial.3")]
    (folder / "p").write_text("\n".join(["switch value lower upper optimise", *rows]))
    status, output, _ = paramin("check", "cod", "--params", "p")
    assert (status, "too small for its landings" in output) == (0, True)
    write_model(folder, CATCH_AT_AGE, ("index.csv", "50", "-50"))
    status, output, _ = paramin("check", "cod")
    assert (status, "index.csv:2: error: expected 'index' above 0" in output) == (2, True)


def test_the_papers_sensitivity_runs_are_five_different_fits(paramin, project):
    examples.write("greenland-cod", project.folder / "cod", short=True)
    assert paramin("fit", "cod", "--params", "params.start", "--out", "fit")[0] == 0
    study = ("study", "sensitivity", "fit", "--scenarios", "scenarios.toml", "--out", "runs")
    assert paramin(*study)[0] == 0
    with (project.folder / "runs/fits.csv").open() as file:
        scores = {row["fit"]: round(float(row["score"]), 3) for row in csv.DictReader(file)}
    assert list(scores)[1:] == ["run02", "run04", "run10", "run12", "run20"]
    assert len(set(scores.values())) == 6
    assert scores["run02"] > scores["run04"]  # The same, with priors.
