"""Intervals for the stock's yearly summaries."""

import numpy as np

from paramin.fisheries.fish_model import FishModel
from paramin.fisheries.stock_series import Key, StockSeries, interval_findings, last_year_with_data
from paramin.objective import Component, Evaluations, Floats
from paramin.parallel.evaluator import Evaluator
from paramin.studies.findings import Findings
from paramin.studies.setup import Setup
from paramin.uncertainty.intervals import Method

_EVEN_KINDS = ("surveyindices", "python")


class _Series:
    """An objective whose residuals are the summaries, so that any rank can compute them."""

    def __init__(self, model: FishModel, keys: list[Key]) -> None:
        self.model, self.keys, self.parameters = model, keys, model.parameters
        self.components = (Component("series", residual_count=len(keys) * len(model.years)),)

    def prepare(self) -> None:
        self.model.prepare()

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        missing = np.full(len(self.model.years), np.nan)
        rows = [
            [own.get(key, missing) for key in self.keys]
            for own in map(self.model.summaries, points)
        ]
        return Evaluations(np.zeros((len(points), 1)), np.reshape(rows, (len(points), -1)))


def uneven_components(setup: Setup) -> list[str]:
    """Those whose cells differ in variance, as the common and rare lengths of a sample do."""
    return [c.name for c in setup.components if c.kind not in _EVEN_KINDS]


def stock_bands(evaluator: Evaluator, model: FishModel, setup: Setup, method: Method) -> Findings:
    base = StockSeries.of(model, setup.parameters.values)
    series = _Series(model, base.keys)

    def summaries(values: Floats) -> Floats:
        found = evaluator.evaluate(series, setup.parameters.points(values), residuals=True)
        assert found.residuals is not None
        return found.residuals

    cells = [(key, year) for key in series.keys for year in base.years]
    estimates = np.array([base.at(*cell) for cell in cells])
    bands = method.derived(summaries, estimates)
    rows = [
        (*key, year, estimates[index], *bands.row(index))
        for index, (key, year) in enumerate(cells)
        if not np.isnan(estimates[index])
    ]
    year = last_year_with_data(model, setup.weights)
    findings = interval_findings(base, "estimate sd lower upper", rows, year)
    if count := int(np.sum(np.isnan(bands.lower) & ~np.isnan(estimates))):
        findings.warnings.append(
            f"{count} of the stock's {len(rows)} yearly values have no interval, "
            "since they rest on what the data do not determine"
        )
    return findings
