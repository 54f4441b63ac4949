"""Predators, fleets and other food.

A *prey* index counts the stocks and then the other food; a *predator* index counts the stocks and
then the fleets. So for a stock both equal its own index.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from paramin_core.errors import Where
from paramin_core.gadget.spec.formulas import Formula, Function, Variable
from paramin_core.gadget.spec.frame import LengthGrid

Amounts = Mapping[tuple[int, int], Formula]  # (step, area) -> amount; absent means 0


@dataclass(frozen=True)
class Prey:
    grid: LengthGrid  # it covers the stock's grid, and is no finer
    energy: Variable


@dataclass(frozen=True)
class Suitability:
    """One prey of a predator, in file order. Preys that are unknown or not eaten are left out."""

    prey: int
    function: Function  # one of SUITABILITIES
    preference: Formula  # a stock's preference, an effort fleet's catchability, else 0


@dataclass(frozen=True)
class Predator:
    suitabilities: tuple[Suitability, ...]  # at least one
    consumption: str  # maxconsumption (4 parameters) or whaleconsumption (15)
    parameters: tuple[Formula, ...]
    half_feeding: Formula
    where: Where


@dataclass(frozen=True)
class Quota:
    rule: str  # one of QUOTA_RULES
    biomass_levels: tuple[float, ...]  # increasing, at least one
    quota_levels: tuple[Formula, ...]  # one more than the biomass levels
    selected: tuple[int, ...]  # the preys of `selectstocks`, all among the fleet's
    where: Where


@dataclass(frozen=True, eq=False)
class Fleet:
    name: str
    type: str  # total, number, linear, effort or quota
    areas: tuple[int, ...]
    multiplier: Formula
    suitabilities: tuple[Suitability, ...]  # at least one
    quota: Quota | None
    amounts: Amounts  # only on the fleet's own areas
    where: Where


@dataclass(frozen=True, eq=False)
class OtherFood:
    name: str
    areas: tuple[int, ...]
    prey: Prey  # one length group
    amounts: Amounts
    where: Where
