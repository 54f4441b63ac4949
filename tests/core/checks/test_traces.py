import numpy as np
import pytest

from paramin_core.checks.simulated import simulated_notices
from paramin_core.gadget.parameters import default_parameters
from paramin_core.model import Model
from tests.core.synthetic import generate


def warnings_of(seed, point):
    draft = generate(seed)
    spec = draft.spec()
    parameters = default_parameters(spec.switches)
    parameters.values[:] = np.array(draft.point(spec, point))
    notices = simulated_notices(Model(spec), parameters)
    return "\n".join(x.message for x in notices if "may differ from Gadget's" in x.message)


# Gadget 2.3.11 differed from these by 0.6% and 2.5% in a component.
@pytest.mark.parametrize(
    ("seed", "point", "cause"), [(39, 1, "next to nothing is left"), (73, 73, "takes shares of")]
)
def test_a_score_that_rests_on_traces_of_fish_is_pointed_out(seed, point, cause):
    assert cause in warnings_of(seed, point)


def test_a_model_without_traces_gets_no_such_warning():
    assert not warnings_of(1, 1)
