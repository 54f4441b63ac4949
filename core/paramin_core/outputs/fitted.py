"""Observed beside fitted, for the point that the model last walked through.

A row is one cell of one sampled step: year, step, area and the labels of the component's data
file, then

data       the value in the file; 0 for a cell that has no row
modelled   the model's own value, which is what Gadget's likelihoodprinter shows
observed   the data as the component compares them: as shares if it compares shares, and summed
           over the year so far if it compares years (NaN on steps that are not scored)
fitted     what is set against `observed`; for a survey index, the regression's prediction
residual   observed - fitted, or the difference of their logarithms where those are compared

Length groups add min_length and max_length, means add sample_size and stddev, and survey indices
add weight.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.comparison import Comparison, Measure
from paramin_core.model import Model
from paramin_core.outputs.cubes import Array, Axes, Columns, Cube, per, stacked
from paramin_core.tables.comparisons import Part, tabulate
from paramin_core.tables.distributions import of_experiment

_LOG_MEASURES = (Measure.LOG_SQUARES, Measure.LOG_RATIO, Measure.SURVEY_LOG_RATIO)
#: The axes of [sample, area, row, column...] over which each takes shares.
SHARE_AXES = {
    Measure.SHARES: (2, 3),
    Measure.MULTINOMIAL: (2, 3),
    Measure.SURVEY_MULTINOMIAL: (2, 3),
    Measure.MULTIVARIATE_NORMAL: (2, 3),
    Measure.SHARES_BY_COLUMN: (2,),
    Measure.MULTINOMIAL_BY_COLUMN: (2,),
    Measure.LOGISTIC_NORMAL: (3,),
}


def fitted_table(model: Model, index: int) -> Columns:
    """Empty for a component without data."""
    return stacked(cube.columns(model.spec.time) for cube in fitted_cubes(model, index))


def fitted_cubes(model: Model, index: int) -> list[Cube]:
    """One for each part of the component, with its steps in the order of the data file."""
    component = model.spec.components[index]
    if (make := _FAMILIES.get(type(component))) is None:
        return []
    with np.errstate(all="ignore"):
        parts = enumerate(model.tables.parts[index])
        return [make(model.spec, component, part, position) for position, part in parts]


def regression_table(model: Model) -> Columns:
    """The line of each survey index series: on the log scale if `is_log`."""
    return stacked(
        {
            "component": np.full(len(parts[0].table.lines), x.name),
            "area": np.repeat(x.areas.labels, len(x.labels)),
            "label": np.tile(x.labels, len(x.areas)),
            "is_log": np.full(len(parts[0].table.lines), x.regression.log),
            "intercept": parts[0].table.lines[:, 0].copy(),
            "slope": parts[0].table.lines[:, 1].copy(),
            "sum_of_squares": parts[0].table.ledger.scores.copy(),
        }
        for x, parts in zip(model.spec.components, model.tables.parts, strict=True)
        if isinstance(x, gadget.SurveyIndices)
    )


def score_table(model: Model) -> Columns:
    """Unweighted scores by component, year and step, for the components that have them."""
    cubes = []
    for x, parts in zip(model.spec.components, model.tables.parts, strict=True):
        if isinstance(x, gadget.Understocking):
            scored = [(np.arange(model.spec.time.step_count), parts[0].table.ledger)]
        else:
            compared = (part for part in parts if hasattr(part.table, "comparison"))
            scored = [(part.steps, part.table.comparison.ledger) for part in compared]
        for steps, ledger in scored:
            cubes.append(Cube(steps, {}, {"score": ledger.scores}, {"component": x.name}))
    return stacked(cube.columns(model.spec.time) for cube in cubes)


def _modelled(part: Part) -> Array:
    """The history of a comparison, in the shape of the observations."""
    table: Comparison = part.table.comparison
    *outer, columns = part.observed.shape
    if part.observed.ndim == 5:  # Each stock's row holds all of its ages.
        width = table.compared.shape[-1] // outer[-1]
    else:
        width = table.compared.shape[-1]
    cells = table.history[:, : table.compared.size].reshape(*outer, width)
    return cells[..., :columns].copy()


def _compared(part: Part, share_axes: tuple[int, ...] | None = None) -> dict[str, Array]:
    table: Comparison = part.table.comparison
    modelled = _modelled(part)
    both = np.stack((part.observed, modelled))
    if len(table.pool):
        for before, sample in pairwise(np.argsort(part.steps)):
            both[:, sample] += 0.0 if table.starts_pool[sample] else both[:, before]
        both[:, ~table.is_scored] = np.nan
    observed, fitted = both
    if axes := share_axes or SHARE_AXES.get(table.measure):
        observed, fitted = (per(x, x.sum(axis=axes, keepdims=True)) for x in both)
    residual = observed - fitted
    if table.measure in _LOG_MEASURES:
        epsilon = table.epsilon if table.measure == Measure.LOG_SQUARES else 0.0
        residual = _finite(np.log(observed + epsilon) - np.log(fitted + epsilon))
    return _beside(part.observed.copy(), modelled, observed, fitted, residual)


def _beside(*columns: Array) -> dict[str, Array]:
    return dict(zip(("data", "modelled", "observed", "fitted", "residual"), columns, strict=True))


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _bounds(grid: gadget.LengthGrid, count: int | None = None) -> dict[str, Array]:
    return {"min_length": grid.edges[:-1][:count], "max_length": grid.edges[1:][:count]}


def _without_axis(values: dict[str, Array], axis: int) -> dict[str, Array]:
    return {name: x.squeeze(axis) for name, x in values.items()}


def _distribution(spec: gadget.ModelSpec, x: Any, part: Part, _position: int) -> Cube:
    axes: dict[str, Any] = {"area": x.areas.labels}
    if isinstance(x, gadget.StockDistribution):
        axes["stock"] = [spec.stocks[stock].name for stock in x.stocks]
    axes |= {"age": x.ages.labels, "length": x.lengths.labels}
    return Cube(part.steps, axes, _bounds(x.lengths) | _compared(part))


def _landings(spec: gadget.ModelSpec, x: gadget.CatchInKilos, part: Part, _position: int) -> Cube:
    fleet = spec.fleets[x.fleets[0]].name if len(x.fleets) == 1 else "all"
    axes = {"area": x.areas.labels, "fleet": (fleet,)}
    return Cube(part.steps, axes, _without_axis(_compared(part), 3))


def _area_shares(_spec: gadget.ModelSpec, x: Any, part: Part, _position: int) -> Cube:
    values = _without_axis(_without_axis(_compared(part), 1), 1)
    return Cube(part.steps, {"area": x.areas.labels}, values)


def _recaptures(spec: gadget.ModelSpec, x: gadget.Recaptures, part: Part, position: int) -> Cube:
    axes = {"area": x.areas.labels, "length": x.lengths.labels}
    values = _bounds(x.lengths) | _without_axis(_compared(part), 2)
    return Cube(part.steps, axes, values, {"tag": spec.tags[x.tags[position]].name})


def _means(function: str, rows: gadget.Rows, part: Part) -> dict[str, Array]:
    """Without a sample, a cell has no observation."""
    sizes = part.table.sample_sizes.copy()
    stddev = np.full(sizes.shape, np.nan)
    if "given" in function:
        stddev = tabulate(rows, part.steps, sizes.shape[1:], 2)
    elif "calc" in function:
        stddev = part.table.deviations.copy()
    modelled, observed = _modelled(part), np.where(sizes > 0, part.observed, np.nan)
    values = _beside(part.observed.copy(), modelled, observed, modelled, observed - modelled)
    return values | {"sample_size": sizes, "stddev": stddev}


def _catch_means(_spec: gadget.ModelSpec, x: Any, part: Part, _position: int) -> Cube:
    values = _means(x.function, x.data, part)
    if not x.function.endswith("len"):
        return Cube(part.steps, {"area": x.areas.labels, "age": x.ages.labels}, values)
    labels = x.length_labels[: len(x.grid)]
    values = {name: cells[..., : len(labels)] for name, cells in values.items()}
    axes = {"area": x.areas.labels, "length": labels}
    return Cube(part.steps, axes, _bounds(x.grid, len(labels)) | values)


def _recapture_means(spec: gadget.ModelSpec, x: Any, part: Part, position: int) -> Cube:
    values = _without_axis(_means(x.function, of_experiment(x.data, position), part), 2)
    keys = {"tag": spec.tags[x.tags[position]].name}
    return Cube(part.steps, {"area": x.areas.labels}, values, keys)


def _stomachs(_spec: gadget.ModelSpec, x: Any, part: Part, _position: int) -> Cube:
    preys = [group.label for group in x.prey_groups]
    axes: Axes = {"area": x.areas.labels, "predator": x.predator_groups.labels, "prey": preys}
    cube = Cube(part.steps, axes, _compared(part, (3,) if part.table.as_shares else None))
    if x.samples is None:
        return cube
    sizes = tabulate(x.samples, part.steps, cube.shape[1:3])[..., None]
    stddev = tabulate(x.data, part.steps, cube.shape[1:], 1)
    return replace(cube, values={**cube.values, "sample_size": sizes, "stddev": stddev})


def _indices(_spec: gadget.ModelSpec, x: gadget.SurveyIndices, part: Part, _position: int) -> Cube:
    table, observed = part.table, part.observed.copy()
    modelled, weight = (
        by.T.reshape(observed.shape).copy() for by in (table.modelled, table.weights)
    )
    intercept, slope = table.lines.T.reshape(2, *observed.shape[1:])
    if len(part.steps) < 2:  # No line is fitted.
        intercept = intercept + np.nan
    if x.regression.log:
        fitted = _finite(np.exp(intercept) * modelled**slope)
        residual = _finite(np.log(observed / fitted))
    else:
        fitted = intercept + slope * modelled
        residual = observed - fitted
    values = _beside(observed, modelled, observed, fitted, residual) | {"weight": weight}
    bounds = _bounds(x.lengths) if x.lengths else {}
    return Cube(part.steps, {"area": x.areas.labels, "label": x.labels}, bounds | values)


_FAMILIES: dict[type, Callable[[gadget.ModelSpec, Any, Part, int], Cube]] = {
    gadget.CatchDistribution: _distribution,
    gadget.StockDistribution: _distribution,
    gadget.SurveyDistribution: _distribution,
    gadget.CatchInKilos: _landings,
    gadget.MigrationProportion: _area_shares,
    gadget.Recaptures: _recaptures,
    gadget.CatchStatistics: _catch_means,
    gadget.RecaptureStatistics: _recapture_means,
    gadget.StomachContent: _stomachs,
    gadget.SurveyIndices: _indices,
}
