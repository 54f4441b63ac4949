"""The TOML file and table from which yield per recruit is worked out without a fitted model."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from paramin_core.age.cohort import QUARTERS, LengthModel, LifeHistory
from paramin_core.age.settings import Settings
from paramin_core.errors import ModelError, Notice
from paramin_core.native.table import Floats, Floats2


@dataclass(frozen=True)
class CohortFiles:
    life: LifeHistory
    #: These stand in for the options of the same names.
    a50: float | None
    selection_range: float
    notices: tuple[Notice, ...]


def read_cohort(path: Path) -> CohortFiles:
    settings = Settings(path, path.parent)
    settings.choice("kind", ["per-recruit"])
    ages = settings.span("ages")
    shares = np.array(settings.numbers("quarter_shares", QUARTERS, [0.25] * QUARTERS))
    if abs(shares.sum() - 1) > 0.01:
        raise settings.unexpected("quarter_shares", "shares that add up to 1")
    given_ages, given = _sizes(settings, ages)
    life = LifeHistory(
        ages=ages,
        natural_mortality=settings.positive("natural_mortality"),
        quarter_shares=shares / shares.sum(),
        given_ages=given_ages,
        given=given,
        by_length=_by_length(settings.section("length")) if "length" in settings else None,
    )
    a50 = settings.number("a50", None, ages[0], ages[-1]) if "a50" in settings else None
    selection_range = settings.positive("selection_range", 10)
    settings.refuse_unknown_keys()
    return CohortFiles(life, a50, selection_range, settings.report.notices)


def _sizes(settings: Settings, ages: range) -> tuple[Floats, Floats2]:
    sheet = settings.sheet("sizes", ("age", "length", "weight"), ("mature",))
    sheet.refuse_repeats("age")
    sheet = sheet.kept(np.argsort(sheet.amounts("age")))
    given_ages, mature = sheet.columns["age"], np.full(len(sheet.lines), np.nan)
    if given_ages[0] > ages[0] or given_ages[-1] < ages[-1]:
        raise ModelError.at(sheet.heading, f"the ages must reach from {ages[0]} to {ages[-1]}")
    if "mature" in sheet.columns:
        mature = sheet.shares("mature")
    return given_ages, np.array([sheet.amounts("length"), sheet.amounts("weight"), mature])


def _by_length(section: Settings) -> LengthModel:
    edges = section.span("lengths", 1000)
    shortest, longest = edges[0], edges[-1]
    max_jump = section.whole("max_jump", range(1, 100))
    immature, mature = section.numbers("growth", 2)
    if min(immature, mature) <= 0 or max(immature, mature) >= QUARTERS * max_jump:
        raise section.unexpected("growth", "rates above 0, and below 4 times 'max_jump',")
    alpha, m50 = section.numbers("maturation", 2)
    if isinstance(section.get("condition"), list):
        condition = section.numbers("condition", QUARTERS)
    else:
        condition = [section.positive("condition")] * QUARTERS
    return LengthModel(
        lengths=np.array(edges[:-1]) + 0.5,
        longest_immature=section.number("longest_immature", longest, shortest + 1, longest),
        shortest_mature=section.number("shortest_mature", shortest, shortest, longest),
        oldest_immature=section.whole("oldest_immature", range(301), 300),
        recruit_mean=section.number("recruit_length", None, shortest, longest),
        recruit_spread=section.number("recruit_sd", least=0.1),
        growth=(immature, mature),
        max_jump=max_jump,
        beta=section.positive("beta"),
        maturation=(alpha, m50),
        condition=np.array(condition),
        exponent=section.number("exponent", most=10),
    )
