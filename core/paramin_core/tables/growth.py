"""Tables for growth and maturation."""

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.gadget.spec.stocks import GrowthTable
from paramin_core.native.rows import padded, padded_length, zeros
from paramin_core.native.table import Floats, Ints, Ints2
from paramin_core.processes.growth import Growth, GrowthRule
from paramin_core.processes.growth_functions import Law, MeanGrowth
from paramin_core.processes.jumps import Jumps
from paramin_core.processes.landing import REACH, table_rows
from paramin_core.processes.maturation import Maturity, Ogive
from paramin_core.tables.builder import Builder, Coefficient, mid_lengths
from paramin_core.tables.grids import interpolation, membership
from paramin_core.tables.movement import first_receivable_length, maturing_transfer

# Each function's law, and where among its parameters it has the a and b of W = a L^b.
_FUNCTIONS: dict[str, tuple[Law, tuple[int, int] | None]] = {
    "lengthvbsimple": (Law.LENGTHVBSIMPLE, (2, 3)),
    "lengthvpsimplet0": (Law.LENGTHVBSIMPLE, (3, 4)),
    "lengthgompertz": (Law.LENGTHVBSIMPLE, (3, 4)),
    "lengthvb": (Law.LENGTHVB, None),
    "lengthpower": (Law.LENGTHPOWER, None),
    "fromfile": (Law.FROMFILE, None),
    "multspec": (Law.MULTSPEC, None),
    "weightvb": (Law.WEIGHTVB, (12, 13)),
    "weightvbexpanded": (Law.WEIGHTVB, (12, 13)),
    "weightjones": (Law.WEIGHTJONES, (12, 13)),
    "weightjonessimple": (Law.WEIGHTJONESSIMPLE, (4, 5)),
}


def add_growth(builder: Builder, index: int, stock: gadget.Stock) -> None:
    growth = stock.growth
    if growth is None:
        return
    law, length_weight = _FUNCTIONS[growth.function]
    parameters = [*growth.parameters, *growth.length_parameters]
    a, b = (parameters[i] for i in length_weight) if length_weight else (0.0, 0.0)
    variables: list[Coefficient] = [*parameters, growth.beta, a, b, builder.months_at()]
    jumps = _jumps(law, stock, growth.max_jump)
    rule = GrowthRule(
        coefficients=builder.coefficients(variables, counted_on_use=True),
        lengths=mid_lengths(stock.grid),
        dl=stock.grid.dl,
        to_growth_grid=builder.regrid(membership, stock.grid, stock.growth_grid),
        interpolation=builder.regrid(interpolation, stock.growth_grid, stock.grid),
        jumps=jumps,
        weight_at_length=zeros(len(stock.grid)),
        maturity=_maturity(builder, stock, stock.maturity, jumps) if stock.maturity else None,
        tag_weights=zeros(len(stock.ages), len(stock.grid)),
        no_maturity=zeros(len(stock.ages), 0, 0),
    )
    for area in stock.areas:
        builder.areas[area].growths.append(
            Growth(
                shoal=builder.shoals[index, area],
                rule=rule,
                mean=_mean_growth(builder, index, growth, area),
                maturing=maturing_transfer(builder, index, area),
                length_weight=builder.coefficients([a, b], counted_on_use=True),
            )
        )


def _jumps(law: Law, stock: gadget.Stock, longest: int) -> Jumps:
    lengths, jump_count = len(stock.grid), table_rows(longest)
    destinations = padded_length(lengths) + jump_count
    resets_weight = law in (Law.LENGTHVB, Law.LENGTHPOWER)
    return Jumps(
        top=lengths - 1,
        mean_jump=zeros(lengths),
        alphas=zeros(lengths),
        scales=zeros(lengths),
        coefficients=np.zeros(longest + 1),
        probability=zeros(jump_count, destinations),
        least_gain=zeros(lengths),
        gain_per_jump=zeros(lengths),
        has_gain_per_jump=law != Law.LENGTHVBSIMPLE and not resets_weight,
        kept_weight=0.0 if resets_weight else 1.0,
        far_landed=zeros(len(stock.ages), 3, destinations if longest >= REACH else 0),
    )


def _reference_weights(stock: gadget.Stock, grid: gadget.LengthGrid) -> Floats:
    weights = stock.reference_weights
    return padded(weights.at(grid.mids)) if weights else zeros(len(grid))


def _mean_growth(builder: Builder, index: int, growth: gadget.Growth, area: int) -> MeanGrowth:
    stock, predator = builder.spec.stocks[index], builder.predators.get((index, area))
    law, groups = _FUNCTIONS[growth.function][0], len(stock.growth_grid)

    def listed(table: GrowthTable) -> Ints2:
        is_listed = law in (Law.FROMFILE, Law.LENGTHVB, Law.LENGTHPOWER)
        slots = np.full((builder.step_count, groups if is_listed else 0), builder.slots.zero)
        for (step, listed_area, group), formula in table.items():
            if listed_area == area:
                slots[step, group] = builder.slots.of(formula, step)
        return slots

    return MeanGrowth(
        law=law,
        lengths=mid_lengths(stock.growth_grid),
        reference_weights=_reference_weights(stock, stock.growth_grid),
        temperature_at=builder.temperatures(area),
        effect_at=_effects(builder, growth, stock.areas.index(area)),
        listed_length_at=listed(growth.length_table),
        listed_weight_at=listed(growth.weight_table),
        numbers=zeros(groups),
        biomass=zeros(groups),
        weights=zeros(groups),
        log_weights=zeros(groups),
        feeding_level=predator.feeding_level if predator else zeros(groups),
        max_consumption=predator.max_consumption if predator else zeros(groups),
        length_per_weight=zeros(groups),
        length_gain=zeros(groups),
        weight_gain=zeros(groups),
    )


def _effects(builder: Builder, growth: gadget.Growth, area_position: int) -> Ints:
    slots = np.full(builder.step_count, builder.slots.one)
    for step in range(builder.step_count if growth.year_effects else 0):
        effects = (
            growth.year_effects[builder.years[step] - builder.spec.time.first_year],
            growth.step_effects[builder.steps_of_year[step] - 1],
            growth.area_effects[area_position],
        )
        slots[step] = builder.slots.of(gadget.Operation("*", effects), step)
    return slots


def _maturity(
    builder: Builder, stock: gadget.Stock, maturity: gadget.Maturity, jumps: Jumps
) -> Maturity:
    ogive, is_due_at = Ogive[maturity.function.upper()], builder.on(maturity.steps_of_year)
    youngest = min(builder.spec.stocks[target.stock].min_age for target in maturity.targets)
    first_age = max(0, youngest - stock.min_age)
    first_length = first_receivable_length(builder, stock, maturity.targets)
    variables: list[Coefficient] = [*maturity.parameters, builder.months_at()]
    if ogive == Ogive.FIXEDLENGTH:
        first_age, first_length = 0, 0
        steps = np.array(maturity.steps_of_year)
        chosen = (builder.steps_of_year[:, None] == steps).argmax(axis=1)
        variables = [*maturity.parameters, np.array([builder.slots.constant(i) for i in chosen])]
    return Maturity(
        ogive=ogive,
        coefficients=builder.coefficients(variables, is_due_at),
        is_due_at=is_due_at,
        first_age=first_age,
        first_length=first_length,
        lengths=mid_lengths(stock.grid),
        top=len(stock.grid) - 1,
        dl=stock.grid.dl,
        reference_weights=_reference_weights(stock, stock.grid),
        shares=zeros(len(stock.ages), *jumps.probability.shape),
    )
