"""The likelihoodprinter and the likelihoodsummaryprinter, for the point last walked through."""

from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.model import Model
from paramin_core.outputs.cubes import Cube
from paramin_core.outputs.fitted import fitted_cubes
from paramin_core.outputs.gadget.scores import is_skipped
from paramin_core.outputs.gadget.text import (
    DATA_MARK,
    DIGITS,
    FEW_DIGITS,
    comments,
    date_text,
    step_blocks,
    without_dust,
)
from paramin_core.tables.comparisons import Part

_COLUMNS = {
    gadget.CatchDistribution: "year step area age length number",
    gadget.SurveyDistribution: "year step area age length number",
    gadget.StockDistribution: "year step area stock age length number",
    gadget.CatchStatistics: "year step area age number mean [stddev]",
    gadget.CatchInKilos: "year step area fleet number",
    gadget.StomachContent: "year step area predator prey number [stddev]",
    gadget.SurveyIndices: "year step area label number",
    gadget.Recaptures: "tagid year step area length number",
    gadget.RecaptureStatistics: "tagid year step area number mean [stddev]",
    gadget.MigrationProportion: "year step area ratio",
    gadget.HarvestRule: "year reference_biomass reference_biomass_with_error trigger_biomass "
    "trigger_biomass_with_error harvest_rate tac",
}
_MEANS = (gadget.CatchStatistics, gadget.RecaptureStatistics)
#: The summary has a row for each of their sampled steps and area groups.
_BY_SAMPLE = (
    gadget.CatchTable,
    gadget.CatchStatistics,
    gadget.CatchInKilos,
    gadget.SurveyDistribution,
    gadget.StomachContent,
    gadget.MigrationProportion,
)


def likelihood_heading(spec: gadget.ModelSpec, printer: gadget.Printer) -> Iterator[str]:
    for x in (spec.components[index] for index in sorted(printer.components)):
        yield f"Likelihood output file for the likelihood component {x.name}"
        if type(x) in _COLUMNS:
            yield from (DATA_MARK, _COLUMNS[type(x)])


def likelihood_rows(model: Model, printer: gadget.Printer) -> Iterator[str]:
    """Step by step, and within a step in the order of the likelihood file."""
    blocks = [block for index in sorted(printer.components) for block in _blocks(model, index)]
    return (text for _, text in sorted(blocks, key=itemgetter(0)))


def _blocks(model: Model, index: int) -> Iterator[tuple[int, str]]:
    x, time = model.spec.components[index], model.spec.time
    for cube in fitted_cubes(model, index):
        cube, digits = _as_printed(x, cube, time)
        pooled = isinstance(x, gadget.CatchInKilos) and x.yearly
        tag = f"{cube.keys['tag']:>10} " if cube.keys else ""
        steps = cube.steps.tolist()
        dates = [tag + date_text(y, "all" if pooled else s) for y, s in map(time.date, steps)]
        yield from zip(steps, step_blocks(cube, digits, dates), strict=True)
    if isinstance(x, gadget.SurveyIndices):
        yield time.step_count - 1, comments(_regressions(x, model.tables.parts[index][0]))
    elif isinstance(x, gadget.HarvestRule):
        yield time.step_count - 1, "".join(_assessments(x, model.tables.parts[index][0], time))


def _as_printed(x: gadget.Component, cube: Cube, time: gadget.Time) -> tuple[Cube, dict[str, int]]:
    digits = {"modelled": DIGITS}
    values = {name: np.broadcast_to(cells, cube.shape) for name, cells in cube.values.items()}
    if isinstance(x, _MEANS):
        digits = {"sample_size": FEW_DIGITS, **digits}
        digits |= {} if "nostddev" in x.function else {"stddev": FEW_DIGITS}
        if "calc" in x.function and is_skipped(x):
            values["stddev"] = np.zeros(cube.shape)
    elif isinstance(x, gadget.StomachContent) and x.samples is not None:
        digits["stddev"] = DIGITS
    elif isinstance(x, gadget.SurveyIndices) and x.regression.weighted:
        digits["weight"] = DIGITS
    elif isinstance(x, gadget.CatchInKilos) and x.yearly:
        ends = _ends_year(cube.steps, time)
        cube, values = replace(cube, steps=cube.steps[ends]), {"modelled": values["fitted"][ends]}
    elif isinstance(x, gadget.StockDistribution):  # Its ages run within its lengths.
        pairs = [f"{age:>10} {length:>10}" for length in x.lengths.labels for age in x.ages.labels]
        cube = replace(cube, axes={"area": x.areas.labels, "stock": cube.axes["stock"], "": pairs})
        values = {"modelled": values["modelled"].swapaxes(-1, -2).reshape(cube.shape)}
    modelled = np.zeros(cube.shape) if is_skipped(x) else without_dust(values["modelled"])
    return replace(cube, values=values | {"modelled": modelled}), digits


