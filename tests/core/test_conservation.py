"""Fish are neither made nor lost by moving them, and fleets land what they are told to."""

import numpy as np
import pytest

from paramin_core.gadget.arithmetic import evaluate
from paramin_core.model import Model
from tests.core.synthetic import generate


@pytest.mark.parametrize("seed", range(30))
def test_growth_migration_maturation_and_transition_keep_every_fish(seed):
    draft = generate(seed, closed=True)
    model = Model(spec := draft.spec())
    cells = model.tables.named.cells.values()
    totals = [sum(numbers.sum() for numbers, _ in cells) for _ in model.walk(draft.point(spec, 1))]
    assert totals[0] > 1000
    assert totals == pytest.approx([totals[0]] * len(totals), rel=1e-12)


def test_what_a_total_fleet_lands_and_goes_without_add_up_to_its_amount():
    landed_in_full = capped = 0
    for seed in range(30):
        spec = generate(seed).spec()
        if any(component.type == "proglikelihood" for component in spec.components):
            continue  # it changes the amounts
        for amount, landed, missing in landings(Model(spec)):
            assert landed + missing == pytest.approx(amount, rel=1e-10)
            landed_in_full += missing == 0
            capped += landed > 0 and missing > 0
    assert landed_in_full > 100 and capped > 10


def landings(model):
    spec = model.spec
    for moment in model.walk(np.ones(len(spec.switches))):
        for (index, area), table in model.tables.named.fleets.items():
            fleet = spec.predators[index]
            amount = fleet.amounts.get((moment.step, area))
            if fleet.type == "total" and amount and not moment.at_start:
                landed = sum(feeding.eaten.sum() for feeding in table.feedings)
                wanted = evaluate(amount) * evaluate(fleet.multiplier)
                yield wanted, landed, table.shortfall.amounts.sum()
