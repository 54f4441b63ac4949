"""A fitted model's tables as data frames, with what is needed to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pandas import DataFrame

from paramin.fisheries.fish_model import FishModel
from paramin.fisheries.gadget_fish import populations
from paramin.fisheries.stored_run import StoredRun
from paramin.objective import Floats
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
_RATES, _COUNTS = ("fishing_mortality", "harvest_rate"), ("recruitment",)
_MULTIPLES = ((1e9, "billion "), (1e6, "million "), (1e3, "thousand "))


@dataclass(frozen=True)
class Units:
    """What one of the model's units is worth. Unknown without the model."""

    tonnes: float | None = None
    fish: float | None = None

    def worth(self, quantity: str) -> float:
        if quantity in _RATES:
            return 1.0
        return (self.fish if quantity in _COUNTS else self.tonnes) or 1.0

    def of(self, quantity: str, values: Any) -> tuple[float, str]:
        """A factor that makes the values easy to read, and the name of the unit it gives."""
        if quantity in _RATES or self.tonnes is None:
            return 1.0, "Per year" if quantity in _RATES else "The model's units"
        worth, name = self.worth(quantity), "fish" if quantity in _COUNTS else "tonnes"
        largest = worth * np.nan_to_num(np.asarray(values, float), posinf=0).max(initial=0)
        size, prefix = next((each for each in _MULTIPLES if largest >= 3 * each[0]), (1.0, ""))
        return worth / size, f"{prefix}{name}".capitalize()


#: Gadget's files name no units, but its users and its own constants assume kilograms.
GADGET_UNITS = Units(tonnes=1e-3, fish=1.0)
AGE_MODEL_UNITS = Units(tonnes=1.0, fish=1e3)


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
        own = (x for x in (self.spec.components if self.spec else ()) if x.name == component)
        return getattr(next(own, None), "function", "")

    @property
    def data_years(self) -> range:
        """From the first observation to the last. All years if there is none."""
        years = [frame.year[frame.data != 0] for frame in self.fitted.values()]
        known = np.concatenate([*years, []]) if any(map(len, years)) else self.series.year
        return range(int(min(known)), int(max(known)) + 1)

    def in_data_years(self, name: str) -> DataFrame:
        frame, years = self.table(name), self.data_years
        return frame[frame.year.between(years[0], years[-1])] if len(frame) else frame


def read_fish(run: StoredRun) -> Fish | None:
    if run.is_python or run.fit is None or (outputs := run.outputs(_TABLES)) is None:
        return None
    objective: Any = run.model.objective
    spec = objective.model.spec if isinstance(objective.model.spec, ModelSpec) else None
    tables = {name: _frame(columns) for name, columns in outputs.tables.items()}
    if tables["yearly"].empty:
        return None
    steps = tables["at_age"].step.max()
    fitted = {name: _frame(columns) for name, columns in outputs.fitted.items()}
    for frame in fitted.values():
        frame["time"] = frame.year + (frame.step - 1) / steps * (frame.step.nunique() > 1)
    return Fish(
        tables=tables,
        fitted=fitted,
        regressions=_frame(outputs.regressions),
        step_scores=_frame(outputs.step_scores),
        series=_series(objective, run.fit.best.point),
        populations=_populations(list(tables["yearly"].stock.unique()), spec),
        kinds={component.name: component.kind for component in objective.components},
        scores=outputs.scores,
        units=GADGET_UNITS if spec else AGE_MODEL_UNITS,
        spec=spec,
        warnings=run.model.warnings,
    )


def _frame(columns: Mapping[str, Any]) -> DataFrame:
    return DataFrame(columns).replace([np.inf, -np.inf], np.nan)


def _series(model: FishModel, point: Floats) -> DataFrame:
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
