"""Tables for ending a run after its last data, where the model allows that."""

from collections.abc import Iterator

import numpy as np

from paramin_core.ending import Ending, Fishery, Quarry, Take
from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.penalties import Understocking
from paramin_core.native.rows import zeros
from paramin_core.processes.coefficients import Coefficients
from paramin_core.processes.growth import Growth
from paramin_core.processes.growth_functions import Law
from paramin_core.processes.shoal import Shoal
from paramin_core.tables.builder import Builder
from paramin_core.tables.grids import is_finer

_NEVER_LOSE_WEIGHT = (Law.LENGTHVBSIMPLE, Law.WEIGHTVB, Law.WEIGHTJONES, Law.WEIGHTJONESSIMPLE)


def ending(builder: Builder, understockings: list[Understocking]) -> Ending:
    """It is tried after the last data, and again at the start of each later year."""
    first, is_tried_at = _end_of_data(builder), builder.never()
    fleets = list(_working_fleets(builder, first)) if understockings else []
    quarries: dict[tuple[int, int], Quarry] = {}
    fisheries: list[Fishery] = []
    if first < builder.step_count and (not understockings or _has_bound(builder, fleets, first)):
        is_tried_at[first:] = builder.on([1])[first:]
        is_tried_at[first] = True
        fisheries = [_fishery(builder, fleet, area, quarries) for fleet, area in fleets]
    positive = [x for key in quarries for x in _positive_slots(builder, *key, quarries[key])]
    return Ending(
        is_tried_at=is_tried_at,
        positive=np.unique(np.array(positive, dtype=np.int64)),
        quarries=list(quarries.values()),
        fisheries=fisheries,
        understockings=understockings,
    )


def _end_of_data(builder: Builder) -> int:
    """The step after the last that a component other than understocking may score."""
    spec = builder.spec
    for component in spec.components:
        if isinstance(component, gadget.MigrationPenalty) and isinstance(
            spec.stocks[component.stock].migration, gadget.DiffusionMigration
        ):
            return builder.step_count
    return 1 + max(
        (
            step
            for step, x in enumerate(builder.observations_at)
            if x.distributions or x.statistics or x.stomachs or x.indices
        ),
        default=0,
    )


def _working_fleets(builder: Builder, first: int) -> Iterator[tuple[int, int]]:
    for key, fleet in builder.fleets.items():
        if (fleet.amount_at[first:] != builder.slots.zero).any():
            yield key


def _has_bound(builder: Builder, fleets: list[tuple[int, int]], first: int) -> bool:
    """The bound knows of fleets that land a given weight or fish at a given level, and no more."""
    spec = builder.spec
    if builder.predators or any(isinstance(x, gadget.HarvestRule) for x in spec.components):
        return False
    for index, area in fleets:
        fleet = spec.fleets[index - len(spec.stocks)]
        if fleet.type not in ("total", "linear", "effort"):
            return False
        for prey in (entry.prey for entry in fleet.suitabilities):
            if prey >= len(spec.stocks) or is_finer(spec.prey(prey).grid, spec.stocks[prey].grid):
                return False
        feedings = builder.fleets[index, area].feedings
        if not all(_is_steady(x.suitability.coefficients, first) for x in feedings):
            return False
    return True


def _is_steady(coefficients: Coefficients, first: int) -> bool:
    return not coefficients.counts and len(set(coefficients.period_at[first:])) == 1


def _fishery(
    builder: Builder, fleet: int, area: int, quarries: dict[tuple[int, int], Quarry]
) -> Fishery:
    takes = []
    for index, stock in enumerate(builder.spec.stocks):
        if feeding := builder.feedings.get((fleet, index, area)):
            if (index, area) not in quarries:
                quarries[index, area] = _quarry(builder, index, area)
            quarry = quarries[index, area]
            takes.append(Take(quarry=quarry, feeding=feeding, worth=zeros(len(stock.grid))))
    return Fishery(fleet=builder.fleets[fleet, area], takes=takes)


def _quarry(builder: Builder, index: int, area: int) -> Quarry:
    shoal, place = builder.shoals[index, area], builder.areas[area]
    mortality = next(x for x in place.mortalities if x.shoal is shoal)
    recruits = [[x for x in events.recruits if x.shoal is shoal] for events in place.events_at]
    return Quarry(
        mortality=mortality,
        length_count=len(builder.spec.stocks[index].grid),
        to_stock_grid=builder.stock_preys[index, area].to_stock_grid,
        has_floor=_keeps_its_fish(builder, index, area) and not mortality.rates.coefficients.counts,
        recruits=[cohort for cohorts in recruits for cohort in cohorts],
        first_recruit_at=np.cumsum([0, *map(len, recruits)], dtype=np.int64),
    )


def _keeps_its_fish(builder: Builder, index: int, area: int) -> bool:
    stock = builder.spec.stocks[index]
    exits = (stock.migration, stock.maturity, stock.transition, stock.straying, stock.spawning)
    spawnings = filter(None, (x.spawning for x in builder.spec.stocks))
    # A recruitment function can give fewer than no fish.
    if any(exits) or any(x.stock == index for each in spawnings for x in each.targets):
        return False
    return all(
        x.mean.law in _NEVER_LOSE_WEIGHT and not x.rule.coefficients.counts
        for x in _growths(builder, builder.shoals[index, area], area)
    )


def _growths(builder: Builder, shoal: Shoal, area: int) -> list[Growth]:
    return [growth for growth in builder.areas[area].growths if growth.shoal is shoal]


def _positive_slots(builder: Builder, index: int, area: int, quarry: Quarry) -> Iterator[int]:
    """Beta and the a and b of W = a L^b, and the shares of arriving fish."""
    shoal = builder.shoals[index, area]
    if quarry.has_floor:
        for growth in _growths(builder, shoal, area):
            yield from growth.rule.coefficients.slots[:, -4:-1].flat
        for movement in builder.movements:
            if any(x.shoal is shoal for x in movement.transfer.destinations):
                yield from (x.ratio for x in movement.transfer.destinations)
