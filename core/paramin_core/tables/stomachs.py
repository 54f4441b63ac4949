"""Tables for stomach contents."""

from collections.abc import Iterator

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.comparison import Measure
from paramin_core.likelihoods.stomachs import Meal, PredatorAges, Stomachs
from paramin_core.native.rows import padded, zeros
from paramin_core.native.table import Floats3, Ints
from paramin_core.tables.builder import Builder
from paramin_core.tables.comparisons import (
    Part,
    comparison,
    modelled_cells,
    precision_of,
    shares,
    tabulate,
)
from paramin_core.tables.grids import group_of_each


def stomach_contents(builder: Builder, index: int, x: gadget.StomachContent) -> list[Part]:
    steps = x.data.sampled_steps
    shape = (len(x.areas), len(x.predator_groups), len(x.prey_groups))
    observed, as_shares = tabulate(x.data, steps, shape), x.function in ("scsimple", "scratios")
    precision = np.ones(observed.shape)
    if x.samples is not None:
        sizes = tabulate(x.samples, steps, shape[:2])[..., None]
        precision = precision_of(sizes, tabulate(x.data, steps, shape, 1))
    if x.function == "scnumbers":
        # Gadget takes the number of sampled steps for the number of predator groups.
        measure, rows = Measure.MULTINOMIAL_BY_COLUMN, len(steps)
        table = comparison(
            builder, index, measure, steps, observed, epsilon=x.epsilon, row_count=rows
        )
    else:
        compared = shares(observed, 3) if as_shares else observed
        table = comparison(
            builder, index, Measure.WEIGHTED_SQUARES, steps, compared, precision=precision
        )
    stomachs = Stomachs(
        meals=list(_meals(builder, x, steps, modelled_cells(table))),
        counts_prey=x.function == "scnumbers",
        digestion=builder.slots.of_all([_digestion(group) for group in x.prey_groups]),
        as_shares=as_shares,
        skips_empty=x.function == "scratios",
        given_precision=padded(precision),
        comparison=table,
    )
    for step in steps:
        builder.observations(step).stomachs.append(stomachs)
    return [Part(stomachs, steps, observed, int((observed > 0).sum()), stomachs.counts_prey)]


def _digestion(group: gadget.PreyGroup) -> gadget.Formula:
    """d0 + d1 * L^d2."""
    constant, factor, power = group.digestion
    by_length = gadget.Operation("power", (gadget.Constant(float(group.grid.mids[0])), power))
    return gadget.Operation("+", (constant, gadget.Operation("*", (factor, by_length))))


def _meals(
    builder: Builder, x: gadget.StomachContent, steps: Ints, cells: Floats3
) -> Iterator[Meal]:
    places = [(group, area) for group, areas in enumerate(x.areas.members) for area in areas]
    by_age = isinstance(x.predator_groups, gadget.Groups)
    for predator in x.predators:
        stock = builder.spec.stocks[predator]
        group_of = _predator_groups(stock, x.predator_groups)
        for column, prey_group in enumerate(x.prey_groups):
            for prey in prey_group.preys:
                groups = np.array(group_of_each(builder.spec.prey(prey).grid, prey_group.grid))
                for group, area in places:
                    if feeding := builder.feedings.get((predator, prey, area)):
                        feeding.eaten_wanted_at[steps] = True
                        yield Meal(
                            feeding=feeding,
                            cells=cells[group],
                            column=column,
                            prey_lengths=padded(groups >= 0),
                            group_of=group_of,
                            ages=_ages(builder, predator, area) if by_age else None,
                            counted=zeros(len(groups)),
                            per_fish=zeros(len(stock.growth_grid)),
                        )


def _predator_groups(stock: gadget.Stock, groups: gadget.LengthGrid | gadget.Groups) -> Ints:
    if isinstance(groups, gadget.LengthGrid):
        return np.array(group_of_each(stock.growth_grid, groups))
    last_group = {age: group for group, ages in enumerate(groups.members) for age in ages}
    return np.array([last_group.get(age, -1) for age in stock.ages])


def _ages(builder: Builder, index: int, area: int) -> PredatorAges:
    if (index, area) not in builder.predator_ages:
        stock = builder.spec.stocks[index]
        numbers = zeros(len(stock.ages), len(stock.growth_grid))
        ages = PredatorAges(predator=builder.predators[index, area], numbers=numbers)
        builder.predator_ages[index, area] = ages
        builder.areas[area].predator_ages.append(ages)
    return builder.predator_ages[index, area]
