"""The equations. Rates are for one quarter; a step is four times the year plus the quarter."""

import math

from paramin_core.age.scores import Comparison, score_each
from paramin_core.native import kernel
from paramin_core.native.table import Floats, Floats2, Floats3, Ints, Table, table_at

QUARTERS = 4


class Cohorts(Table):
    """The wild fish, or one batch of tagged ones."""

    numbers: Floats2  # [step, age] at its start, to the step after the last
    catch: Floats2  # as reported
    survey: Floats2


class Batch(Table):
    released: Floats2  # [step, age]
    first_step: int
    cohorts: Cohorts


class Stomachs(Table):
    sampled_steps: Ints
    predator_key: Floats3  # [step, age, length group]: the share of the age in the group
    prey_key: Floats3
    by_age: Floats2  # [predator age, prey group]: numbers eaten
    eaten: Floats3  # [step, predator group, prey group]: numbers for each predator


class Fjord(Table):
    point: Floats
    mortality: Floats  # M1, a year
    cannibalism: Floats  # um2, mu, sigma
    commercial: Floats  # alpha, beta, delta
    research: Floats  # k, phi, gamma
    tagging: Floats  # c2, c3, c4
    intensity: Floats  # by quarter
    fishing: Floats  # by year
    initial: Floats
    recruits: Floats
    recruit_steps: Ints
    first_step: int
    end_step: int
    effort: Floats  # by step, over c1
    lengths: Floats2  # [step, age]
    weights: Floats2
    log_weights: Floats2
    commercial_rate: Floats2
    research_rate: Floats2
    cannibal_rate: Floats2
    mean_numbers: Floats2
    predation: Floats3  # [step, prey age, predator age]: the parts of the cannibal rate
    wild: Cohorts
    batches: list[Batch]
    stomachs: Stomachs
    comparisons: list[Comparison]


@kernel
def _logistic(length: float, steepness: float, midpoint: float) -> float:
    return 1 / (1 + math.exp(steepness * (midpoint - length)))


@kernel
def _mean_alive(rate: float) -> float:
    return -math.expm1(-rate) / rate if rate != 0 else 1.0


