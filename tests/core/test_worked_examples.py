"""Scores that no run of Gadget can pin, worked out by hand."""

import numpy as np
import pytest

from paramin_core.model import Model
from tests.core.gadget import sample

# Nothing grows or dies but by the fleet, whose suitability is 0.01 l at l = 15, 25 and 35.
TAGGED = {
    "main": """timefile time\nareafile area\nprintfiles\n[stock]\nstockfiles dab
        [tagging]\ntagfiles tags\n[otherfood]\n[fleet]\nfleetfiles fleet
        [likelihood]\nlikelihoodfiles likelihood""",
    "time": "firstyear 2000\nfirststep 1\nlastyear 2000\nlaststep 2\nnotimesteps 2 6 6",
    "area": "areas 1\nsize 1\ntemperature\n2000 1 1 5\n2000 2 1 5",
    "dab": """stockname dab\nlivesonareas 1\nminage 1\nmaxage 1\nminlength 10\nmaxlength 40\ndl 10
        refweightfile weights\ngrowthandeatlengths lengths\ndoesgrow 0\nnaturalmortality 0
        iseaten 1\npreylengths lengths\ndoeseat 0
        initialconditions\nminage 1\nmaxage 1\nminlength 10\nmaxlength 40\nnumberfile initial
        doesmigrate 0\ndoesmature 0\ndoesmove 0\ndoesrenew 0\ndoesspawn 0""",
    "weights": "10 0.01\n40 0.6",
    "lengths": "short 10 20\nmiddle 20 30\nlong 30 40",
    "initial": "1 1 15 1000 0.1\n1 1 25 1000 0.2\n1 1 35 1000 0.4",
    "tags": "[component]\ntagid red\nstock dab\ntagarea 1\ntagloss 0\nnumbers releases",
    "releases": "red 2000 1 15 100\nred 2000 1 25 40\nred 2000 1 35 20",
    "fleet": """[component]\nlinearfleet nets\nlivesonareas 1
        suitability\ndab function straightline 0.01 0\namount amounts""",
    "amounts": "2000 1 1 nets #effort\n2000 2 1 nets #effort",
    "areas": "all 1",
}


@pytest.mark.parametrize("function", ["lengthcalcstddev", "lengthgivenstddev", "lengthnostddev"])
def test_recstatistics_follows_the_formula_of_the_user_guide(function):
    """The sum over steps of sample size * (observed mean - modelled mean)^2 / variance."""
    lengths, tags = np.array([15, 25, 35]), np.array([100.0, 40, 20])
    samples = [(1, 12, 26.0, 4.0), (2, 7, 21.5, 2.5)]  # step, size, mean, deviation
    expected = 0.0
    for _, size, observed, deviation in samples:
        caught = tags * 0.01 * lengths * 0.8 / 2  # an effort of 0.8 for half a year
        mean = np.average(lengths, weights=caught)
        variances = {
            "lengthcalcstddev": np.average((lengths - mean) ** 2, weights=caught),
            "lengthgivenstddev": deviation**2,
            "lengthnostddev": 1,
        }
        expected += size * (observed - mean) ** 2 / variances[function]
        tags -= caught

    row = "red 2000 {} all {} {}" + " {}" * ("given" in function)
    files = TAGGED | {
        "data": "\n".join(row.format(*x) for x in samples),
        "likelihood": f"""[component]\nname means\nweight 1\ntype recstatistics\ndatafile data
            function {function}\nareaaggfile areas\nfleetnames nets""",
    }
    assert Model(sample.read(files)).evaluate([[0.8]])[0, 0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("value", "bound", "penalty"),
    [(9999.25, 9999, 125), (10003, 9999, 4000), (-10003, -9999, 1600), (9999, 9999, 0)],
)
def test_a_switch_past_its_bound_is_charged_for_and_moved_onto_it(value, bound, penalty):
    spec = sample.model(
        ("bounds", "default 2 100 250"), ("Stocks/adult", "beta 10", "beta (/ (abs #far) 1000)")
    )
    model, start = Model(spec), np.array([switch.initial for switch in spec.switches])
    model.set_bounds(np.full(len(start), -9999), np.full(len(start), 9999))
    start[spec.switch_index["linf"]] = 50
    points = np.array([start, start])
    points[:, spec.switch_index["far"]] = value, bound
    outside, on_bound = model.evaluate(points)
    assert outside[0] == pytest.approx(penalty)
    assert np.array_equal(outside[1:], on_bound[1:])
