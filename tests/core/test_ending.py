"""A run ends after its last data only when the steps that it skips would have scored nothing."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin_core.gadget import spec as gadget
from paramin_core.model import Model
from tests.core.gadget import sample
from tests.core.synthetic import generate

YEARS = range(2000, 2008)
DATES = [f"{year} {step}" for year in YEARS for step in (1, 2)]
GROWTH = {
    "by length": "lengthvbsimple\ngrowthparameters 60 #k 1e-5 3",
    "by weight": """weightvb\nwgrowthparameters #k 0 2 2 0.67 1
        lgrowthparameters 1 0 0 1 2 1.4 1e-5 3 0""",
}
SUITABILITIES = {"rising": "newexponentiall50 0.4 #l50", "domed": "gamma 6 #l50 0.2"}


@cache
def projected(growth, suitability, fleet):
    """A synthetic stock with data in its first two years, and fishing for six more."""
    files = {
        "main": """timefile time\nareafile area\nprintfiles\n[stock]\nstockfiles dab\n[tagging]
            [otherfood]\n[fleet]\nfleetfiles fleet\n[likelihood]\nlikelihoodfiles likelihood""",
        "time": """firstyear 2000\nfirststep 1\nlastyear 2007\nlaststep 2\nnotimesteps 2 4 8
            nrofsubsteps 1 2""",
        "area": "areas 1\nsize 1\ntemperature\n" + "\n".join(f"{x} 1 5" for x in DATES),
        "dab": f"""stockname dab\nlivesonareas 1\nminage 1\nmaxage 3\nminlength 10\nmaxlength 50
            dl 1\nrefweightfile weights\ngrowthandeatlengths lengths
            doesgrow 1\ngrowthfunction {GROWTH[growth]}\nbeta #beta\nmaxlengthgroupgrowth 8
            naturalmortality #m 0.1 #m\niseaten 1\npreylengths lengths\ndoeseat 0
            initialconditions\nminage 1\nmaxage 3\nminlength 10\nmaxlength 50
            normalcondfile initial\ndoesmigrate 0\ndoesmature 0\ndoesmove 0
            doesrenew 1\nminlength 10\nmaxlength 50\nnormalparamfile recruits\ndoesspawn 0""",
        "weights": "\n".join(f"{x} {1e-5 * x**3}" for x in range(5, 60, 5)),
        "lengths": "\n".join(f"len{x} {x} {x + 2}" for x in range(10, 50, 2)),
        "initial": "\n".join(f"{age} 1 1 1 {8 + 9 * age} 3 1" for age in (1, 2, 3)),
        "recruits": "\n".join(f"{year} 1 1 1 #recruits 17 2 1e-5 3" for year in YEARS),
        "fleet": f"""[component]\n{fleet} nets\nlivesonareas 1\nsuitability
            dab function {SUITABILITIES[suitability]}\namount amounts""",
        "amounts": "\n".join(f"{x} 1 nets #catch" for x in DATES[3:]),
        "areas": "all 1",
        "ages": "all 1 2 3",
        "index": "2000 1 all all 10\n2000 2 all all 12\n2001 1 all all 9",
        "likelihood": """[component]\nname index\nweight 1\ntype surveyindices\ndatafile index
            sitype ages\nareaaggfile areas\nageaggfile ages\nstocknames dab\nfittype loglinearfit
            [component]\nname shortage\nweight 1\ntype understocking""",
    }
    return Model(sample.read(files))


def point_of(model, **values):
    return np.array([values[switch.name] for switch in model.spec.switches])


def ends_early(model, point):
    """The clock is out of Python's sight, but the fish are not."""
    model.evaluate([point])
    left = [numbers.copy() for numbers, _ in model.tables.named.cells.values()]
    list(model.walk(point))
    final = [numbers for numbers, _ in model.tables.named.cells.values()]
    return not all(np.array_equal(*pair, equal_nan=True) for pair in zip(left, final, strict=True))


@given(
    st.sampled_from(sorted(GROWTH)),
    st.sampled_from(sorted(SUITABILITIES)),
    st.sampled_from(["totalfleet", "linearfleet"]),
    st.fixed_dictionaries(
        {
            "k": st.floats(0, 3),
            "beta": st.floats(0.1, 500),
            "m": st.floats(0, 2),
            "l50": st.floats(5, 45),
            "recruits": st.floats(0, 5),
        }
    ),
)
def test_the_largest_catch_that_ends_early_is_not_understocked(growth, suitability, fleet, values):
    model, low, high = projected(growth, suitability, fleet), 1e-9, 1e9
    assert ends_early(model, point_of(model, catch=0, **values))
    for _ in range(16):
        middle = np.sqrt(low * high)
        is_safe = ends_early(model, point_of(model, catch=middle, **values))
        low, high = (middle, high) if is_safe else (low, middle)
    for catch in (low, high, 1e9):
        point = point_of(model, catch=catch, **values)
        scores = model.evaluate([point])[0]
        list(model.walk(point))
        assert np.array_equal(scores, model.scores)
    assert scores[1] > 0


@pytest.mark.parametrize("growth", GROWTH)
def test_a_small_survey_ends_early_and_leaves_no_trace_of_an_understocked_point(growth):
    model = projected(growth, "rising", "totalfleet")
    values = {"k": 0.5, "beta": 20, "m": 0.3, "l50": 20, "recruits": 1}
    small, large = point_of(model, catch=5, **values), point_of(model, catch=1e5, **values)
    assert ends_early(model, small)
    scores, residuals = model.evaluate_with_residuals([large, small])
    first = model.facts[0].residual_count
    assert scores[0, 1] > 0 and residuals[0, first:][-1] > 0
    assert scores[1, 1] == 0 and not residuals[1, first:].any()


def fished(spec, multiplier):
    """With no data, the whole run lies after it."""
    fleets = [
        replace(x, multiplier=gadget.Constant(multiplier))
        for x in spec.fleets
        if x.type in ("total", "linear", "effort")
    ]
    shortage = next(x for x in spec.components if isinstance(x, gadget.Understocking))
    return replace(spec, fleets=tuple(fleets), components=(replace(shortage, predators=()),))


def test_random_models_without_data_score_as_if_every_step_were_run():
    outcomes = set()
    for seed in range(40):
        draft = generate(seed, careless=seed % 2 == 1)
        spec = draft.spec()
        if any(stock.predator for stock in spec.stocks):
            continue
        for multiplier in (1e-3, 0.1, 1, 4):
            model, point = Model(fished(spec, multiplier)), draft.point(spec, 1)
            outcomes.add((ends_early(model, point), model.scores[0] > 0))
            assert np.array_equal(model.evaluate([point])[0], model.scores, equal_nan=True), seed
    assert outcomes >= {(True, False), (False, False), (False, True)}


def test_a_point_costs_by_the_steps_that_it_must_repeat():
    """The data end after three steps, and the catch begins on the fourth."""
    model = projected("by length", "rising", "totalfleet")
    values = {"k": 0.5, "beta": 20, "m": 0.3, "l50": 20, "recruits": 1, "catch": 5}
    moves = [{}, {"m": 0.4}, {"catch": 6}, {}]
    points = np.array([point_of(model, **values | move) for move in moves])
    assert model.efforts(points).tolist() == [0, 1, 0, 0]
