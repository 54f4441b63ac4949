"""Yield and spawning biomass per recruit, and the reference points that follow from them."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from paramin.fisheries.futures import future_of
from paramin.fisheries.futures.base import MOST_MORTALITY, Outlook, Selection
from paramin.fisheries.projection import Replicate, Scenario
from paramin.fisheries.recruitment import recruitment_of
from paramin.objective import Floats, Objective
from paramin.studies.findings import Cell, Table, table
from paramin_core.age.cohort import METHODS, LifeHistory, PerRecruit

#: The longest that a fitted model is given to settle, in years.
HORIZON = 300

_SETTLED = 1e-7
_SLOPE_STEP = 1e-3
_SCAN = (0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.65, 1, 1.4, 2, 2.5, MOST_MORTALITY)


@dataclass(frozen=True)
class Curve:
    """One model with one selection, as a function of the fishing pressure."""

    method: str
    a50: float
    l50: float
    ages: range
    at: Callable[[float], PerRecruit]

    @property
    def label(self) -> tuple[Cell, ...]:
        return self.method, self.a50, self.l50

    def f_max(self) -> float:
        """NaN if the yield is still rising at the highest pressure."""
        best = int(np.argmax([self.at(pressure).catch for pressure in _SCAN]))
        bounds = _SCAN[max(best - 1, 0)], _SCAN[min(best + 1, len(_SCAN) - 1)]
        found = minimize_scalar(lambda f: -self.at(f).catch, bounds=bounds, options={"xatol": 1e-4})
        is_peak = self.at(found.x).catch > self.at(MOST_MORTALITY).catch
        return float(found.x) if is_peak else math.nan

    def f_01(self) -> float:
        """Where the slope of the yield has fallen to a tenth of that at the origin."""
        step = _SLOPE_STEP
        at_origin = (4 * self.at(step).catch - self.at(2 * step).catch) / (2 * step)

        def excess(f: float) -> float:
            return (self.at(f + step).catch - self.at(f - step).catch) / (2 * step) - at_origin / 10

        lower = step
        for upper in _SCAN[1:] if at_origin > 0 else ():
            if excess(upper) <= 0:
                return float(brentq(excess, lower, upper, xtol=1e-5))
            lower = upper
        return math.nan


def curve_from_tables(life: LifeHistory, method: str, selection: Selection) -> Curve:
    l50 = selection.length(life.ages, life.lengths_at(np.array(life.ages, dtype=float)))

    def at(pressure: float) -> PerRecruit:
        return METHODS[method](life, pressure, l50, selection.steepness)

    return Curve(method, _or_nan(selection.a50), l50, life.ages, cache(at))


def curve_of_model(
    objective: Objective, point: Floats, outlook: Outlook, warnings: list[str]
) -> Curve:
    """The whole model runs at its mean recruitment until it settles, so predation still counts."""
    future = future_of(objective, point, replace(outlook, years=HORIZON))
    recruitment = recruitment_of(future, outlook, "constant")
    warnings += future.warnings

    def at(pressure: float) -> PerRecruit:
        manager = Replicate(future, Scenario(pressure), recruitment, np.random.default_rng(0))
        latest: deque[Floats] = deque(maxlen=HORIZON // 3)
        for year in future.run(manager):
            latest.append(
                np.array([year.catch, year.biomass, year.spawning_biomass]) / year.recruits
            )
            earlier = list(latest)[-4:] if len(latest) > min(len(future.ages), 50) else ()
            if earlier and np.allclose(earlier, latest[-1], rtol=_SETTLED, atol=0):
                catch, biomass, spawners = latest[-1]
                break
        else:
            catch, biomass, spawners = np.mean(latest, axis=0)
            warnings.append(
                f"at some pressures the stock had not settled after {HORIZON} years, "
                f"so the mean of the last {len(latest)} is given"
            )
        return PerRecruit(catch, biomass, spawners, year.mortality_at_age, year.weight_at_age)

    selection = outlook.selection or Selection()
    return Curve("fitted", _or_nan(selection.a50), _or_nan(selection.l50), future.ages, cache(at))


def per_recruit_tables(
    curves: Sequence[Curve], pressures: Sequence[float], mean_ages: tuple[int, int] | None
) -> tuple[Table, Table, Table]:
    """The reference points, the curves, and the mortality and weight at each age."""

    def row(curve: Curve, pressure: float) -> tuple[Cell, ...]:
        if math.isnan(pressure):
            return (math.nan,) * 6
        result, unfished = curve.at(pressure), curve.at(0).spawning_biomass
        first, last = (age - curve.ages[0] for age in mean_ages or (curve.ages[0], curve.ages[-1]))
        mean = result.mortality_at_age[first : last + 1].mean()
        share = result.spawning_biomass / unfished if unfished else math.nan
        return pressure, mean, result.catch, result.biomass, result.spawning_biomass, share

    def points() -> Iterator[Sequence[Cell]]:
        for curve in curves:
            yield (*curve.label, "Fmax", *row(curve, curve.f_max()))
            yield (*curve.label, "F0.1", *row(curve, curve.f_01()))

    grid = [(curve, pressure) for curve in curves for pressure in pressures]
    at_age = (
        (*curve.label, f, *cells)
        for curve, f in grid
        for cells in zip(
            curve.ages, curve.at(f).mortality_at_age, curve.at(f).weight_at_age, strict=True
        )
    )
    measures = "f mean_f yield biomass spawning_biomass share_of_unfished"
    return (
        table(f"method a50 l50 point {measures}", points()),
        table(f"method a50 l50 {measures}", ((*c.label, *row(c, f)) for c, f in grid)),
        table("method a50 l50 f age fishing_mortality weight", at_age),
    )


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
