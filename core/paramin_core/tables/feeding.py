"""Tables for preys, and for the stocks and fleets that take them."""

from collections.abc import Sequence

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.native.rows import padded, zeros
from paramin_core.native.table import Floats, Floats2
from paramin_core.processes.coefficients import Coefficients
from paramin_core.processes.feeding import Feeding
from paramin_core.processes.fleets import Fleet, Gear, Quota
from paramin_core.processes.predation import Predator
from paramin_core.processes.prey import OtherFood, Prey, Shortfall, StockPrey
from paramin_core.processes.suitability import Shape, Suitability
from paramin_core.tables.builder import Builder, mid_lengths
from paramin_core.tables.grids import are_same, membership

_GEARS = {"total": Gear.CATCH, "number": Gear.CATCH, "quota": Gear.QUOTA}


def _prey(builder: Builder, prey: gadget.Prey, numbers: Floats, biomass: Floats) -> Prey:
    groups = len(prey.grid)
    return Prey(
        energy=builder.coefficients([prey.energy]),
        numbers=numbers,
        biomass=biomass,
        demand=zeros(groups),
        met=zeros(groups),
        escaping=zeros(groups),
        eaten_share=zeros(groups),
        shortfall=Shortfall(amounts=zeros(groups)),
    )


def _spreading(prey_grid: gadget.LengthGrid, stock_grid: gadget.LengthGrid) -> Floats2:
    return membership(stock_grid, prey_grid).T


def add_stock_prey(builder: Builder, index: int, stock: gadget.Stock) -> None:
    if stock.prey is None:
        return
    grid, shares_grid = stock.prey.grid, are_same(stock.grid, stock.prey.grid)
    for area in stock.areas:
        shoal = builder.shoals[index, area]
        if shares_grid:
            prey = _prey(builder, stock.prey, shoal.pooled_numbers, shoal.pooled_biomass)
        else:
            prey = _prey(builder, stock.prey, zeros(len(grid)), zeros(len(grid)))
        builder.preys[index, area] = prey
        builder.stock_preys[index, area] = StockPrey(
            shoal=shoal,
            prey=prey,
            to_prey_grid=builder.regrid(membership, stock.grid, grid),
            to_stock_grid=builder.regrid(_spreading, grid, stock.grid),
            shares_grid=shares_grid,
            escaping=prey.escaping if shares_grid else zeros(len(stock.grid)),
            exposed_numbers=zeros(len(stock.ages), len(grid)),
            exposed_biomass=zeros(len(stock.ages), len(grid)),
            counted_cells=zeros(len(stock.ages), len(stock.grid)),
            numbers_wanted_at=builder.never(),
            biomass_wanted_at=builder.never(),
        )
        builder.areas[area].preys.append(builder.stock_preys[index, area])


def add_other_food(builder: Builder, index: int, food: gadget.OtherFood) -> None:
    for area in food.areas:
        amount = builder.remember(zeros(1))  # each item weighs 1
        builder.preys[index, area] = prey = _prey(builder, food.prey, amount, amount)
        amount_at = builder.amounts(food.amounts, area)
        builder.areas[area].other_food.append(OtherFood(prey=prey, amount_at=amount_at))


def suitability(
    shape: str, coefficients: Coefficients, predator_lengths: Floats, grid: gadget.LengthGrid
) -> Suitability:
    values = zeros(len(predator_lengths), len(grid))
    return Suitability(
        shape=Shape[shape.upper()],
        coefficients=coefficients,
        predator_lengths=predator_lengths,
        prey_lengths=mid_lengths(grid),
        prey_length_count=len(grid),
        values=values,
        preferred=values,
    )


def _feedings(
    builder: Builder, predator: int, area: int, diet: Sequence[tuple[int, Suitability]]
) -> dict[int, Feeding]:
    """By prey, for the preys that live in the area."""
    feedings = {}
    for index, suitable in diet:
        if prey := builder.preys.get((index, area)):
            lengths = len(suitable.predator_lengths)
            builder.feedings[predator, index, area] = feedings[index] = Feeding(
                prey=prey,
                suitability=suitable,
                offer=prey.biomass,
                counted_offer=prey.biomass,
                rates=zeros(lengths),
                ratios=zeros(lengths),
                met=padded(np.ones(len(prey.biomass))),
                eaten=zeros(lengths, len(prey.biomass)),
                eaten_wanted_at=builder.never(),
                weighed_as=None,
                catchability=builder.slots.one,
                quota_position=0,
                sets_quota=False,
            )
    return feedings


