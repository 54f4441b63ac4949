"""Tables for the components that have no data."""

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.penalties import (
    AreaShortfalls,
    BoundPenalty,
    MigrationPenalty,
    Understocking,
)
from paramin_core.native.table import Table
from paramin_core.processes.prey import Shortfall
from paramin_core.tables.builder import Builder
from paramin_core.tables.comparisons import Part, ledger
from paramin_core.tables.harvest_rule import add_harvest_rule

_NO_STEPS = np.zeros(0, dtype=np.int64)


def _without_data(table: Table) -> list[Part]:
    return [Part(table, _NO_STEPS, np.zeros(0), 0)]


def understocking(builder: Builder, index: int, x: gadget.Understocking) -> list[Part]:
    def shortfalls(area: int) -> list[Shortfall]:
        if not x.predators:
            preys = (builder.preys.get((prey, area)) for prey in range(len(builder.spec.preys)))
            return [prey.shortfall for prey in preys if prey]
        keys = [(predator, area) for predator in x.predators]
        eaters = (builder.predators.get(key) or builder.fleets.get(key) for key in keys)
        return [eater.shortfall for eater in eaters if eater]

    steps, areas = builder.step_count, len(builder.areas)
    table = Understocking(
        ledger=ledger(builder, index, np.arange(steps), steps, steps * areas),
        power=x.power,
        areas=[AreaShortfalls(shortfalls=shortfalls(area)) for area in range(areas)],
    )
    return _without_data(table)


def bound_penalty(builder: Builder, index: int, x: gadget.Penalty) -> list[Part]:
    default = x.default or gadget.BoundPenalty(1.0, 0.0, 0.0, x.where)
    rules = [x.switches.get(switch.key, default) for switch in builder.spec.switches]
    table = BoundPenalty(
        ledger=ledger(builder, index, _NO_STEPS, len(rules), 0),
        powers=np.array([rule.power for rule in rules], dtype=np.float64),
        lower_weights=np.array([rule.lower_weight for rule in rules], dtype=np.float64),
        upper_weights=np.array([rule.upper_weight for rule in rules], dtype=np.float64),
    )
    return _without_data(table)


def migration_penalty(builder: Builder, index: int, x: gadget.MigrationPenalty) -> list[Part]:
    if x.stock not in builder.migrations:
        return []
    table = MigrationPenalty(
        ledger=ledger(builder, index, _NO_STEPS, 1, 0),
        faults=builder.migrations[x.stock].faults,
        power=x.powers[0],
        outer_power=x.powers[1],
    )
    return _without_data(table)


def harvest_rule(builder: Builder, _index: int, x: gadget.HarvestRule) -> list[Part]:
    """Gadget lists it among the likelihoods, where it always scores 0."""
    return _without_data(add_harvest_rule(builder, x))
