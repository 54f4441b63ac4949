"""Data that count, but perhaps not as their author thinks."""

from collections.abc import Iterator

import numpy as np

from paramin_core.errors import Notice, Where
from paramin_core.gadget.spec import (
    CatchDistribution,
    CatchInKilos,
    CatchStatistics,
    MigrationProportion,
    ModelSpec,
    Recaptures,
    RecaptureStatistics,
    Rows,
    StockDistribution,
    StomachContent,
    SurveyDistribution,
    SurveyIndices,
    Time,
)
from paramin_core.gadget.spec.frame import Indices
from paramin_core.text.words import counted, listed, quoted, repeated_rows

CatchSample = CatchDistribution | StockDistribution | CatchStatistics
_OfStocks = CatchSample | CatchInKilos | SurveyIndices | SurveyDistribution | MigrationProportion
_WithData = _OfStocks | StomachContent | Recaptures | RecaptureStatistics


def notices(spec: ModelSpec) -> Iterator[Notice]:
    for component in spec.components:
        if component.weight < 0:
            message = f"{quoted(component.name)} has a negative weight, so a fit seeks to worsen it"
            yield Notice(component.where, message, "data")
        if not isinstance(component, _WithData):
            continue
        if not len(component.data):
            message = f"{quoted(component.name)} keeps no row of {component.data.where}"
            yield Notice(component.where, f"{message}, so its score is 0", "data")
            continue
        yield from _odd_rows(component)
        if not isinstance(component, Recaptures | RecaptureStatistics):
            yield from _unobserved_areas(spec.time, component)
        if isinstance(component, SurveyIndices):
            yield from _index_gaps(spec.time, component)
        if isinstance(component, _OfStocks):
            yield from _absent_stocks(spec, component)
        if isinstance(component, CatchSample):
            yield from _samples_without_catch(spec, component)


def _place(rows: Rows, row: int) -> Where:
    return Where(rows.where.file, int(rows.line[row]))


def _first_row_on(rows: Rows, steps: Indices) -> int:
    return int(np.isin(rows.step, steps).argmax())


def _odd_rows(component: _WithData) -> Iterator[Notice]:
    rows = component.data
    if len(negative := np.flatnonzero((rows.values < 0).any(axis=1))):
        message = f"a value is negative in {counted(len(negative), 'row')}, starting here"
        yield Notice(_place(rows, negative[0]), message, "data")
    if isinstance(component, CatchInKilos):  # its rows add up
        return
    keys = (rows.step, rows.area, *rows.labels.T)
    cells = np.ravel_multi_index(keys, [int(key.max()) + 1 for key in keys])
    repeated = np.ones(len(rows), dtype=bool)
    repeated[np.unique(cells, return_index=True)[1]] = False
    if repeated.any():
        where = _place(rows, int(repeated.argmax()))
        yield Notice(where, repeated_rows(int(repeated.sum())), "dropped-rows")


def _unobserved_areas(time: Time, component: _WithData) -> Iterator[Notice]:
    rows = component.data
    periods, unit = rows.step, "step"
    if isinstance(component, CatchInKilos) and component.yearly:
        periods, unit = time.dates(rows.step)[0], "year"
    sampled, period_of_row = np.unique(periods, return_inverse=True)
    observed = np.zeros((len(component.areas), len(sampled)), dtype=bool)
    filled = rows.values[:, 0] != 0
    observed[rows.area[filled], period_of_row[filled]] = True
    effect = "which is scored as if 0 had been observed"
    if isinstance(component, CatchStatistics):
        effect = "which then adds nothing to the score"
    for label, seen in zip(component.areas.labels, observed, strict=True):
        if not seen.all():
            row = int((~seen[period_of_row]).argmax())
            message = (
                f"{quoted(component.name)} has no observations in the area {quoted(label)} on "
                f"{counted(int((~seen).sum()), 'sampled ' + unit)} "
                f"(the first is {time.describe(rows.step[row])}), {effect}"
            )
            yield Notice(_place(rows, row), message, "data")


def _index_gaps(time: Time, component: SurveyIndices) -> Iterator[Notice]:
    rows, name = component.data, quoted(component.name)
    sampled, step_of_row = np.unique(rows.step, return_inverse=True)
    if len(sampled) < 2:
        message = f"{name} samples one step, too few for a regression, so its score is 0"
        yield Notice(component.where, message, "data")
        return
    index = np.full((len(sampled), len(component.areas), len(component.labels)), np.nan)
    index[step_of_row, rows.area, rows.labels[:, 0]] = rows.values[:, 0]
    log = component.regression.log
    gaps = np.isnan(index) | (log & (index == 0))
    if gaps.any():
        row = _first_row_on(rows, sampled[gaps.any(axis=(1, 2))])
        labels = listed(np.array(component.labels)[gaps.any(axis=(0, 1))].tolist(), 3)
        message = (
            f"{name} lacks {counted(int(gaps.sum()), 'index value')} for {labels} on steps that it "
            f"samples (the first is {time.describe(rows.step[row])}); each counts as 0"
        )
        if log:
            message += (
                ", whose logarithm Gadget takes to be -20; if the model is 0 there too, Gadget "
                "also loses the end of the series, and so does Paramin"
            )
        yield Notice(_place(rows, row), message, "gadget-bug" if log else "data")


def _absent_stocks(spec: ModelSpec, component: _OfStocks) -> Iterator[Notice]:
    stocks = [spec.stocks[index] for index in component.stocks]
    name = quoted(component.name)
    inhabited = {area for stock in stocks for area in stock.areas}
    groups = zip(component.areas.labels, component.areas.members, strict=True)
    if empty := [label for label, members in groups if inhabited.isdisjoint(members)]:
        message = f"no stock of {name} lives on the area {listed(empty, 3)}"
        yield Notice(component.areas.where, message, "data")
    if isinstance(component, CatchInKilos | MigrationProportion) or component.ages is None:
        return
    ages = {age for stock in stocks for age in stock.ages}
    groups = zip(component.ages.labels, component.ages.members, strict=True)
    if empty := [label for label, members in groups if ages.isdisjoint(members)]:
        message = (
            f"no stock of {name} has the ages of {listed(empty, 3)}, so the model gives 0 there"
        )
        yield Notice(component.ages.where, message, "data")


def _samples_without_catch(spec: ModelSpec, component: CatchSample) -> Iterator[Notice]:
    rows, name = component.data, quoted(component.name)
    fleets = [
        fleet
        for fleet in (spec.fleets[index] for index in component.fleets)
        if any(line.prey in component.stocks for line in fleet.suitabilities)
    ]
    if not fleets:
        message = f"no fleet of {name} has a suitability for any of its stocks"
        yield Notice(component.where, message, "data")
        return
    fished = {step for fleet in fleets for step, _ in fleet.amounts}
    idle = np.array([step for step in rows.sampled_steps.tolist() if step not in fished], np.int64)
    if len(idle):
        row = _first_row_on(rows, idle)
        message = (
            f"{name} samples {counted(len(idle), 'step')} on which its fleets have no amount "
            f"(the first is {spec.time.describe(rows.step[row])}), so the modelled catch is 0"
        )
        yield Notice(_place(rows, row), message, "data")