def add_predator(builder: Builder, index: int, stock: gadget.Stock) -> None:
    if stock.predator is None:
        return
    grid, diet = stock.growth_grid, []
    for entry in stock.predator.suitabilities:
        coefficients = builder.coefficients([*entry.function.parameters, entry.preference])
        prey_grid = builder.spec.prey(entry.prey).grid
        suitable = suitability(entry.function.name, coefficients, grid.mids, prey_grid)
        suitable.preferred = zeros(*suitable.values.shape)
        diet.append((entry.prey, suitable))
    consumption = builder.coefficients([*stock.predator.parameters, stock.predator.half_feeding])
    for area in stock.areas:
        feedings = list(_feedings(builder, index, area, diet).values())
        for feeding in feedings:
            feeding.offer = feeding.counted_offer = zeros(len(feeding.offer))
        builder.predators[index, area] = Predator(
            shoal=builder.shoals[index, area],
            to_eating_grid=builder.regrid(membership, stock.grid, grid),
            lengths=mid_lengths(grid),
            is_whale=stock.predator.consumption == "whaleconsumption",
            coefficients=consumption,
            temperature_at=builder.temperatures(area),
            feedings=feedings,
            numbers=zeros(len(grid)),
            biomass=zeros(len(grid)),
            max_consumption=zeros(len(grid)),
            food=zeros(len(grid)),
            substep_level=zeros(len(grid)),
            appetite=zeros(len(grid)),
            missed=zeros(len(grid)),
            feeding_level=zeros(len(grid)),
            shortfall=Shortfall(amounts=zeros(len(grid))),
        )
        builder.areas[area].predators.append(builder.predators[index, area])


def fleet_span(spec: gadget.ModelSpec, fleet: gadget.Fleet) -> tuple[float, float]:
    """A fleet is one length group, which spans its preys."""
    grids = [spec.prey(entry.prey).grid for entry in fleet.suitabilities]
    return min(grid.minimum for grid in grids), max(grid.maximum for grid in grids)


def add_fleet(builder: Builder, index: int, fleet: gadget.Fleet) -> None:
    fishes_at = builder.never()
    fishes_at[[step for step, _ in fleet.amounts]] = True
    first_step = int(fishes_at.argmax())
    length, diet = np.array([np.mean(fleet_span(builder.spec, fleet))]), []
    for entry in fleet.suitabilities:
        coefficients = builder.coefficients([*entry.function.parameters, 1.0], fishes_at)
        prey_grid = builder.spec.prey(entry.prey).grid
        diet.append((entry.prey, suitability(entry.function.name, coefficients, length, prey_grid)))
    quota = _quota(builder, fleet.quota, len(diet)) if fleet.quota else None
    allowance_at = padded(np.ones(builder.step_count))
    for area in fleet.areas:
        feedings = _feedings(builder, index, area, diet)
        for position, entry in enumerate(fleet.suitabilities):
            if feeding := feedings.get(entry.prey):
                _set_gear(builder, feeding, fleet, position, first_step)
                if fleet.type == "number":
                    feeding.weighed_as = _mistaken_prey(builder, fleet, entry.prey, area)
        builder.fleets[index, area] = Fleet(
            gear=_GEARS.get(fleet.type, Gear.EFFORT),
            amount_at=builder.amounts(fleet.amounts, area),
            multiplier=builder.slots.of(fleet.multiplier, first_step),
            allowance_at=allowance_at,
            quota=quota,
            feedings=list(feedings.values()),
            shortfall=Shortfall(amounts=zeros(1)),
            missed=zeros(1),
        )
        builder.areas[area].fleets.append(builder.fleets[index, area])


def _mistaken_prey(builder: Builder, fleet: gadget.Fleet, prey: int, area: int) -> Prey | None:
    """Gadget takes the area's place in the fleet's list for its place in the model's."""
    place = fleet.areas.index(area)
    other = builder.preys.get((prey, place)) if place != area else None
    if other and place > area:  # it has yet to be counted in this step
        builder.remember(other.numbers)
        builder.remember(other.biomass)
    return other


def _set_gear(
    builder: Builder, feeding: Feeding, fleet: gadget.Fleet, position: int, first_step: int
) -> None:
    entry = fleet.suitabilities[position]
    if fleet.type == "number":
        feeding.counted_offer = feeding.prey.numbers
    elif fleet.type == "effort":
        feeding.catchability = builder.slots.of(entry.preference, first_step)
    elif fleet.quota:
        selects = fleet.quota.rule in ("simpleselect", "annualselect", "ices")
        feeding.sets_quota = entry.prey in fleet.quota.selected or not selects
        feeding.quota_position = position if fleet.quota.rule in ("simple", "annual") else 0


def _quota(builder: Builder, quota: gadget.Quota, prey_count: int) -> Quota:
    return Quota(
        thresholds=np.array(quota.biomass_levels, dtype=np.float64),
        levels=builder.slots.of_all(quota.quota_levels),
        is_per_prey=quota.rule in ("simple", "annual"),
        is_annual=quota.rule.startswith("annual"),
        interpolates=quota.rule == "ices",
        current=builder.remember(zeros(prey_count)),
    )
