"""The stock's yearly summaries in each fit of a study, and tables that compare them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from paramin.fisheries.fish_model import FishModel, Summaries, as_fish_model
from paramin.objective import Floats
from paramin.studies.batch import Batch
from paramin.studies.bootstrap import INTERVAL_COLUMNS, interval
from paramin.studies.findings import Cell, Findings, Table, relative_change, table
from paramin.studies.refits import BASE
from paramin.studies.tasks import usable

Key = tuple[str, str]


@dataclass(frozen=True)
class StockSeries:
    years: range
    values: Summaries

    @classmethod
    def of(cls, model: FishModel, point: Floats) -> "StockSeries":
        return cls(model.years, model.summaries(point))

    def at(self, key: Key, year: int) -> float:
        is_known = key in self.values and year in self.years
        return float(self.values[key][year - self.years.start]) if is_known else np.nan

    @property
    def keys(self) -> list[Key]:
        """Without series of nothing, such as the recruits of a mature stock."""
        return [key for key, series in self.values.items() if np.nan_to_num(series).any()]

    @property
    def leading_keys(self) -> list[Key]:
        """Without the stocks that are also summarised together with others."""
        parts = {part for stock, _ in self.keys if "+" in stock for part in stock.split("+")}
        return [key for key in self.keys if key[0] not in parts]


def series_by_fit(batch: Batch, model: FishModel, *, rebuild: bool) -> dict[str, StockSeries]:
    """`rebuild` is for fits whose own models differ from `model` in more than their data."""
    found = {}
    for outcome in usable(batch.outcomes):
        batch.check_stop()
        build = outcome.task.objective
        if own := as_fish_model(build()) if rebuild and build else model:
            found[outcome.name] = StockSeries.of(own, outcome.point)
    return found


def stock_findings(series: Mapping[str, StockSeries]) -> Findings:
    base = series[BASE]
    rows = [
        (fit, *key, year, value, relative_change(value, base.at(key, year)))
        for fit, own in series.items()
        for key in dict.fromkeys((*base.keys, *own.keys))
        for year in own.years
        if not np.isnan(value := own.at(key, year))
    ]
    return Findings({"stock.csv": table("fit stock quantity year value change", rows)})


def last_year_table(series: Mapping[str, StockSeries], year: int) -> Table:
    base, keys = series[BASE], series[BASE].leading_keys
    rows: list[tuple[Cell, ...]] = [
        (fit, *(100 * relative_change(own.at(key, year), base.at(key, year)) for key in keys))
        for fit, own in series.items()
        if fit != BASE
    ]
    is_one_stock = len({stock for stock, _ in keys}) == 1
    columns = [quantity if is_one_stock else f"{stock}:{quantity}" for stock, quantity in keys]
    return Table(["fit", *columns], rows, f"The stock in {year}, in per cent above the base fit:")


def stock_intervals(series: Mapping[str, StockSeries], level: float, shown_year: int) -> Findings:
    base, replicates = series[BASE], [own for fit, own in series.items() if fit != BASE]
    rows: list[tuple[Cell, ...]] = [
        (*key, year, *interval(estimate, np.array([x.at(key, year) for x in replicates]), level))
        for key in base.keys
        for year in base.years
        if not np.isnan(estimate := base.at(key, year))
    ]
    return interval_findings(base, INTERVAL_COLUMNS, rows, shown_year)


def interval_findings(
    base: StockSeries, measures: str, rows: Sequence[tuple[Cell, ...]], shown_year: int
) -> Findings:
    """A row holds a stock, a quantity and a year, and then the measures."""
    columns, leading = f"stock quantity year {measures}", base.leading_keys
    last = [row for row in rows if row[2] == shown_year and row[:2] in leading]
    return Findings(
        {"stock_intervals.csv": table(columns, rows)},
        [table(columns, last, "The stock in the last year with data:")],
    )


def last_year_with_data(model: FishModel, weights: Floats) -> int:
    """Many models run on into years that they only predict."""

    def observations(own: FishModel) -> int:
        return sum(c.observations for c, w in zip(own.components, weights, strict=True) if w)

    whole, year = observations(model), model.years[-1]
    while year > model.years[0] and observations(model.peeled(year - 1)) == whole:
        year -= 1
    return year