def _ends_year(steps: np.ndarray, time: gadget.Time) -> np.ndarray:
    return time.dates(steps)[1] == time.steps_per_year


def _regressions(x: gadget.SurveyIndices, part: Part) -> Iterator[str]:
    lines = part.table.lines.tolist()
    if len(part.steps) < 2:  # No line is fitted.
        lines = [[x.regression.intercept or 0.0, x.regression.slope or 0.0]] * len(lines)
    series = zip(lines, part.table.ledger.scores.tolist(), strict=True)
    for area in x.areas.labels:
        yield f"Regression information for area {area}"
        for label, ((intercept, slope), squares) in zip(x.labels, series, strict=False):
            yield f"{label} intercept {intercept:.8g} slope {slope:.8g} sse {squares:.8g}"


def _assessments(x: gadget.HarvestRule, part: Part, time: gadget.Time) -> Iterator[str]:
    for year in time.years:
        step = time.index(year, x.assessment_step_of_year)
        row = np.zeros(6) if step is None else part.table.log[step, [0, 2, 1, 3, 4, 5]]
        yield "\t".join([str(year), *(f"{value:g}" for value in row)]) + "\n"


def summary_heading(_spec: gadget.ModelSpec, _printer: gadget.Printer) -> Iterator[str]:
    yield "Summary likelihood information from the current run"
    yield from (DATA_MARK, "year step area component weight likelihood_value")


def summary_rows(model: Model, _printer: gadget.Printer) -> Iterator[str]:
    for index, x in enumerate(model.spec.components):
        # Gadget rounds the weight to four digits, but forgets to for these.
        digits = DIGITS if isinstance(x, gadget.CatchDistribution) and not x.yearly else 4
        for date, area, score in _summary(model, index):
            yield f"{date} {area:>10} {x.name:>12} {x.weight:8.{digits}g} {score:12.8g}\n"


def _summary(model: Model, index: int) -> Iterator[tuple[str, str, float]]:
    x, parts, time = model.spec.components[index], model.tables.parts[index], model.spec.time
    whole_run, is_reported = date_text("all", "all"), not is_skipped(x)
    if isinstance(x, gadget.SurveyIndices):
        scores = parts[0].table.ledger.scores.reshape(len(x.areas), -1).sum(axis=1)
        yield from ((whole_run, *row) for row in zip(x.areas.labels, scores, strict=True))
    elif isinstance(x, gadget.Understocking):
        scores = parts[0].table.ledger.scores
        for step in np.flatnonzero(scores).tolist() if is_reported else ():
            yield date_text(*time.date(step)), "all", scores[step]
    elif isinstance(x, _BY_SAMPLE):
        labels = ("all",) if isinstance(x, gadget.MigrationProportion) else x.areas.labels
        lists_zeros = not (isinstance(x, gadget.CatchTable) and x.yearly)
        for date, scores in _by_sample(x, parts[0], time):
            for area, score in zip(labels, scores.tolist(), strict=True):
                if (shown := score if is_reported else 0.0) or lists_zeros:
                    yield date, area, shown
    elif model.scores[index]:
        yield whole_run, "all", model.scores[index]


def _by_sample(
    x: gadget.Component, part: Part, time: gadget.Time
) -> Iterator[tuple[str, np.ndarray]]:
    """The score of each area group, in the order of the data file."""
    table = part.table.comparison
    yearly = isinstance(x, gadget.CatchTable | gadget.CatchInKilos) and x.yearly
    dates = [time.date(step) for step in part.steps.tolist()]
    if isinstance(x, gadget.CatchInKilos) and yearly:
        last_sample = {year: sample for sample, (year, _) in enumerate(dates)}
        for year in dict.fromkeys(time.date(step)[0] for step in x.data.sampled_steps.tolist()):
            yield date_text(year, "all"), table.area_scores[last_sample[year]]
        return
    for (year, step), scores in zip(dates, table.area_scores, strict=True):
        yield date_text(year, "all" if yearly else step), scores
