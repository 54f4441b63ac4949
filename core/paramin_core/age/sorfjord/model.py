"""The Sørfjord model's description, and its tables."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from paramin_core.age.model import AgeModel, AgeSpec, Modelled
from paramin_core.age.sorfjord.dynamics import (
    QUARTERS,
    Batch,
    Cohorts,
    Fjord,
    Stomachs,
    score_points,
)
from paramin_core.native.table import Floats, Floats2, Floats3, Ints, Ints2


@dataclass(frozen=True, eq=False)
class SorfjordSpec(AgeSpec):
    """Steps count from the first quarter of the first year, whether or not it is modelled."""

    steps: range
    recruit_quarter: int  # from 1
    effort: Floats  # by step
    lengths: Floats2  # [step, age]
    length_spreads: Floats2
    weights: Floats2
    releases: dict[int, Floats2]  # by batch, in increasing order: [step, age]
    length_step: float
    recruits_per_spawner: float | None  # per unit of spawning biomass, for projections


def recruit_steps(steps: range, quarter: int) -> Ints:
    return np.array([step for step in steps if step % QUARTERS == quarter - 1], dtype=np.int64)


class Sorfjord(AgeModel[SorfjordSpec]):
    entry = staticmethod(score_points)

    def _build(self) -> Fjord:
        spec, groups = self.spec, self.groups
        steps, ages = spec.weights.shape
        # The first plane holds the wild fish, and the others the batches.
        numbers = np.zeros((1 + len(spec.releases), steps + 1, ages))
        catch, survey = np.zeros((2, 1 + len(spec.releases), steps, ages))
        wild, *tagged = (
            Cohorts(numbers=n, catch=c, survey=s)
            for n, c, s in zip(numbers, catch, survey, strict=True)
        )
        stomachs, length_axes = self._stomachs()
        dates = {"year": spec.years, "step": range(1, QUARTERS + 1)}
        by_age = {**dates, "age": spec.ages}
        by_batch = {"batch": list(spec.releases), **by_age}
        modelled = {
            "catch": _labelled(catch[0], by_age),
            "survey": _labelled(survey[0], by_age),
            "tag_catch": _labelled(catch[1:], by_batch),
            "tag_survey": _labelled(survey[1:], by_batch),
            "feeding": _labelled(stomachs.eaten, dates | length_axes),
        }
        self.fjord = Fjord(
            **groups,
            point=self._point,
            recruit_steps=recruit_steps(spec.steps, spec.recruit_quarter),
            first_step=spec.steps.start,
            end_step=spec.steps.stop,
            effort=spec.effort,
            lengths=spec.lengths,
            weights=spec.weights,
            log_weights=np.log(spec.weights),
            commercial_rate=np.zeros((steps, ages)),
            research_rate=np.zeros((steps, ages)),
            cannibal_rate=np.zeros((steps, ages)),
            mean_numbers=np.zeros((steps, ages)),
            predation=np.zeros((steps, ages, ages)),
            wild=wild,
            batches=[
                Batch(released=released, first_step=_first_release(released, spec), cohorts=fish)
                for released, fish in zip(spec.releases.values(), tagged, strict=True)
            ],
            stomachs=stomachs,
            comparisons=self._compare(modelled),
        )
        return self.fjord

    def _stomachs(self) -> tuple[Stomachs, dict[str, list[int]]]:
        spec = self.spec
        names, none = ("year", "step", "predator_length", "prey_length"), np.zeros(0, np.int64)
        labels = next((d.labels for d in spec.datasets if d.name == "feeding"), {})
        year, step, *lengths = (labels.get(name, none) for name in names)
        predators, preys = map(np.unique, lengths)
        stomachs = Stomachs(
            sampled_steps=np.unique((year - spec.years[0]) * QUARTERS + step - 1),
            predator_key=self._age_length_key(predators),
            prey_key=self._age_length_key(preys),
            by_age=np.zeros((len(spec.ages), len(preys))),
            eaten=np.zeros((len(spec.weights), len(predators), len(preys))),
        )
        return stomachs, {"predator_length": predators.tolist(), "prey_length": preys.tolist()}

    def _age_length_key(self, lower_edges: Ints) -> Floats3:
        spec = self.spec
        mean, spread = spec.lengths[..., np.newaxis], spec.length_spreads[..., np.newaxis]
        below = (lower_edges - mean) / spread
        return ndtr(below + spec.length_step / spread) - ndtr(below)

    def at_age(self, point: Floats) -> tuple[Ints2, dict[str, Floats2]]:
        self.run(point)
        steps = np.array(self.spec.steps)
        dates = np.column_stack((self.spec.years[0] + steps // QUARTERS, steps % QUARTERS + 1))
        sizes = {"mean_weight": self.spec.weights[steps], "mean_length": self.spec.lengths[steps]}
        return dates, {"number": self.fjord.wild.numbers[steps], **sizes}

    def selectivities(self, point: Floats) -> dict[str, Floats]:
        """Over all quarters, since the gears select by length."""
        self.run(point)
        rates = {"commercial": self.fjord.commercial_rate, "survey": self.fjord.research_rate}
        return {name: x.sum(axis=0) / x.sum(axis=0).max() for name, x in rates.items() if x.any()}

    def yearly(self, point: Floats) -> dict[str, Floats]:
        """Biomass is that of the year's first modelled quarter. A part year has no F or catch."""
        self.run(point)
        spec, fjord = self.spec, self.fjord
        starts = np.arange(len(spec.years)) * QUARTERS
        firsts = np.maximum(starts, spec.steps.start)
        is_whole = starts >= spec.steps.start
        biomass = fjord.wild.numbers[firsts] * spec.weights[firsts]
        recruits = np.full(len(spec.years), np.nan)
        recruits[fjord.recruit_steps // QUARTERS] = fjord.recruits

        def over_year(by_step: Floats2) -> Floats2:
            return np.where(is_whole[:, np.newaxis], np.add.reduceat(by_step, starts), np.nan)

        return {
            "biomass": biomass.sum(axis=1),
            "spawning_biomass": biomass @ spec.maturity,
            "recruits": recruits,
            "catch": over_year(fjord.wild.catch * spec.weights).sum(axis=1),
            "fishing_mortality": np.where(is_whole, fjord.fishing, np.nan),
            "predation_mortality": over_year(fjord.cannibal_rate).max(axis=1),
        }


def _labelled(values: NDArray[np.float64], axes: dict) -> Modelled:
    return Modelled(values.reshape([len(labels) for labels in axes.values()]), axes)


def _first_release(released: Floats2, spec: SorfjordSpec) -> int:
    return max(int(released.any(axis=1).argmax()), spec.steps.start)
