import numpy as np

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


def test_a_stock_that_is_fished_down_to_traces_is_pointed_out():
    """Gadget 2.3.11 differs from this by 0.4% in a component."""
    assert "next to nothing is left" in warnings_of(379, 379)


def test_a_model_without_traces_gets_no_such_warning():
    assert not warnings_of(1, 1)
