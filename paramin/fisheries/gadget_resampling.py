"""New data for a Gadget model, scattered about its predictions as the real data are.

Sums of squares get a wild bootstrap: each year of a data set stays as it is, or is mirrored in the
predictions, at the toss of a coin. That keeps the size of each residual, and the correlation
between the lengths and ages of one year. A mirrored count could be negative, so the other measures
get gamma draws whose variance is proportional to their mean.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from paramin.objective import Floats
from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.comparison import Measure
from paramin_core.model import Model
from paramin_core.outputs.cubes import Cube, per, watch
from paramin_core.outputs.fitted import SHARE_AXES, fitted_cubes
from paramin_core.tables.comparisons import Part, tabulate
from paramin_core.tables.distributions import of_experiment

_SQUARES = (
    Measure.SHARES,
    Measure.SHARES_BY_COLUMN,
    Measure.WEIGHTED_SQUARES,
    Measure.PEARSON,
    Measure.SURVEY_PEARSON,
)
_LOG_OF_TOTAL = (Measure.LOG_RATIO, Measure.SURVEY_LOG_RATIO)
_MEANS = (gadget.CatchStatistics, gadget.RecaptureStatistics)
_BY_EXPERIMENT = (gadget.Recaptures, gadget.RecaptureStatistics)


def resampled_components(
    model: Model, point: Floats, random: Generator
) -> tuple[gadget.Component, ...]:
    """Landings are taken as known."""
    watch(model, point, [])
    with np.errstate(all="ignore"):
        return tuple(
            x if isinstance(x, gadget.CatchInKilos) else _resampled(model, index, random)
            for index, x in enumerate(model.spec.components)
        )


def _resampled(model: Model, index: int, random: Generator) -> gadget.Component:
    x: Any = model.spec.components[index]
    cubes, years = fitted_cubes(model, index), model.tables.named.years
    if not cubes or not len(x.data):
        return model.spec.components[index]
    is_mirrored = (random.random(years[-1] - years[0] + 1) < 0.5)[years - years[0]]
    pieces = []
    for position, (part, cube) in enumerate(zip(model.tables.parts[index], cubes, strict=True)):
        rows = of_experiment(x.data, position) if isinstance(x, _BY_EXPERIMENT) else x.data
        if isinstance(x, (gadget.SurveyIndices, *_MEANS)):
            rows = _mirrored_rows(x, rows, cube, is_mirrored)
        else:
            rows = _rows_of(rows, part, _new_cells(part, cube, is_mirrored[part.steps], random))
        if isinstance(x, _BY_EXPERIMENT):
            rows.labels[:, 0] = position
        pieces.append(rows)
    names = ("step", "area", "labels", "values", "line")
    joined = {name: np.concatenate([getattr(rows, name) for rows in pieces]) for name in names}
    return replace(x, data=replace(x.data, **joined))


def _mirrored_rows(x: Any, rows: gadget.Rows, cube: Cube, is_mirrored: np.ndarray) -> gadget.Rows:
    """Indices and means exist only where the data have a row."""
    sample_at = np.zeros(len(is_mirrored), dtype=np.int64)
    sample_at[cube.steps] = np.arange(len(cube.steps))
    table = cube.values["fitted"].reshape(*cube.shape[:2], -1)
    fitted = table[sample_at[rows.step], rows.area, rows.labels[:, 0]]
    column = 1 if isinstance(x, _MEANS) else 0
    values = rows.values.copy()
    seen = values[:, column]
    is_log = isinstance(x, gadget.SurveyIndices) and x.regression.log
    mirrored = fitted * (fitted / seen) if is_log else 2 * fitted - seen
    values[:, column] = np.where(is_mirrored[rows.step] & np.isfinite(mirrored), mirrored, seen)
    return replace(rows, values=values, labels=rows.labels.copy())


def _new_cells(part: Part, cube: Cube, is_mirrored: np.ndarray, random: Generator) -> Floats:
    seen, measure = part.observed, part.table.comparison.measure
    expected = cube.values["modelled"].reshape(seen.shape)
    axes = (3,) if getattr(part.table, "as_shares", False) else SHARE_AXES.get(measure)
    if axes:
        expected = _scaled_to(expected, seen, axes)
    if measure in _SQUARES:
        mirrored = 2 * expected - seen
    elif measure in _LOG_OF_TOTAL:
        whole, size = (cells.sum(axis=(2, 3), keepdims=True) for cells in (expected, seen))
        mirrored = seen * per(whole, size, otherwise=1.0) ** 2
    else:
        expected = np.maximum(expected, 0.0)
        dispersion = float(np.sum((seen - expected) ** 2) / (np.sum(expected) or np.inf))
        drawn = random.gamma(expected / dispersion, dispersion) if dispersion > 0 else seen
        return _scaled_to(drawn, seen, axes) if axes else drawn
    return np.where(is_mirrored.reshape(-1, *[1] * (seen.ndim - 1)), mirrored, seen)


def _scaled_to(cells: Floats, seen: Floats, axes: tuple[int, ...]) -> Floats:
    """With the sample sizes of `seen`, which stands in where there is nothing to scale."""
    size, whole = (table.sum(axis=axes, keepdims=True) for table in (seen, cells))
    scaled = cells / whole * size
    return np.where((whole > 0) & np.isfinite(scaled), scaled, seen)


def _rows_of(rows: gadget.Rows, part: Part, cells: Floats) -> gadget.Rows:
    if not rows.labels.shape[1]:  # Shares of areas, which the kernel keeps as one row.
        cells = cells.reshape(len(cells), cells.shape[-1])
    others = range(1, rows.values.shape[1])
    columns = [cells, *(tabulate(rows, part.steps, cells.shape[1:], column) for column in others)]
    present = tabulate(replace(rows, values=np.ones((len(rows), 1))), part.steps, cells.shape[1:])
    places = np.argwhere((cells != 0) | (present != 0))
    return replace(
        rows,
        step=part.steps[places[:, 0]],
        area=places[:, 1],
        labels=places[:, 2:],
        values=np.column_stack([column[tuple(places.T)] for column in columns]),
        line=np.zeros(len(places), dtype=np.int64),
    )
