"""The short version of every Gadget example, and what the papers say of each."""

import os
import re
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

from paramin import examples
from paramin.cli.main import main
from paramin.examples.truth import compare
from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin_core.outputs import simulate

NAMES = [name for name, x in examples.EXAMPLES.items() if x.writer == "paramin.examples.gadget"]
#: The coefficient of variation of the examples' survey indices.
SURVEY_NOISE = 0.2


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    @cache
    def write(name):
        folder = tmp_path_factory.mktemp(name)
        examples.write(name, folder, short=True)
        return folder

    return write


@pytest.fixture(scope="module")
def fitted(written, tmp_path_factory):
    @cache
    def fit(name):
        folder, run = written(name), tmp_path_factory.mktemp("run")
        with patch.dict(os.environ):
            assert main(["fit", str(folder), "--params", "params.start", "--out", str(run)]) == 0
        return compare(folder, run / "params.out")

    return fit


def load(folder, params="params.true"):
    return load_gadget_objective(folder, folder / params, None, 0)


def outputs(folder, *tables, **changes):
    objective = load(folder)
    point = objective.parameters.values.copy()
    for name, value in changes.items():
        point[objective.parameters.names.index(name.replace("_", "."))] = value
    return simulate(objective.model, point, tables)


def total(table, column, **where):
    rows = np.all([table[name] == value for name, value in where.items()], axis=0)
    return table[column][rows].sum()


@pytest.mark.parametrize("name", NAMES)
def test_the_default_fit_beats_the_truth_and_recovers_biomass(fitted, name):
    recovery = fitted(name)
    assert recovery.score.estimate <= recovery.score.true
    assert max(abs(pair.error) for pair in recovery.biomass.values()) < SURVEY_NOISE


@pytest.mark.parametrize("name", NAMES)
def test_the_truth_is_a_clean_model_and_the_start_is_far_from_it(written, name):
    true, start = load(written(name)), load(written(name), "params.start")
    assert not [text for text in true.warnings if "newconstantweight" not in text]
    weights = np.array([component.weight for component in true.components])
    at_truth, at_start = (x.evaluate(x.parameters.values[None]).scores[0] for x in (true, start))
    assert not at_truth[[component.is_penalty for component in true.components]].any()
    assert at_start @ weights > 2 * at_truth @ weights
    headings = re.findall("^## (.*)", (written(name) / "README.md").read_text("utf-8"), re.M)
    assert headings[0].startswith("From the paper")
    assert headings[1:] == ["Assumed", "Data", "Commands"]


def test_each_variant_of_icelandic_cod_has_its_own_data(written):
    def data(variant):
        return {component.name for component in load(written(f"icelandic-cod{variant}")).components}

    assert len(data("")) == 13 + 2  # the paper's table 9.20, and two penalties
    assert len(data("-cannibalism")) == 17 + 2
    assert data("-no-ages") == {name for name in data("") if ".age" not in name}


def test_three_species_without_predation_fit_as_they_do_alone(fitted):
    alone = [fitted(f"celtic-{name}").score.estimate for name in ("cod", "whiting", "blue-whiting")]
    assert fitted("celtic-sea-unconnected").score.estimate == pytest.approx(sum(alone), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "links"),
    [
        ("celtic-sea", {("cod", "whiting"), ("cod", "blue"), ("whiting", "blue")}),
        ("icelandic-cod-cannibalism", {("cod.mature", "cod.immature")}),
        ("cod-shrimp-immature", {("cod.immature", f"shrimp.{x}") for x in ("male", "female")}),
    ],
)
def test_stocks_eat_the_stocks_that_the_paper_says(written, name, links):
    table = outputs(written(name), "removals").tables["removals"]
    eaten = (table["kind"] == "stock") & (table["biomass"] > 0)
    assert set(zip(table["predator"][eaten], table["prey"][eaten], strict=True)) == links


def test_shrimp_are_about_a_tenth_of_the_diet_of_cod(written):
    diet = outputs(written("cod-shrimp")).fitted["stomachs.species"]
    assert 0.07 < diet["observed"][diet["prey"] == "shrimp"].mean() < 0.2


def test_tagged_cod_turn_up_in_the_other_area(written):
    recaptures = outputs(written("two-area-cod")).fitted["cod.recaptures"]
    stayed, moved = (total(recaptures, "data", tag="north1993", area=f"area{n}") for n in (2, 1))
    assert stayed > moved > 0


def test_an_arctic_cod_of_100_cm_and_10_kg_has_3_570_000_eggs(tmp_path):
    examples.write("arctic-cod", tmp_path, short=True)
    # Only that fish spawns, 10,000 times over: weight is reset after growth, which is made nil.
    stocks = tmp_path / "stocks"
    (stocks / "mature.initial").write_text("8 1 1 1 99.5 0.05 10 0\n")
    (stocks / "mature.growth").write_text("none\ntimedata\n1994 1 0\n")
    weights = (stocks / "mature.condition").read_text()
    (stocks / "mature.condition").write_text(re.sub(r"(len\d+) \S+", r"\1 10", weights))
    tables = outputs(tmp_path, "recruitment", "at_length").tables
    after_spawning = total(tables["at_length"], "number", stock="mature", year=1994, step=2)
    eggs = total(tables["recruitment"], "number", stock="larvae", year=1994)
    per_female = eggs / (after_spawning / 2) * (100 / 99.5) ** -3.3488  # from the mid-length
    assert per_female == pytest.approx(3.57e6, abs=0.01e6)


def test_arctic_cod_eat_their_young_only_in_the_quarters_in_which_they_meet(written):
    removals = outputs(written("arctic-cod"), "removals").tables["removals"]

    def quarters(predator, prey):
        where = {"predator": predator, "prey": prey}
        return [q for q in (1, 2, 3, 4) if total(removals, "number", step=q, **where) > 1000]

    assert quarters("mature", "immature") == [2, 3, 4]
    assert quarters("immature", "immature") == [1, 2, 3, 4]
    assert quarters("immature", "zerogroup") == quarters("mature", "zerogroup") == [4]


def test_arctic_cod_mature_more_when_they_are_in_better_condition(written):
    def mature(k50):
        yearly = outputs(written("arctic-cod"), "yearly", maturity_k50=k50).tables["yearly"]
        return total(yearly, "number", stock="mature", year=1995)

    assert mature(0.8) > 1.1 * mature(1.0)


def test_herring_starts_where_the_paper_does_and_has_its_optimiser_settings(written, tmp_path):
    folder = written("herring")
    start = load(folder, "params.start").parameters
    values = dict(zip(start.names, start.values, strict=True))
    assert (len(values), values["L"], values["k"], values["rec"]) == (18, 33, 0.3, 100)
    options = ["--params", "params.start", "--opt", "optinfofile", "--max-evals", "50"]
    with patch.dict(os.environ):
        assert main(["fit", str(folder), *options, "--out", str(tmp_path)]) == 0
    assert "Simulated Annealing algorithm" in (tmp_path / "params.out").read_text()
