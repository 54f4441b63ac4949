"""The order of a time step."""

from paramin_core.likelihoods.distributions import Distribution, score_distribution
from paramin_core.likelihoods.indices import Indices, note_indices
from paramin_core.likelihoods.penalties import Understocking, score_understocking
from paramin_core.likelihoods.statistics import Statistics, score_statistics
from paramin_core.likelihoods.stomachs import PredatorAges, Stomachs, note_ages, score_stomachs
from paramin_core.native import inline
from paramin_core.native.rows import fill
from paramin_core.native.table import Table
from paramin_core.processes.clock import Clock, set_step
from paramin_core.processes.coefficients import StockCount, recount
from paramin_core.processes.cohorts import Cohort, recruit
from paramin_core.processes.departure import Departure, depart
from paramin_core.processes.fleets import Fleet, fish, settle_fleet
from paramin_core.processes.growth import Growth, grow
from paramin_core.processes.harvest_rule import HarvestRule, assess
from paramin_core.processes.migration import Migration, migrate
from paramin_core.processes.mortality import Mortality, die
from paramin_core.processes.predation import Predator, hunt, settle_predator
from paramin_core.processes.prey import (
    OtherFood,
    StockPrey,
    cap_demand,
    cap_stock,
    offer_other_food,
    offer_stock,
)
from paramin_core.processes.shoal import Shoal, have_birthday, pool_ages
from paramin_core.processes.spawning import Spawning, hatch, spawn
from paramin_core.processes.tagging import (
    Exposure,
    Release,
    expose_tags,
    lose_release,
    release_tags,
)
from paramin_core.processes.transfer import Transfer, deliver


class Events(Table):
    """What happens in one area on one step, beyond what always does."""

    releases: list[Release]
    spawnings: list[Spawning]
    maturations: list[Transfer]
    recruits: list[Cohort]
    strayings: list[Departure]
    transitions: list[Departure]


class Area(Table):
    shoals: list[Shoal]
    preys: list[StockPrey]
    other_food: list[OtherFood]
    exposures: list[Exposure]
    predators: list[Predator]
    predator_ages: list[PredatorAges]
    fleets: list[Fleet]
    mortalities: list[Mortality]
    growths: list[Growth]
    events_at: list[Events]


class Observations(Table):
    """The components that have data on one step."""

    distributions: list[Distribution]
    statistics: list[Statistics]
    stomachs: list[Stomachs]
    indices: list[Indices]
    harvest_rules: list[HarvestRule]


class Ecosystem(Table):
    clock: Clock
    areas: list[Area]
    migrations: list[Migration]
    stock_counts: list[StockCount]
    understockings: list[Understocking]
    observations_at: list[Observations]


@inline
def open_step(ecosystem: Ecosystem, step: int) -> None:
    clock = ecosystem.clock
    set_step(clock, step)
    for count in ecosystem.stock_counts:
        recount(count)
    for area in ecosystem.areas:
        for release in area.events_at[step].releases:
            release_tags(release)
        if clock.keeps_everything:
            for shoal in area.shoals:
                fill(shoal.recruits, 0.0)


@inline
def run_step(ecosystem: Ecosystem) -> None:
    clock = ecosystem.clock
    for migration in ecosystem.migrations:
        migrate(migration, clock)
    for substep in range(clock.substeps):
        clock.substep = substep
        for area in ecosystem.areas:
            _feed(area, clock)
    for area in ecosystem.areas:
        _develop(area, clock)
    _observe(ecosystem, clock)


@inline
def close_step(ecosystem: Ecosystem) -> None:
    clock = ecosystem.clock
    for area in ecosystem.areas:
        transitions = area.events_at[clock.step].transitions
        for transition in transitions:
            depart(transition, clock)
        if clock.ends_year:
            for shoal in area.shoals:
                have_birthday(shoal)
        for transition in transitions:
            deliver(transition.transfer, clock, clock.ends_year)


@inline
def _feed(area: Area, clock: Clock) -> None:
    for shoal in area.shoals:
        pool_ages(shoal)
    for prey in area.preys:
        offer_stock(prey, clock)
    for food in area.other_food:
        offer_other_food(food, clock)
    for exposure in area.exposures:
        expose_tags(exposure, clock)
    for release in area.events_at[clock.step].releases:
        if release.is_lost and clock.substep == 0:
            lose_release(release)
    for ages in area.predator_ages:
        note_ages(ages, clock)

    for predator in area.predators:
        hunt(predator, clock)
    for fleet in area.fleets:
        fish(fleet, clock)

    for prey in area.preys:
        cap_stock(prey, clock)
    for food in area.other_food:
        if food.is_renewed:
            cap_demand(food.prey, clock)
    for predator in area.predators:
        settle_predator(predator, clock)
    for fleet in area.fleets:
        settle_fleet(fleet, clock)
    for mortality in area.mortalities:
        die(mortality, clock)


@inline
def _develop(area: Area, clock: Clock) -> None:
    events = area.events_at[clock.step]
    for growth in area.growths:
        grow(growth, clock)
    for spawning in events.spawnings:
        spawn(spawning, clock)
    for maturing in events.maturations:
        deliver(maturing, clock, False)
    for cohort in events.recruits:
        recruit(cohort, clock)
    for spawning in events.spawnings:
        hatch(spawning, clock)
    for straying in events.strayings:
        depart(straying, clock)
    for straying in events.strayings:
        deliver(straying.transfer, clock, clock.ends_year)


@inline
def _observe(ecosystem: Ecosystem, clock: Clock) -> None:
    step = clock.step
    observations = ecosystem.observations_at[step]
    for distribution in observations.distributions:
        score_distribution(distribution, distribution.comparison.ledger.sample_at[step], clock)
    for statistics in observations.statistics:
        score_statistics(statistics, statistics.comparison.ledger.sample_at[step], clock)
    for stomachs in observations.stomachs:
        score_stomachs(stomachs, stomachs.comparison.ledger.sample_at[step], clock)
    for indices in observations.indices:
        note_indices(indices, indices.ledger.sample_at[step], clock)
    for understocking in ecosystem.understockings:
        score_understocking(understocking, clock)
    for rule in observations.harvest_rules:
        assess(rule, clock)
