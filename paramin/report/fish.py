"""A fitted model's tables as data frames, with what is needed to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pandas import DataFrame

from paramin.fisheries.fish_model import FishModel
from paramin.fisheries.gadget_fish import populations
from paramin.objective import Floats
from paramin.report.units import AGE_MODEL_UNITS, Units, gadget_units
from paramin.results.stored_run import StoredRun
from paramin_core.gadget.spec import ModelSpec

_TABLES = (
    "yearly",
    "at_age",
    "at_length",
    "removals",
    "diet",
    "suitability",
    "spawning",
    "shortfall",
)


@dataclass(frozen=True)
class Fish:
    tables: Mapping[str, DataFrame]
    #: Observed beside fitted, by component, with each row's `time` in years.
    fitted: Mapping[str, DataFrame]
    regressions: DataFrame
    step_scores: DataFrame
    #: stock, quantity, year, value: as in the tables of studies.
    series: DataFrame
    #: Stocks that fish pass between, under the name that `series` has for their sum.
    populations: Mapping[str, list[str]]
    #: Each component's type.
    kinds: Mapping[str, str]
    scores: Floats
    units: Units
    spec: ModelSpec | None = None
    warnings: list[str] = field(default_factory=list)

    def table(self, name: str) -> DataFrame:
        return self.tables.get(name, DataFrame())

    def function(self, component: str) -> str:
        return str(self._setting(component, "function", ""))

    def measured(self, component: str) -> list[str]:
        """The stocks whose lengths a component's data hold. Of stomachs, the predators."""
        if self.spec is None:
            return []
        stocks = (
            *self._setting(component, "stocks", ()),
            *self._setting(component, "predators", ()),
            *(self.spec.tags[tag].stock for tag in self._setting(component, "tags", ())),
        )
        return [self.spec.stocks[index].name for index in stocks]

    def _setting(self, component: str, name: str, default: object) -> Any:
        own = (x for x in (self.spec.components if self.spec else ()) if x.name == component)
        return getattr(next(own, None), name, default)

    @property
    def data_years(self) -> range:
        """From the first observation to the last. All years if there is none."""
        years = [frame.year[frame.data != 0] for frame in self.fitted.values()]
        known = np.concatenate([*years, []]) if any(map(len, years)) else self.series.year
        return range(int(min(known)), int(max(known)) + 1)

    @property
    def partial_years(self) -> list[int]:
        """Those in which the model starts late or ends early."""
        steps = self.table("at_age").groupby("year").step.nunique()
        return list(steps.index[steps < steps.max()])

    def in_data_years(self, name: str) -> DataFrame:
        frame, years = self.table(name), self.data_years
        return frame[frame.year.between(years[0], years[-1])] if len(frame) else frame


def read_fish(run: StoredRun, warnings: list[str]) -> Fish | None:
    if run.runs_code or run.fit is None or (outputs := run.outputs(_TABLES)) is None:
        return None
    objective: Any = run.model.objective
    spec = objective.model.spec if isinstance(objective.model.spec, ModelSpec) else None
    tables = {name: _frame(columns) for name, columns in outputs.tables.items()}
    if tables["yearly"].empty:
        return None
    steps, stocks = tables["at_age"].step.max(), list(tables["yearly"].stock.unique())
    folder = run.moved_to or Path(run.record.options["model"])
    fitted = {name: _frame(columns) for name, columns in outputs.fitted.items()}
    for frame in fitted.values():
        frame["time"] = frame.year + (frame.step - 1) / steps * (frame.step.nunique() > 1)
    return Fish(
        tables=tables,
        fitted=fitted,
        regressions=_frame(outputs.regressions),
        step_scores=_frame(outputs.step_scores),
        series=stock_series(objective, run.fit.best.point),
        populations=_populations(stocks, spec),
        kinds={component.name: component.kind for component in objective.components},
        scores=outputs.scores,
        units=gadget_units(folder, stocks, warnings) if spec else AGE_MODEL_UNITS,
        spec=spec,
        warnings=run.model.warnings,
    )


def _frame(columns: Mapping[str, Any]) -> DataFrame:
    return DataFrame(columns).replace([np.inf, -np.inf], np.nan)


def stock_series(model: FishModel, point: Floats) -> DataFrame:
    rows = [
        (stock, quantity, year, value if np.isfinite(value) else np.nan)
        for (stock, quantity), values in model.summaries(point).items()
        for year, value in zip(model.years, values, strict=True)
    ]
    return DataFrame(rows, columns=["stock", "quantity", "year", "value"])


def _populations(stocks: list[str], spec: ModelSpec | None) -> dict[str, list[str]]:
    linked = [[stocks[i] for i in members] for members in populations(spec.stocks)] if spec else []
    groups = (next((group for group in linked if stock in group), [stock]) for stock in stocks)
    return {"+".join(group): group for group in groups}
