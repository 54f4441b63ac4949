"""Tables for the fish themselves: shoals, their deaths, and the cohorts that found them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.native.rows import padded, zeros
from paramin_core.native.table import Floats
from paramin_core.processes.coefficients import Coefficients
from paramin_core.processes.cohorts import Cohort, Form, LengthProfile
from paramin_core.processes.mortality import Mortality
from paramin_core.processes.shoal import Shoal
from paramin_core.tables.builder import Builder, mid_lengths
from paramin_core.tables.grids import sharing


def add_shoals(builder: Builder, index: int, stock: gadget.Stock) -> None:
    shape = (len(stock.areas), len(stock.ages), len(stock.grid))
    numbers, biomass = builder.remember(zeros(*shape)), builder.remember(zeros(*shape))
    builder.cells[index] = numbers, biomass
    for position, area in enumerate(stock.areas):
        builder.shoals[index, area] = shoal = Shoal(
            min_age=stock.min_age,
            numbers=numbers[position],
            biomass=biomass[position],
            pooled_numbers=zeros(len(stock.grid)),
            pooled_biomass=zeros(len(stock.grid)),
            recruits=zeros(len(stock.ages)),
            tags=[],
        )
        builder.areas[area].shoals.append(shoal)


def add_mortality(builder: Builder, index: int, stock: gadget.Stock) -> None:
    function = stock.natural_mortality
    if not isinstance(function, gadget.Function):
        function = gadget.Function("listed", function, stock.where)
    for area in stock.areas:
        prey = builder.stock_preys.get((index, area))
        mortality = Mortality(
            shoal=builder.shoals[index, area],
            escaping=prey.escaping if prey else padded(np.ones(len(stock.grid))),
            rates=builder.selection(function, np.array(stock.ages, dtype=float), False),
            surviving=zeros(len(stock.ages)),
        )
        builder.areas[area].mortalities.append(mortality)


def add_renewal(builder: Builder, index: int, stock: gadget.Stock) -> None:
    if stock.renewal:
        for step, area, cohort in cohorts(builder, index, stock.renewal):
            builder.events(area, step).recruits.append(cohort)


def cohorts(
    builder: Builder, index: int, block: gadget.Cohorts
) -> Iterator[tuple[int, int, Cohort]]:
    """Each cohort of a block, with its step and area."""
    stock = builder.spec.stocks[index]

    def cohort(area: int, age: int, amount: int, profile: LengthProfile) -> Cohort:
        shoal = builder.shoals[index, area]
        return Cohort(shoal=shoal, age=age - stock.min_age, amount=amount, profile=profile)

    weights = np.ones(len(block.grid))
    if block.form == "normalcond" and stock.reference_weights:
        weights = stock.reference_weights.at(block.grid.mids)
    profiles: dict[tuple[gadget.Formula, ...], LengthProfile] = {}
    for row in sorted(block.normal, key=lambda row: row.step):
        a, b = (*row.weight, gadget.Constant(0.0))[:2]
        shape = (row.mean_length, row.stddev, a, b, block.stddev_multiplier)
        if shape not in profiles:
            profiles[shape] = length_profile(
                builder,
                Form.NORMAL,
                builder.from_step(shape, row.step),
                weights,
                block.grid,
                stock.grid,
            )
        amount = builder.slots.of(row.factor, row.step)
        yield row.step, row.area, cohort(row.area, row.age, amount, profiles[shape])

    counted = defaultdict(list)
    for cell in block.counted:
        counted[cell.step, cell.area, cell.age].append(cell)
    for (step, area, age), cells in counted.items():
        numbers: list[gadget.Formula] = [gadget.Constant(0.0)] * len(block.grid)
        weights = np.zeros(len(block.grid))
        for cell in cells:
            numbers[cell.length], weights[cell.length] = cell.number, cell.weight
        profile = length_profile(
            builder, Form.COUNTED, builder.from_step(numbers, step), weights, block.grid, stock.grid
        )
        yield step, area, cohort(area, age, builder.slots.one, profile)


def length_profile(
    builder: Builder,
    form: Form,
    coefficients: Coefficients,
    weights: Floats,
    grid: gadget.LengthGrid,
    joined: gadget.LengthGrid,
) -> LengthProfile:
    return LengthProfile(
        form=form,
        coefficients=coefficients,
        lengths=mid_lengths(grid),
        length_count=len(grid),
        weights=padded(weights),
        own_numbers=zeros(len(grid)),
        own_biomass=zeros(len(grid)),
        regrid=builder.regrid(sharing, grid, joined),
        numbers=zeros(len(joined)),
        biomass=zeros(len(joined)),
    )
