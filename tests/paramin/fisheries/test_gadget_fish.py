import math
import re
from dataclasses import replace

import numpy as np
import pytest

from paramin.fisheries.gadget_fish import GadgetFish
from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin.studies.groups import form_groups
from paramin.studies.setup import Setup
from paramin_core.gadget.read import read_model
from paramin_core.model import Model
from tests.support import small_stock
from tests.support.studies import rows


def load(folder, params="params.1"):
    objective = load_gadget_objective(folder, folder / params, None, 0)
    return GadgetFish(objective.model, objective.parameters)


def scores(model):
    return model.evaluate(model.parameters.values[np.newaxis]).scores[0]


def cases(shared):
    """Every case of a likelihood or of tagging, and one of each other family."""
    folders = sorted(path.parent for path in shared.glob("conformance/*/main"))
    # These cannot be shortened through their time files alone.
    folders = [
        f for f in folders if f.name not in ("area-temperature-rows", "growth-weightvbexpanded")
    ]
    scored = re.compile(r"catch|survey|stomach|stock|rec|tag|migrationprop")
    return {f.name if scored.match(f.name) else f.name.split("-")[0]: f for f in folders}.values()


def test_summaries_are_the_numbers_worked_out_by_hand(tmp_path):
    model = load(small_stock.write(tmp_path), "start")
    truth = {f"rec{y}": n for y, n in small_stock.RECRUITS.items()} | {"harvest": 0.25}
    found = model.summaries(np.array([truth[name] for name in model.parameters.names]))
    at_end = [1e4 * small_stock.WEIGHT * sum(n.values()) for n in small_stock.numbers().values()]
    assert found["fish", "biomass"][1:] == pytest.approx(at_end[:-1])
    assert found["fish", "fishing_mortality"] == pytest.approx(-math.log(0.75))


def test_a_peeled_model_scores_as_one_whose_time_file_ends_earlier(shared):
    compared = 0
    for folder in cases(shared):
        model = load(folder)
        spec, year = model.model.spec, model.years[-1] - 1
        if year < model.years[0] or any(
            tag.release_step.min() >= spec.time.index(year + 1, 1) for tag in spec.tags
        ):
            continue
        text = re.sub(rb"lastyear\s+\d+", b"lastyear %d" % year, spec.files[spec.time.where.file])
        text = re.sub(rb"laststep\s+\d+", b"laststep %d" % spec.time.steps_per_year, text)
        short = read_model(folder, saved={**spec.files, spec.time.where.file: text}, printers=False)
        point = [model.parameters.values[spec.switch_index[x.key]] for x in short.switches]
        expected = Model(short).evaluate(np.array([point]))[0]
        data = [component.kind != "penalty" for component in model.components]
        assert scores(model.peeled(year))[data] == pytest.approx(expected[data]), folder.name
        compared += 1
    assert compared > 30


def test_resampled_sums_of_squares_lie_as_far_from_the_predictions_as_the_data(shared):
    for folder in cases(shared):
        model = load(folder)
        other = model.resampled(model.parameters.values, np.random.default_rng(1))
        pairs = zip(model.model.spec.components, scores(model), scores(other), strict=True)
        for x, before, after in pairs:
            assert np.isfinite(after), (folder.name, x.name)
            is_squares = re.match("sumofsq|length|weight|pearson", getattr(x, "function", ""))
            if is_squares and not getattr(x, "yearly", False):
                assert after == pytest.approx(before), (folder.name, x.name)


def test_resampling_changes_every_data_set_of_cod(shared):
    model = load(shared / "models/cod")
    other = model.resampled(model.parameters.values, np.random.default_rng(1))
    moved = replace(model.parameters, values=model.parameters.values * 1.01)
    model.parameters = other.parameters = moved
    data = Setup.of(model).data_sets
    assert (scores(model) != scores(other))[data].all()


def test_anchovy_has_the_published_degrees_of_freedom(shared):
    setup = Setup.of(load(shared / "models/anchovy"))
    counted = dict(zip(setup.component_names, form_groups(setup).degrees_of_freedom, strict=True))
    for row in rows(shared / "models/anchovy/reweighting.tsv"):
        if row["group"] != "surveys":
            implied = float(row["weight"]) * float(row["score_when_boosted"])
            assert counted[row["component"]] == round(implied)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16"])
def test_the_weights_file_keeps_comments_and_joins_several_files(tmp_path, encoding):
    small_stock.write(tmp_path)
    main = (tmp_path / "main").read_text()
    (tmp_path / "main").write_text(main.rstrip() + " more\n")
    more = "; Þorskur: name x weight 1 type y\r\n[component]\r\nNAME weight\r\n"
    more += "Weight\r\n4\r\ntype understocking"
    (tmp_path / "more").write_bytes(more.encode(encoding))
    text = load(tmp_path, "start").weights_file({"survey": 0.1, "weight": 1e-8})
    assert "orskur: name x weight 1 type y" in text
    (tmp_path / "likelihood").write_bytes(text.encode(errors="surrogateescape"))
    (tmp_path / "main").write_text(main)
    assert [c.weight for c in load(tmp_path, "start").components] == [0.1, 3, 1e-8]
