"""Tables for the components that compare sampled fish as they are."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.comparison import Comparison, Measure
from paramin_core.likelihoods.correlated import Correlation
from paramin_core.likelihoods.distributions import Catchability, Distribution
from paramin_core.likelihoods.sampling import Sampler, Source
from paramin_core.native.rows import padded
from paramin_core.native.table import Floats4, Ints
from paramin_core.tables.builder import Builder
from paramin_core.tables.comparisons import Part, comparison, modelled_cells, tabulate
from paramin_core.tables.feeding import suitability
from paramin_core.tables.sampling import (
    Sorting,
    catch_sampler,
    catch_sources,
    fleet_feedings,
    into_column,
    recapture_sources,
    source,
    stock_sources,
)
from paramin_core.tables.tagging import is_running_at

_CATCH_MEASURES = {
    "sumofsquares": Measure.SHARES,
    "stratified": Measure.SHARES_BY_COLUMN,
    "multinomial": Measure.MULTINOMIAL_BY_COLUMN,
    "pearson": Measure.PEARSON,
    "gamma": Measure.GAMMA,
    "log": Measure.LOG_RATIO,
    "mvn": Measure.MULTIVARIATE_NORMAL,
    "mvlogistic": Measure.LOGISTIC_NORMAL,
}
_SURVEY_MEASURES = {
    "multinomial": Measure.SURVEY_MULTINOMIAL,
    "pearson": Measure.SURVEY_PEARSON,
    "gamma": Measure.GAMMA,
    "log": Measure.SURVEY_LOG_RATIO,
}
_CAN_BE_NEGATIVE = (
    Measure.MULTINOMIAL,
    Measure.MULTINOMIAL_BY_COLUMN,
    Measure.GAMMA,
    Measure.MULTIVARIATE_NORMAL,
    Measure.LOGISTIC_NORMAL,
)


def _part(
    builder: Builder, table: Comparison, sources: Iterable[Source], steps: Ints, observed: Floats4
) -> Part:
    sampler = Sampler(sources=list(sources), cells=table.cells)
    return _sampled_part(builder, table, sampler, steps, observed)


def _sampled_part(
    builder: Builder, table: Comparison, sampler: Sampler, steps: Ints, observed: Floats4
) -> Part:
    distribution = Distribution(sampler=sampler, catchability=None, comparison=table)
    for step in steps:
        builder.observations(step).distributions.append(distribution)
    count = int((observed > 0).sum())
    return Part(distribution, steps, observed, count, table.measure in _CAN_BE_NEGATIVE)


def catch_distribution(builder: Builder, index: int, x: gadget.CatchDistribution) -> list[Part]:
    steps, measure = x.data.sampled_steps, _CATCH_MEASURES[x.function]
    if measure == Measure.MULTINOMIAL_BY_COLUMN and len(x.ages) == 1:
        measure = Measure.MULTINOMIAL
    observed = tabulate(x.data, steps, (len(x.areas), len(x.ages), len(x.lengths)))
    sampler, (cells,) = catch_sampler(builder, x, x.lengths)
    table = comparison(
        builder, index, measure, steps, observed, epsilon=x.epsilon, yearly=x.yearly, cells=cells
    )
    if x.sigma is not None:
        table.correlation = Correlation(
            coefficients=builder.coefficients([x.sigma, *x.lag_parameters]),
            is_logistic=measure == Measure.LOGISTIC_NORMAL,
            area_count=len(x.areas),
            factors=np.zeros((len(x.lengths), len(x.lengths))),
        )
    return [_sampled_part(builder, table, sampler, steps, observed)]


def stock_distribution(builder: Builder, index: int, x: gadget.StockDistribution) -> list[Part]:
    """A row for each stock, and a column for each age and length."""
    steps, shape = x.data.sampled_steps, (len(x.areas), len(x.stocks), len(x.ages), len(x.lengths))
    observed = tabulate(x.data, steps, shape)
    wide = padded(observed)
    is_multinomial = x.function == "multinomial"
    table = comparison(
        builder,
        index,
        Measure.MULTINOMIAL_BY_COLUMN if is_multinomial else Measure.SHARES_BY_COLUMN,
        steps,
        wide.reshape(*wide.shape[:3], len(x.ages) * wide.shape[-1]),
        epsilon=x.epsilon,
        yearly=x.yearly,
    )
    cells, sources = table.cells.reshape(wide.shape[1:]), list[Source]()
    for row, stock in enumerate(x.stocks):
        sorting = Sorting(x.areas, x.ages, x.lengths, cells[:, row])
        sources += catch_sources(
            builder, x.fleets, [stock], sorting, steps, is_capped=x.overconsumption
        )
    return [_part(builder, table, sources, steps, observed)]


def survey_distribution(builder: Builder, index: int, x: gadget.SurveyDistribution) -> list[Part]:
    steps, measure = x.data.sampled_steps, _SURVEY_MEASURES[x.function]
    observed = tabulate(x.data, steps, (len(x.areas), len(x.ages), len(x.lengths)))
    table = comparison(builder, index, measure, steps, observed, epsilon=x.epsilon)
    cells, used_at = modelled_cells(table), table.ledger.sample_at >= 0
    sources = stock_sources(builder, x.stocks, Sorting(x.areas, x.ages, x.lengths, cells))
    part = _part(builder, table, sources, steps, observed)
    if isinstance(x.suitability, gadget.Function):
        shape = builder.coefficients([*x.suitability.parameters, 1.0], used_at, moves_on_use=True)
        suitable = suitability(x.suitability.name, shape, np.zeros(1), x.lengths)
        selected = suitable.values[0]
    else:
        suitable, selected = None, padded(x.suitability)
    part.table.catchability = Catchability(
        coefficients=builder.coefficients(
            x.parameters, used_at, counted_on_use=True, moves_on_use=True
        ),
        is_power=x.fit == "powerfit",
        suitability=suitable,
        selected=selected,
        length_count=len(x.lengths),
        cells=cells.reshape(-1, cells.shape[-1]),
    )
    return [part]


def landings(builder: Builder, index: int, x: gadget.CatchInKilos) -> list[Part]:
    steps = x.data.sampled_steps
    if x.yearly:
        steps = np.flatnonzero(np.isin(builder.years, builder.years[steps]))
    by_step = np.zeros((builder.step_count, len(x.areas)))
    np.add.at(by_step, (x.data.step, x.data.area), x.data.values[:, 0])
    observed = by_step[steps, :, None, None]
    table = comparison(
        builder, index, Measure.LOG_SQUARES, steps, observed, epsilon=x.epsilon, yearly=x.yearly
    )
    sorting, sources = Sorting(x.areas, None, None, modelled_cells(table)), []
    for feeding, _, group, _ in fleet_feedings(builder, x.fleets, x.stocks, sorting):
        feeding.eaten_wanted_at[steps] = True
        pooling = into_column(feeding.eaten.shape[1], 0)
        sources.append(source(feeding.eaten, feeding.eaten, [[0]], pooling, sorting.cells[group]))
    return [_part(builder, table, sources, steps, observed)]


def recaptures(builder: Builder, index: int, x: gadget.Recaptures) -> list[Part]:
    """Every step of an experiment is scored, with or without data."""
    parts = []
    for position, experiment in enumerate(x.tags):
        steps = np.flatnonzero(is_running_at(builder, builder.spec.tags[experiment]))
        rows = of_experiment(x.data, position)
        observed = tabulate(rows, steps, (len(x.areas), 1, len(x.lengths)))
        table = comparison(builder, index, Measure.POISSON, steps, observed)
        sorting = Sorting(x.areas, None, x.lengths, modelled_cells(table))
        sources = recapture_sources(builder, x.fleets, experiment, sorting)
        parts.append(_part(builder, table, sources, steps, observed))
    return parts


def of_experiment(rows: gadget.Rows, position: int) -> gadget.Rows:
    """The rows whose first label is `position`, with that label set to 0."""
    kept = rows.labels[:, 0] == position
    labels = rows.labels[kept]
    labels[:, 0] = 0
    step, area, values = rows.step[kept], rows.area[kept], rows.values[kept]
    return replace(rows, step=step, area=area, labels=labels, values=values, line=rows.line[kept])


def area_shares(builder: Builder, index: int, x: gadget.MigrationProportion) -> list[Part]:
    """One row, with a column for each area group."""
    steps = x.data.sampled_steps
    observed = tabulate(x.data, steps, (len(x.areas),))[:, None, None, :]
    table = comparison(builder, index, Measure.SHARES, steps, observed)
    sources = list[Source]()
    for column, areas in enumerate(x.areas.members):
        group = gadget.Groups(x.areas.labels[column : column + 1], (areas,), x.areas.where)
        sorting = Sorting(group, None, None, modelled_cells(table), column)
        sources += stock_sources(builder, x.stocks, sorting, x.biomass)
    return [_part(builder, table, sources, steps, observed)]
