"""Tables for survey indices."""

import math
from collections.abc import Iterator

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.indices import LOG_OF_ZERO, Indices
from paramin_core.likelihoods.sampling import Sampler, Source
from paramin_core.native.maths import TINY
from paramin_core.native.rows import padded, zeros
from paramin_core.native.table import Floats2, Ints
from paramin_core.tables.builder import Builder
from paramin_core.tables.comparisons import Part, ledger, tabulate
from paramin_core.tables.sampling import (
    Sorting,
    catch_sources,
    fleet_feedings,
    into_column,
    source,
    stock_sources,
)


def survey_indices(builder: Builder, index: int, x: gadget.SurveyIndices) -> list[Part]:
    steps, shape, line = x.data.sampled_steps, (len(x.areas), len(x.labels)), x.regression
    # Labels run down the rows of the sampler's cells for ages, and along the columns otherwise.
    cells = zeros(*shape, 1) if x.ages else zeros(shape[0], 1, shape[1])
    positions = np.arange(cells.size).reshape(cells.shape)
    cell_of = positions[:, :, 0] if x.ages else positions[:, 0, : shape[1]]

    def by_series(column: int) -> Floats2:
        return tabulate(x.data, steps, shape, column).reshape(len(steps), cell_of.size).T.copy()

    observed = by_series(0)
    table = Indices(
        ledger=ledger(builder, index, steps, len(observed), observed.size),
        sampler=Sampler(
            sources=list(_sources(builder, x, Sorting(x.areas, x.ages, x.lengths, cells), steps)),
            cells=cells.reshape(-1),
        ),
        cell_of=cell_of.flatten(),
        modelled=np.zeros(observed.shape),
        observed=observed,
        log_observed=np.where(observed < TINY, LOG_OF_ZERO, np.log(np.maximum(observed, TINY))),
        weights=by_series(1) if line.weighted else np.ones(observed.shape),
        is_log=line.log,
        is_weighted=line.weighted,
        slope=math.nan if line.slope is None else line.slope,
        intercept=math.nan if line.intercept is None else line.intercept,
        x=np.zeros(len(steps)),
        y=np.zeros(len(steps)),
        lines=np.zeros((len(observed), 2)),
    )
    for step in steps:
        builder.observations(step).indices.append(table)
    return [Part(table, steps, observed.T.reshape(len(steps), *shape), int((observed > 0).sum()))]


def _sources(
    builder: Builder, x: gadget.SurveyIndices, sorting: Sorting, steps: Ints
) -> Iterator[Source]:
    if x.index_type == "fleets":
        yield from catch_sources(builder, x.fleets, x.stocks, sorting, steps, by_weight=x.biomass)
    elif x.index_type == "effort":
        one = padded([[1.0]])
        for column, fleet in enumerate(x.fleets[: len(x.labels)]):
            for feeding, _, group, _ in fleet_feedings(builder, [fleet], x.stocks, sorting):
                effort = source(one, one, [[0]], into_column(1, column), sorting.cells[group])
                effort.ratio = feeding.ratios
                yield effort
    else:  # of an acoustic index, Gadget fills only the first survey
        yield from stock_sources(builder, x.stocks, sorting, x.biomass)
