"""A stock run forward under several kinds of fishing, many times over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from paramin.errors import InputError, RunError
from paramin.fisheries.futures.base import Fishing, Future, Year
from paramin.fisheries.recruitment import Recruitment
from paramin.objective import Component, Evaluations, Floats, Parameters
from paramin.parallel.evaluator import Evaluator
from paramin.studies.findings import Cell, Table, table

QUANTITIES = ("biomass", "spawning_biomass", "yield", "recruitment", "fishing_mortality")
#: An interval holds the central 90% of the replicates.
QUANTILES = (0.05, 0.5, 0.95)
_MOST_VALUES = 20_000_000


@dataclass(frozen=True)
class Scenario:
    """With a trigger, F falls in proportion as the spawning biomass falls below it."""

    mortality: float = 0.0
    trigger: float = 0.0
    catch: float | None = None

    @property
    def name(self) -> str:
        if self.catch is not None:
            return f"catch {self.catch:.10g}"
        return f"F {self.mortality:.10g}" + (f" above {self.trigger:.10g}" if self.trigger else "")

    def fishing(self, spawning_biomass: float) -> Fishing:
        share = spawning_biomass / self.trigger if spawning_biomass < self.trigger else 1.0
        return Fishing(self.mortality * share, self.catch)


class Replicate:
    """Manages one run of a future."""

    def __init__(
        self,
        future: Future,
        scenario: Scenario,
        recruitment: Recruitment,
        random: np.random.Generator,
    ) -> None:
        self.scenario, self.recruitment, self.random = scenario, recruitment, random
        self.leaves_recruits_to_model = recruitment.relation is None
        self.past = past = future.past
        self.spawners = dict(zip(past.years.tolist(), past.spawning_biomass, strict=True))

    def fishing(self, year: int, spawning_biomass: float) -> Fishing:
        self.spawners[year] = spawning_biomass
        return self.scenario.fishing(spawning_biomass)

    def recruits(self, year: int) -> float:
        relation, deviations = self.recruitment.relation, self.recruitment.deviations
        assert relation is not None
        spawners = self.spawners[max(year - self.past.lag, self.past.years[0])]
        return relation(spawners) * deviations[self.random.integers(len(deviations))]


class _Replicates:
    """An objective, so that ranks can share it out.

    A point is the number of a scenario and of a replicate, and its residuals are the results.
    A replicate draws the same deviations in every scenario, which sharpens their comparison.
    """

    def __init__(
        self, future: Future, scenarios: Sequence[Scenario], recruitment: Recruitment, seed: int
    ) -> None:
        self.future, self.scenarios = future, scenarios
        self.recruitment, self.seed = recruitment, seed
        years = self.run(0, 0)
        self.quantities, self.year_count = (*QUANTITIES, *years[0].others), len(years)
        self.components = (Component("projection", 1, "", len(years) * len(self.quantities)),)
        zeros = np.zeros(2)
        self.parameters = Parameters(("scenario", "replicate"), zeros, zeros, zeros, zeros > 0)

    def prepare(self) -> None:
        self.future.prepare()

    def run(self, scenario: int, replicate: int) -> list[Year]:
        random = np.random.default_rng([self.seed, replicate])
        manager = Replicate(self.future, self.scenarios[scenario], self.recruitment, random)
        with np.errstate(all="ignore"):  # A stock that overflows is refused afterwards.
            return list(self.future.run(manager))

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        rows = [
            [_values(year) for year in self.run(*point)] for point in points.astype(int).tolist()
        ]
        return Evaluations(np.zeros((len(points), 1)), np.reshape(rows, (len(points), -1)))


def _values(year: Year) -> tuple[float, ...]:
    main = (year.biomass, year.spawning_biomass, year.catch, year.recruits)
    return (*main, year.mortality_at_age.max(), *year.others.values())


@dataclass(frozen=True)
class Projection:
    scenarios: Sequence[Scenario]
    years: range
    quantities: Sequence[str]
    values: Floats  # [scenario, replicate, year, quantity]

    def of(self, quantity: str) -> Floats:
        return self.values[..., self.quantities.index(quantity)]

    def by_year(self) -> Table:
        figures = np.array([self.values.mean(axis=1), *np.quantile(self.values, QUANTILES, axis=1)])
        rows: Iterator[Sequence[Cell]] = (
            (self.scenarios[s].name, self.years[y], self.quantities[q], *figures[:, s, y, q])
            for s, y, q in np.ndindex(figures.shape[1:])
        )
        return table("scenario year quantity mean lower median upper", rows)

    def by_replicate(self) -> Table:
        rows = (
            (self.scenarios[s].name, r + 1, self.years[y], *self.values[s, r, y])
            for s, r, y in np.ndindex(self.values.shape[:3])
        )
        return table(" ".join(("scenario replicate year", *self.quantities)), rows)

    def risk(self, limit: float) -> Table:
        """The share of replicates whose spawning biomass is below the limit, or has been."""
        is_below = self.of("spawning_biomass") < limit
        now, so_far = is_below.mean(axis=1), np.logical_or.accumulate(is_below, 2).mean(axis=1)
        rows = (
            (self.scenarios[s].name, self.years[y], limit, now[s, y], so_far[s, y])
            for s, y in np.ndindex(now.shape)
        )
        return table("scenario year limit risk cumulative_risk", rows)

    def summary(self, limit: float) -> Table:
        columns = "scenario mean_biomass mean_spawning_biomass mean_yield mean_f"
        columns += " final_spawning_biomass lower upper risk"
        return table(columns, self._summary_rows(limit))

    def _summary_rows(self, limit: float) -> Iterator[Sequence[Cell]]:
        names = ("biomass", "spawning_biomass", "yield", "fishing_mortality")
        for index, scenario in enumerate(self.scenarios):
            spawners = self.of("spawning_biomass")[index]
            lower, median, upper = np.quantile(spawners[:, -1], QUANTILES)
            means = (self.of(name)[index].mean() for name in names)
            yield (scenario.name, *means, median, lower, upper, (spawners < limit).any(1).mean())

    def misses(self) -> Iterator[str]:
        """Where the model could not do as a scenario asked."""
        for index, scenario in enumerate(self.scenarios):
            spawners = self.of("spawning_biomass")[index].ravel()
            asked = np.mean([scenario.fishing(biomass).mortality for biomass in spawners])
            reached = self.of("fishing_mortality")[index].mean()
            if share := (self.of("yield")[index] < 0.99 * (scenario.catch or 0)).mean():
                yield f"{scenario.name!r} could not be taken in full in {share:.1%} of the years"
            elif scenario.catch is None and abs(reached - asked) > 0.05 * asked:
                yield (
                    f"{scenario.name!r} gave a mean F of {reached:.3g}, not {asked:.3g}: "
                    "the fleets select by length, and cannot take all of a length group"
                )


def project(
    future: Future,
    scenarios: Sequence[Scenario],
    recruitment: Recruitment,
    replicates: int,
    seed: int,
    evaluator: Evaluator,
) -> Projection:
    objective = _Replicates(future, scenarios, recruitment, seed)
    shape = (len(scenarios), replicates, objective.year_count, len(objective.quantities))
    if np.prod(shape, dtype=float) > _MOST_VALUES:
        raise InputError(
            f"{shape[0]:,} scenarios, {shape[1]:,} replicates and {shape[2]} years would give more "
            f"than {_MOST_VALUES:,} numbers: ask for fewer"
        )
    points = np.array(list(np.ndindex(shape[:2])), dtype=float)
    values = np.reshape(evaluator.evaluate(objective, points, residuals=True).residuals, shape)  # type: ignore[arg-type]
    first = int(future.past.years[-1]) + 1
    for scenario, _, year, _ in np.argwhere(~np.isfinite(values))[:1]:
        raise RunError(f"under {scenarios[scenario].name!r} the stock overflows by {first + year}")
    return Projection(scenarios, range(first, first + shape[2]), objective.quantities, values)
