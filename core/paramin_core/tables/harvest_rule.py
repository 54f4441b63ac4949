"""Tables for the harvest control rule."""

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.native.rows import zeros
from paramin_core.processes.harvest_rule import Allowance, Assessed, HarvestRule
from paramin_core.tables.builder import Builder, mid_lengths


def add_harvest_rule(builder: Builder, rule: gadget.HarvestRule) -> HarvestRule:
    spec, slots = builder.spec, builder.slots
    assessed = [
        Assessed(
            biomass=builder.shoals[stock, area].biomass,
            lengths=mid_lengths(spec.stocks[stock].grid),
            reference=slots.of_all(reference),
            trigger=slots.of_all(trigger),
        )
        for stock, reference, trigger in zip(
            rule.stocks, rule.biomass_coefficients, rule.trigger_coefficients, strict=True
        )
        for area in builder.counted_areas(stock)
    ]
    allowances = []
    for index, proportion in zip(rule.fleets, rule.fleet_proportions, strict=True):
        if spec.fleets[index].type == "total":
            fleet = builder.fleets[len(spec.stocks) + index, spec.fleets[index].areas[0]]
            allowance_at = builder.remember(fleet.allowance_at)
            allowances.append(Allowance(proportion=slots.of(proportion), allowance_at=allowance_at))
    table = HarvestRule(
        years=builder.years,
        first_tac_year=rule.first_tac_year,
        assessed=assessed,
        errors=builder.coefficients([rule.assessment_error, rule.implementation_error]),
        triggers=slots.of_all(rule.triggers),
        rates=slots.of_all(rule.harvest_rates),
        last_tac_weight=slots.of(rule.last_tac_weight),
        quota_steps=np.array(rule.quota_steps, dtype=np.int64),
        quota_proportions=np.array(rule.quota_proportions, dtype=np.float64),
        allowances=allowances,
        last_tac=builder.remember(zeros(1)),
        log=np.zeros((builder.step_count, 6)),
    )
    for step in np.flatnonzero(builder.on([rule.assessment_step_of_year])).tolist():
        builder.observations(step).harvest_rules.append(table)
    return table
