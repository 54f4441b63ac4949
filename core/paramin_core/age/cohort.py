"""One recruit followed through its life: the three models of Kvamme and Bogstad (2007)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import betaln, comb, expit

from paramin_core.native.table import Floats, Floats2

QUARTERS = 4


@dataclass(frozen=True, eq=False)
class LengthModel:
    """Length groups are one unit wide. The planes of an array are immature and mature fish."""

    lengths: Floats  # mid-lengths
    longest_immature: float
    shortest_mature: float
    oldest_immature: int
    recruit_mean: float
    recruit_spread: float
    growth: tuple[float, float]  # a year
    max_jump: int
    beta: float
    maturation: tuple[float, float]  # alpha and m50
    condition: Floats  # by quarter
    exponent: float

    @cached_property
    def growth_matrices(self) -> list[Floats2]:
        """[from, to], for a quarter. Jumps are beta-binomial, and end at the longest group."""
        jumps, most, groups = np.arange(self.max_jump + 1), self.max_jump, len(self.lengths)
        tops = (int(np.searchsorted(self.lengths, self.longest_immature)) - 1, groups - 1)
        matrices = []
        for yearly, top in zip(self.growth, tops, strict=True):
            alpha = self.beta * yearly / (QUARTERS * most - yearly)
            logs = betaln(jumps + alpha, most - jumps + self.beta) - betaln(alpha, self.beta)
            start, matrix = np.arange(groups)[:, np.newaxis], np.zeros((groups, groups))
            np.add.at(
                matrix, (start, np.minimum(start + jumps, top)), comb(most, jumps) * np.exp(logs)
            )
            matrices.append(matrix)
        return matrices


@dataclass(frozen=True, eq=False)
class LifeHistory:
    ages: range
    natural_mortality: float
    quarter_shares: Floats  # of the year's fishing
    #: Length, weight and the share that is mature (or NaN), at these ages and linear between.
    given_ages: Floats
    given: Floats2
    by_length: LengthModel | None

    def at(self, ages: Floats) -> list[Floats]:
        return [np.interp(ages, self.given_ages, values) for values in self.given]

    def lengths_at(self, ages: Floats) -> Floats:
        return self.at(ages)[0]


@dataclass(frozen=True)
class PerRecruit:
    catch: float
    biomass: float  # summed over the starts of the years
    spawning_biomass: float
    mortality_at_age: Floats  # from fishing
    weight_at_age: Floats  # at the start of the year


def _caught(fishing: Floats, natural: float) -> Floats:
    """Baranov's equation: the share of the fish at the start of a step that is caught in it."""
    return fishing / (fishing + natural) * -np.expm1(-fishing - natural)


def by_age(
    life: LifeHistory, pressure: float, l50: float, steepness: float, *, is_quarterly: bool
) -> PerRecruit:
    """Models 1a and 1b. Fish are caught at the size they have at the start of a step."""
    shares = life.quarter_shares if is_quarterly else np.ones(1)
    steps, natural = len(shares), life.natural_mortality / len(shares)
    lengths, weights, mature = life.at(life.ages[0] + np.arange(len(life.ages) * steps) / steps)
    fishing = np.tile(shares, len(life.ages)) * pressure * expit(steepness * (lengths - l50))
    biomass = weights * np.exp(fishing + natural - np.cumsum(fishing + natural))
    return PerRecruit(
        catch=float(biomass @ _caught(fishing, natural)),
        biomass=biomass[::steps].sum(),
        spawning_biomass=float(biomass[::steps] @ mature[::steps]),
        mortality_at_age=fishing.reshape(-1, steps).sum(axis=1),
        weight_at_age=weights[::steps],
    )


def by_age_and_length(
    life: LifeHistory, pressure: float, l50: float, steepness: float
) -> PerRecruit:
    """Model 2. Fishing takes the longest fish of an age first, and so lowers its mean weight."""
    model, natural = life.by_length, life.natural_mortality / QUARTERS
    assert model is not None
    lengths, (alpha, m50) = model.lengths, model.maturation
    weights = np.outer(model.condition, lengths**model.exponent)
    fishing = np.outer(life.quarter_shares, pressure * expit(steepness * (lengths - l50)))
    recruits = np.exp(-0.5 * ((lengths - model.recruit_mean) / model.recruit_spread) ** 2)
    fish = np.array([recruits / recruits.sum(), np.zeros(len(lengths))])
    catch, yearly = 0.0, []
    for age in life.ages:
        number, biomass = fish.sum(), fish @ weights[0]
        for quarter in range(QUARTERS):
            catch += fish.sum(axis=0) @ (weights[quarter] * _caught(fishing[quarter], natural))
            fish *= np.exp(-fishing[quarter] - natural)
            fish = np.array(
                [x @ grown for x, grown in zip(fish, model.growth_matrices, strict=True)]
            )
        maturing = 1.0 if age >= model.oldest_immature else expit(4 * alpha * (lengths - m50))
        fish += np.outer([-1, 1], fish[0] * maturing * (lengths > model.shortest_mature))
        mortality = np.log(number / fish.sum()) - life.natural_mortality
        yearly.append((biomass.sum(), biomass[1], max(mortality, 0.0), biomass.sum() / number))
    totals, spawners, mortalities, mean_weights = np.array(yearly).T
    return PerRecruit(catch, totals.sum(), spawners.sum(), mortalities, mean_weights)


METHODS: dict[str, Callable[[LifeHistory, float, float, float], PerRecruit]] = {
    "annual": partial(by_age, is_quarterly=False),
    "quarterly": partial(by_age, is_quarterly=True),
    "length": by_age_and_length,
}
