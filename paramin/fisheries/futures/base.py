"""What projections and yield per recruit ask of a model."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from paramin.errors import InputError
from paramin.objective import Floats

#: The highest fishing mortality that is asked of a model. It leaves 5% of an age alive.
MOST_MORTALITY = 3.0
RECENT_YEARS = 3


@dataclass(frozen=True)
class Selection:
    """Fishing that selects half of the fish of one age, or of one length, for the fitted gear."""

    a50: float | None = None
    l50: float | None = None
    #: From 25% to 75% selection, in the unit of length.
    width: float = 10.0

    @property
    def steepness(self) -> float:
        return 2 * math.log(3) / self.width

    def length(self, ages: range, lengths: Floats) -> float:
        """`lengths` are the means at the start of the year, NaN for an age without fish."""
        if self.l50 is not None:
            return self.l50
        known = np.array(ages)[np.isfinite(lengths)]
        self.check_age(known[0], known[-1])
        return float(np.interp(self.a50 or 0, known, lengths[np.isfinite(lengths)]))

    def check_age(self, youngest: int, oldest: int) -> None:
        if not youngest <= (self.a50 or 0) <= oldest:
            raise InputError(f"--a50: expected ages from {youngest} to {oldest}, found {self.a50}")


@dataclass(frozen=True)
class Outlook:
    years: int
    #: The first and last year whose mean pattern of fishing goes on.
    fishing_years: tuple[int, int] | None = None
    #: The first and last year whose recruits stand for those to come; by default all.
    recruit_years: tuple[int, int] | None = None
    stocks: tuple[str, ...] = ()
    selection: Selection | None = None

    def fished(self, years: NDArray[np.int64], mortality: Floats) -> NDArray[np.bool_]:
        """By default the last years of real fishing: a model may end in years with only surveys."""
        if self.fishing_years:
            first, last = self.fishing_years
            chosen = (first <= years) & (years <= last) & (mortality >= 0)
        else:
            chosen = mortality >= np.nanmean(mortality) / 10
            chosen[np.flatnonzero(chosen)[:-RECENT_YEARS]] = False
        if not mortality[chosen].any():
            raise InputError(
                "the stock is not fished in any whole year that was chosen, so there is no "
                f"pattern of fishing to carry on; the model runs over {years[0]}-{years[-1]}"
            )
        return chosen

    def usable(self, years: NDArray[np.int64], recruits: Floats) -> NDArray[np.bool_]:
        first, last = self.recruit_years or (years[0], years[-1])
        return (first <= years) & (years <= last) & (recruits > 0)


@dataclass(frozen=True)
class Past:
    years: NDArray[np.int64]
    recruits: Floats  # NaN or 0 in a year without an estimate
    spawning_biomass: Floats
    #: The years from spawning to recruitment.
    lag: int
    fishing_years: NDArray[np.int64]
    recent_fishing_mortality: float  # the mean of those years

    @classmethod
    def of(cls, span: range, yearly: Mapping[str, Floats], lag: int, outlook: Outlook) -> "Past":
        years, mortality = np.array(span), yearly["fishing_mortality"]
        is_recent = outlook.fished(years, mortality)
        recent = years[is_recent], float(mortality[is_recent].mean())
        return cls(years, yearly["recruits"], yearly["spawning_biomass"], lag, *recent)

    @property
    def recent_fishing(self) -> str:
        first, last = self.fishing_years[[0, -1]]
        return f"as in {first}-{last}, when F was {self.recent_fishing_mortality:.3g}"


@dataclass(frozen=True)
class Fishing:
    """A year's fishing mortality at the most fished age, or else its catch."""

    mortality: float = 0.0
    catch: float | None = None


@dataclass(frozen=True)
class Year:
    biomass: float  # at its start
    spawning_biomass: float
    recruits: float
    catch: float
    mortality_at_age: Floats  # from fishing
    weight_at_age: Floats  # at its start
    others: Mapping[str, float] = field(default_factory=dict)


class Manager(Protocol):
    @property
    def leaves_recruits_to_model(self) -> bool:
        """Only for a model that `spawns`. `recruits` is then not called."""

    def fishing(self, year: int, spawning_biomass: float) -> Fishing: ...

    def recruits(self, year: int) -> float:
        """With a lag of 0, it is called after `fishing`."""


class Future:
    """It is pickled to reach other ranks."""

    past: Past
    ages: range
    #: The model's own recruits for a spawning biomass, if it has such a function.
    relation: Callable[[float], float] | None = None
    #: Whether spawning is one of the model's processes.
    spawns = False
    warnings: tuple[str, ...] = ()

    def prepare(self) -> None:
        """Load the compiled code, if there is any."""

    def run(self, manager: Manager) -> Iterator[Year]:
        """The years after the last of the past. It may be given up at any of them."""
        raise NotImplementedError
