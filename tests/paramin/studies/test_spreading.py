import pickle

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from paramin.fit import Fit, run_fits
from paramin.objective import Parameters
from paramin.optimisers.plan import default_plan
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.stop import Stop
from paramin.python_objective import FunctionObjective
from paramin.studies.spreading import work_on
from tests.support import lines


def new_fit():
    given = Parameters(("a", "b"), np.ones(2), np.full(2, -9.0), np.full(2, 9.0), np.ones(2, bool))
    return Fit(FunctionObjective(lines.trap, given), default_plan(), seed=3, width=4, budget=150)


@settings(max_examples=10)
@given(st.floats(2e-4, 5e-3))
def test_a_fit_that_travels_between_spells_ends_as_one_that_stays(seconds):
    stayed, fit, numbers = new_fit(), new_fit(), []
    run_fits(lambda: [stayed], Evaluator())
    while not fit.stop_reason:
        spell = pickle.loads(pickle.dumps(work_on(fit, seconds, Stop())))
        fit = spell.fit
        numbers += [rows.first + row for rows in spell.rows for row in range(len(rows.totals))]
    assert numbers == list(range(1, stayed.evaluations + 1))
    assert fit.best.point.tolist() == stayed.best.point.tolist()