@kernel
def _set_fishing(fjord: Fjord, step: int) -> None:
    alpha, beta, delta = fjord.commercial[0], fjord.commercial[1], fjord.commercial[2]
    k, phi, gamma = fjord.research[0], fjord.research[1], fjord.research[2]
    rates, peak, all_year = fjord.commercial_rate[step], 0.0, 0.0
    for age in range(len(rates)):
        length = fjord.lengths[step, age]
        fjord.research_rate[step, age] = fjord.effort[step] * k * _logistic(length, phi, gamma)
        rates[age] = math.exp(-alpha * length) * _logistic(length, beta, delta)
        peak = max(peak, rates[age])
    for quarter in range(QUARTERS):
        all_year += fjord.intensity[quarter]
    level = fjord.fishing[step // QUARTERS] * fjord.intensity[step % QUARTERS] / all_year
    for age in range(len(rates)):
        rates[age] *= level / peak


@kernel
def _total_rate(fjord: Fjord, step: int, age: int) -> float:
    fishing = fjord.commercial_rate[step, age] + fjord.research_rate[step, age]
    return fjord.mortality[0] / QUARTERS + fjord.cannibal_rate[step, age] + fishing


@kernel
def _set_cannibalism(fjord: Fjord, step: int) -> None:
    """Ursin's preference, times mean biomass. Fish eat younger ones, so the oldest come first."""
    um2, mu, sigma = fjord.cannibalism[0], fjord.cannibalism[1], fjord.cannibalism[2]
    log_weights, mean_numbers = fjord.log_weights[step], fjord.mean_numbers[step]
    for prey in range(len(log_weights) - 1, -1, -1):
        fjord.cannibal_rate[step, prey] = 0.0
        for predator in range(prey + 1, len(log_weights)):
            z = (log_weights[predator] - log_weights[prey] - mu) / sigma
            biomass = mean_numbers[predator] * fjord.weights[step, predator]
            rate = um2 / QUARTERS * biomass * math.exp(-z * z / 2)
            fjord.predation[step, prey, predator] = rate
            fjord.cannibal_rate[step, prey] += rate
        alive = _mean_alive(_total_rate(fjord, step, prey))
        mean_numbers[prey] = fjord.wild.numbers[step, prey] * alive


@kernel
def _survive(fjord: Fjord, fish: Cohorts, step: int, loss: float, reporting: float) -> None:
    now, then = fish.numbers[step], fish.numbers[step + 1]
    _clear(then)
    birthday = 1 if step % QUARTERS == QUARTERS - 1 else 0
    for age in range(len(now)):
        rate = _total_rate(fjord, step, age) + loss
        mean = now[age] * _mean_alive(rate)
        fish.catch[step, age] = reporting * fjord.commercial_rate[step, age] * mean
        fish.survey[step, age] = fjord.research_rate[step, age] * mean
        then[min(age + birthday, len(now) - 1)] += now[age] * math.exp(-rate)


@kernel
def _follow_batch(fjord: Fjord, batch: Batch) -> None:
    reporting, dying, loss = fjord.tagging[0], fjord.tagging[1], fjord.tagging[2]
    numbers = batch.cohorts.numbers
    _clear(numbers[batch.first_step])
    for step in range(batch.first_step, fjord.end_step):
        for age in range(numbers.shape[1]):
            numbers[step, age] += batch.released[step, age] * (1 - dying)
        _survive(fjord, batch.cohorts, step, loss / QUARTERS, reporting)


@kernel
def _fill_stomachs(fjord: Fjord, stomachs: Stomachs, step: int) -> None:
    mean_numbers, by_age = fjord.mean_numbers[step], stomachs.by_age
    for predator in range(len(mean_numbers)):
        _clear(by_age[predator])
        for prey in range(predator):
            number = fjord.predation[step, prey, predator] * mean_numbers[prey]
            _add(by_age[predator], number, stomachs.prey_key[step, prey])
    for group in range(stomachs.eaten.shape[1]):
        eaten, shares, predators = stomachs.eaten[step, group], stomachs.predator_key[step], 0.0
        _clear(eaten)
        for age in range(len(mean_numbers)):
            predators += shares[age, group] * mean_numbers[age]
        for age in range(len(mean_numbers) if predators != 0 else 0):
            _add(eaten, shares[age, group] / predators, by_age[age])


@kernel
def _clear(row: Floats) -> None:
    for index in range(len(row)):
        row[index] = 0.0


@kernel
def _add(row: Floats, factor: float, other: Floats) -> None:
    for index in range(len(row)):
        row[index] += factor * other[index]


@kernel
def _simulate(fjord: Fjord) -> None:
    numbers = fjord.wild.numbers
    _clear(numbers[fjord.first_step])
    youngest = numbers.shape[1] - len(fjord.initial)
    for age in range(len(fjord.initial)):
        numbers[fjord.first_step, youngest + age] = fjord.initial[age]
    for step in range(fjord.first_step, fjord.end_step):
        for index in range(len(fjord.recruits)):
            if fjord.recruit_steps[index] == step:
                numbers[step, 0] += fjord.recruits[index]
        _set_fishing(fjord, step)
        _set_cannibalism(fjord, step)
        _survive(fjord, fjord.wild, step, 0.0, 1.0)
    for batch in fjord.batches:
        _follow_batch(fjord, batch)
    for index in range(len(fjord.stomachs.sampled_steps)):
        _fill_stomachs(fjord, fjord.stomachs, fjord.stomachs.sampled_steps[index])


_fjord_at = table_at(Fjord)


def score_points(address: int, points: Floats2, scores: Floats2, residuals: Floats2) -> None:
    score_each(_fjord_at(address), _simulate, points, scores, residuals)
