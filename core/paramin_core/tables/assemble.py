"""A whole model's tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from paramin_core.evaluation import Memory, Simulation
from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.indices import Indices
from paramin_core.likelihoods.penalties import BoundPenalty, MigrationPenalty, Understocking
from paramin_core.native.rows import zeros
from paramin_core.native.table import Floats, Ints
from paramin_core.processes.clock import Clock
from paramin_core.processes.cohorts import Cohort
from paramin_core.simulation import Ecosystem
from paramin_core.tables import distributions, feeding, movement, penalties, statistics, stocks
from paramin_core.tables.builder import Builder
from paramin_core.tables.comparisons import Part
from paramin_core.tables.ending import ending
from paramin_core.tables.growth import add_growth
from paramin_core.tables.indices import survey_indices
from paramin_core.tables.migration import add_migration
from paramin_core.tables.size import check_size
from paramin_core.tables.stomachs import stomach_contents
from paramin_core.tables.tagging import add_experiment

_COMPONENTS: dict[type, Callable[[Builder, int, Any], list[Part]]] = {
    gadget.CatchDistribution: distributions.catch_distribution,
    gadget.StockDistribution: distributions.stock_distribution,
    gadget.SurveyDistribution: distributions.survey_distribution,
    gadget.CatchInKilos: distributions.landings,
    gadget.Recaptures: distributions.recaptures,
    gadget.MigrationProportion: distributions.area_shares,
    gadget.CatchStatistics: statistics.catch_statistics,
    gadget.RecaptureStatistics: statistics.recapture_statistics,
    gadget.StomachContent: stomach_contents,
    gadget.SurveyIndices: survey_indices,
    gadget.Understocking: penalties.understocking,
    gadget.Penalty: penalties.bound_penalty,
    gadget.MigrationPenalty: penalties.migration_penalty,
    gadget.HarvestRule: penalties.harvest_rule,
}

# In this order, since each may refer to the tables of those before it.
_STOCK_PROCESSES = (
    feeding.add_predator,
    stocks.add_mortality,
    add_growth,
    stocks.add_renewal,
    movement.add_spawning,
    movement.add_straying,
    movement.add_transition,
    add_migration,
)

# More saves skip more steps, but each is a copy in every evaluation.
_MOST_SAVES = 24
_MOST_SAVED_BYTES = 64 << 20

T = TypeVar("T")


@dataclass(frozen=True)
class Tables:
    simulation: Simulation
    named: Builder  # finds a shoal, prey, feeding or fleet by its indices
    parts: list[list[Part]]  # by component


def assemble(spec: gadget.ModelSpec, max_share: float) -> Tables:
    check_size(spec)
    builder = Builder(spec)
    initial = _add_ecosystem(builder)
    parts = [_COMPONENTS[type(x)](builder, index, x) for index, x in enumerate(spec.components)]

    def scored(kind: type[T]) -> list[T]:
        return [part.table for some in parts for part in some if isinstance(part.table, kind)]

    end = ending(builder, scored(Understocking))
    # A run that ends early must have made every save.
    last_sure_step = min(np.flatnonzero(end.is_tried_at), default=builder.step_count)
    first_steps = np.minimum(builder.slots.first_step_of_switches(), last_sure_step)
    save_steps = _save_steps(first_steps, sum(array.nbytes for array in builder.remembered))
    save_at = np.full(builder.step_count, -1)
    save_at[save_steps] = np.arange(len(save_steps))
    switches = len(spec.switches)
    simulation = Simulation(
        ecosystem=Ecosystem(
            clock=_clock(builder, max_share),
            areas=builder.areas,
            migrations=list(builder.migrations.values()),
            stock_counts=builder.stock_counts,
            understockings=scored(Understocking),
            observations_at=builder.observations_at,
        ),
        code=builder.slots.code(),
        initial=initial,
        ending=end,
        memories=[_memory(live, len(save_steps)) for live in builder.remembered],
        save_steps=save_steps,
        save_at=save_at,
        save_of=np.maximum.accumulate(save_at)[first_steps],
        point=np.zeros(switches),
        centre=np.zeros(switches),
        lower=np.full(switches, -np.inf),
        upper=np.full(switches, np.inf),
        bound_penalties=scored(BoundPenalty),
        migration_penalties=scored(MigrationPenalty),
        indices=scored(Indices),
        ledgers=builder.ledgers,
        residuals=_join_residuals(builder),
    )
    return Tables(simulation, builder, parts)


def _add_ecosystem(builder: Builder) -> list[Cohort]:
    """Returns the initial population."""
    spec, stock_count = builder.spec, len(builder.spec.stocks)
    for add in (stocks.add_shoals, feeding.add_stock_prey):
        for index, stock in enumerate(spec.stocks):
            add(builder, index, stock)
    for index, food in enumerate(spec.other_food, stock_count):
        feeding.add_other_food(builder, index, food)
    for index, experiment in enumerate(spec.tags):
        add_experiment(builder, index, experiment)
    for index, stock in enumerate(spec.stocks):
        for add in _STOCK_PROCESSES:
            add(builder, index, stock)
    for index, fleet in enumerate(spec.fleets, stock_count):
        feeding.add_fleet(builder, index, fleet)
    return [
        cohort
        for index, stock in enumerate(spec.stocks)
        for _, _, cohort in stocks.cohorts(builder, index, stock.initial)
    ]


def _clock(builder: Builder, max_share: float) -> Clock:
    time = builder.spec.time
    substeps = np.array(time.substeps, dtype=np.int64)
    return Clock(
        values=builder.slots.values(),
        steps_of_year=builder.steps_of_year,
        step_months=np.array(time.step_lengths, dtype=np.float64),
        step_substeps=substeps,
        step_max_shares=max_share ** substeps.astype(float),  # Gadget's power, meant as a root
        year_months=sum(time.step_lengths),
    )


def _save_steps(first_steps: Ints, state_bytes: int) -> Ints:
    """Step 0, and an even choice of the steps on which switches begin to matter."""
    steps = np.unique([0, *first_steps])
    most = min(_MOST_SAVES, max(1, _MOST_SAVED_BYTES // max(state_bytes, 1)))
    return steps[:: -(-len(steps) // most)].copy()


def _memory(live: Floats, count: int) -> Memory:
    saves = zeros(count, len(live))
    saves[0] = live
    return Memory(live=live, saves=saves)


def _join_residuals(builder: Builder) -> Floats:
    """Give each ledger its part of one row, in the order of the components."""
    row, start = np.zeros(sum(len(ledger.residuals) for ledger in builder.ledgers)), 0
    for ledger in builder.ledgers:
        ledger.residuals = row[start : start + len(ledger.residuals)]
        start += len(ledger.residuals)
    return row
