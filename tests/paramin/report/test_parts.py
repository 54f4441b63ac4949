import base64
import io
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas import DataFrame
from PIL import Image

from paramin.optimisers.base import Stage
from paramin.optimisers.plan import default_plan
from paramin.optimisers.search import CONVERGED, EXHAUSTED
from paramin.report.canvas import Canvas
from paramin.report.data.cells import summed
from paramin.report.folder import Folder
from paramin.report.lattice import Labels, Panel, lattice
from paramin.report.marks import heat_map
from paramin.report.page import writable
from paramin.report.style import drawing
from paramin.report.units import AGE_MODEL_UNITS, GADGET_UNITS
from paramin.report.verdict import agreement, convergence


def texts_of(plot):
    svg = ElementTree.fromstring(base64.b64decode(plot.svg))
    return [text.text for text in svg.findall(".//{*}text")]


@settings(max_examples=15)
@given(st.text("_$\\{}^<>&\"'a鱈\x01\udcff", min_size=1, max_size=12))
def test_any_name_is_written_as_it_is_in_a_title_and_a_legend(name):
    with drawing():
        canvas = Canvas()
        canvas.key(name, canvas.panel(name, "x", "y").plot([0, 1], [0, 1]))
        assert texts_of(canvas.plot("")).count(writable(name)) == 2


@settings(max_examples=15)
@given(st.lists(st.floats(-1e30, 1e30) | st.just(np.nan), min_size=1, max_size=4), st.booleans())
def test_a_lattice_takes_any_values(values, as_points):
    panel = Panel("1990", np.arange(len(values)), np.array(values), np.array(values[::-1]))
    with drawing():
        assert "1990" in texts_of(lattice([panel], Labels("x", "y"), "", "", as_points=as_points))


def test_a_heat_map_keeps_weak_shades_apart():
    values = np.linspace(-1, 1, 41)
    with drawing():
        plot = heat_map(DataFrame(np.tile(values, (41, 1))), None, "", "")
    (image,) = ElementTree.fromstring(base64.b64decode(plot.svg)).findall(".//{*}image")
    png = image.get("{http://www.w3.org/1999/xlink}href").partition(",")[2]
    assert len(Image.open(io.BytesIO(base64.b64decode(png))).getcolors()) == len(values)


@given(st.floats(1e-3, 1e15))
def test_a_weight_in_its_chosen_unit_is_the_same_weight(kilograms):
    sizes = {"Tonnes": 1e3, "Thousand tonnes": 1e6, "Million tonnes": 1e9, "Billion tonnes": 1e12}
    for units, value in ((GADGET_UNITS, kilograms), (AGE_MODEL_UNITS, kilograms / 1000)):
        factor, name = units.of("biomass", [value])
        assert value * factor * sizes[name] == pytest.approx(kilograms)


def test_a_residual_over_several_cells_is_that_of_their_sums():
    cells = DataFrame({"age": [1, 1, 2], "observed": [0.1, 0.3, 0.6], "fitted": [0.2, 0.1, 0.7]})
    sums = summed(cells.assign(year=1990, step=1, time=1990.0, residual=9.0), ["age"])
    assert sums.residual.tolist() == pytest.approx([0.1, -0.1])


@pytest.mark.parametrize(
    ("stages", "headline"),
    [
        ([(5.0, EXHAUSTED), (2.0, CONVERGED)], "Converged"),
        ([(5.0, CONVERGED), (2.0, EXHAUSTED)], "Not converged"),
        ([(2.0, CONVERGED), (2.0, None)], "Converged, but not confirmed"),
    ],
)
def test_only_a_stage_that_converged_at_the_best_score_counts(stages, headline):
    fit = SimpleNamespace(
        state="finished",
        reason=stages[-1][1] or "its budget was used up",
        plan=default_plan().to_json(),
        best=SimpleNamespace(score=2.0),
        stages=[Stage("a search", 10, score, reason) for score, reason in stages],
    )
    assert convergence(fit).headline == headline


@pytest.mark.parametrize(
    ("reason", "headline"),
    [
        ("its budget was used up", "2 of 3 starts agree"),
        ("the starts did not agree: 1 of 3 reached the best score", "The 3 starts do not agree"),
    ],
)
def test_starts_are_counted_as_the_search_counted_them(tmp_path, reason, headline):
    stages = [
        Stage(f"Default search (start {n})", 9, x, CONVERGED) for n, x in enumerate([2, 5, 2])
    ]
    fit = SimpleNamespace(reason=reason, plan=default_plan().to_json(), stages=stages)
    (finding,) = agreement(SimpleNamespace(folder=Folder(tmp_path, [])), fit)
    assert finding.headline == headline
