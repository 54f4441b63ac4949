"""Whatever is done to the files, the outcome is a model or a located error."""

import random
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paramin_core.checks import static_notices
from paramin_core.checks.simulated import simulated_notices
from paramin_core.errors import ModelError
from paramin_core.gadget.optinfo import parse_optinfo
from paramin_core.gadget.parameters import default_parameters, parse_parameters
from paramin_core.gadget.read import read_model
from paramin_core.model import Model
from paramin_core.text.files import Source
from tests.core.gadget.mutations import mutants, mutate
from tests.core.gadget.sample import FILES, edited, read

pytestmark = pytest.mark.filterwarnings("error")


def assert_model_or_located_error(files):
    saved = {
        name: text if isinstance(text, bytes) else text.encode() for name, text in files.items()
    }
    try:
        found = static_notices(read_model("model", saved=saved))
    except ModelError as error:
        found = error.problems
        assert found
    for item in found:
        assert 0 <= item.where.line <= len(saved[item.where.file].splitlines()) + 1, item


@settings(max_examples=400)
@given(mutants(FILES))
def test_a_mutated_model(files):
    assert_model_or_located_error(files)


@given(st.sampled_from(sorted(FILES)), st.binary())
def test_any_bytes_in_any_file(name, content):
    assert_model_or_located_error(FILES | {name: content})


@given(st.sampled_from(sorted(FILES)), st.data())
def test_a_file_generated_from_the_languages_own_words(name, data):
    vocabulary = [*FILES[name].split(), "\n", "\n"]
    assert_model_or_located_error(
        FILES | {name: " ".join(data.draw(st.lists(st.sampled_from(vocabulary), max_size=60)))}
    )


@settings(max_examples=150)
@given(mutants(FILES))
def test_whatever_loads_also_runs(files):
    """With NUMBA_BOUNDSCHECK=1 this also shows that the kernel stays inside its arrays."""
    try:
        spec = read(files)
    except ModelError:
        return
    model, parameters = Model(spec), default_parameters(spec.switches)
    simulated_notices(model, parameters)
    stepwise = model.scores
    np.testing.assert_array_equal(model.evaluate_with_residuals(parameters.points)[0][0], stepwise)


def test_mutated_reference_models(shared):
    generator = random.Random(1)
    for main in sorted(shared.glob("conformance/*/main")):
        files = {name: content.decode() for name, content in read_model(main.parent).files.items()}
        for _ in range(4):
            assert_model_or_located_error(mutate(files, generator))


@given(mutants({"params": FILES["params"], "opt": "[hooke]\nrho 0.5\nseed 3\n"}))
def test_mutated_parameter_and_optimiser_files(files):
    for name, parse in (("params", parse_parameters), ("opt", parse_optinfo)):
        try:
            parse(Source(name, files[name]))
        except ModelError as error:
            assert {problem.where.file for problem in error.problems} == {name}


def calls_to_load(years):
    dates = [f"{2000 + year} {step}" for year in range(years) for step in (1, 2)]
    rows = {
        "catch.data": "north early small 3",
        "survey.data": "north small 3",
        "fleet.amounts": "1 trawl 3",
        "young.rec": "1 1 (* 2 #rec) 14 2 1e-5 3",
        "moves": "outward",
    }
    tables = [(name, "".join(f"{date} {row}\n" for date in dates)) for name, row in rows.items()]
    files = edited(("time", "lastyear 2001", f"lastyear {1999 + years}"), *tables)
    events = []
    previous = sys.getprofile()
    sys.setprofile(lambda *_: events.append(None))
    try:
        static_notices(read(files))
    finally:
        sys.setprofile(previous)
    return len(events)


def test_ten_times_the_years_take_at_most_ten_times_the_calls_to_load():
    assert calls_to_load(1000) < 10 * calls_to_load(100)
