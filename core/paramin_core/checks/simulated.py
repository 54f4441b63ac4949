"""The checks that need a simulation. Importing this module imports numba."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from paramin_core.checks.effects import idle_switches
from paramin_core.checks.population import supplied_stocks
from paramin_core.checks.traces import trace_notices
from paramin_core.errors import Notice
from paramin_core.gadget.parameters import ParameterFile
from paramin_core.gadget.spec.frame import Floats
from paramin_core.model import Model
from paramin_core.text.words import counted, quoted

_NO_FISH = 1e-10  # what Gadget's printers show as 0
_ROUNDING = 1e-9  # of the fish that leave a stock


@dataclass(frozen=True)
class _Run:
    numbers: Floats  # [step, stock], the most at either pause in the step
    shortfall: Floats  # [step, prey]
    recruits: Floats  # [stock], by renewal and spawning
    scores: Floats


def simulated_notices(model: Model, parameters: ParameterFile) -> tuple[Notice, ...]:
    """What shows when the model is run at the first point of its parameter file."""
    model.set_bounds(parameters.lower, parameters.upper)
    with np.errstate(all="ignore"):  # an overflow is reported below, in words
        run = _follow(model, parameters.values)
        found = [*_stocks(model, run), *_vanished(model), *_understocking(model, run)]
        found += _bad_scores(model, run)
        if np.isfinite(run.scores).all():
            found += trace_notices(model, parameters.values)
            found += _idle_switches(model, parameters)
    return tuple(found)


def _follow(model: Model, point: Floats) -> _Run:
    spec, tables = model.spec, model.tables.named
    numbers = np.zeros((spec.time.step_count, len(spec.stocks)))
    shortfall = np.zeros((spec.time.step_count, len(spec.preys)))
    recruits = np.zeros(len(spec.stocks))
    for moment in model.walk(point):
        totals = [tables.cells[stock][0].sum() for stock in range(len(spec.stocks))]
        numbers[moment.step] = np.maximum(numbers[moment.step], totals)
        if moment.at_start:
            continue
        for (stock, _), shoal in tables.shoals.items():
            recruits[stock] += shoal.recruits.sum()
        for (index, _), prey in tables.preys.items():
            shortfall[moment.step, index] += prey.shortfall.amounts.sum()
    return _Run(numbers, shortfall, recruits, model.scores)


def _stocks(model: Model, run: _Run) -> Iterator[Notice]:
    spec = model.spec
    supplied = supplied_stocks(spec)
    spawned = {to.stock for one in spec.stocks if one.spawning for to in one.spawning.targets}
    for index, stock in enumerate(spec.stocks):
        numbers, name = run.numbers[:, index], quoted(stock.name)
        has_fish = np.flatnonzero(numbers > _NO_FISH)
        if not np.isfinite(numbers).all():
            when = spec.time.describe(int(np.isfinite(numbers).argmin()))
            message = f"the number of fish in {name} is not finite from {when}"
        elif not len(has_fish):
            if index not in supplied and not (stock.initial.normal or stock.initial.counted):
                continue  # the files alone show that
            message = f"{name} is empty on every step, at these parameter values"
        elif index in supplied and (stock.renewal or index in spawned) and not run.recruits[index]:
            message = f"{name} never recruits: its recruitment is 0 at these parameter values"
        elif has_fish[-1] + spec.time.steps_per_year < spec.time.step_count:
            message = f"{name} is empty after {spec.time.describe(has_fish[-1])}"
        else:
            continue
        yield Notice(stock.where, message, "population")


def _vanished(model: Model) -> Iterator[Notice]:
    balances: dict[tuple[int, str], Floats] = {}
    for movement in model.tables.named.movements:
        key = movement.stock, movement.process
        balances[key] = balances.get(key, np.zeros(2)) + movement.transfer.balance[:2]
    for (index, kind), (left, arrived) in balances.items():
        stock = model.spec.stocks[index]
        process = getattr(stock, "maturity" if kind == "maturation" else kind)
        if left - arrived > _ROUNDING * left + _NO_FISH:
            percent = 100 * (1 - arrived / left)
            message = (
                f"{left - arrived:.4g} fish vanish at {kind}: {percent:.3g}% of those "
                f"from {quoted(stock.name)} reach no stock"
            )
            yield Notice(process.where, message, "population")


def _understocking(model: Model, run: _Run) -> Iterator[Notice]:
    for prey, shortfall in zip(model.spec.preys, run.shortfall.T, strict=True):
        if len(steps := np.flatnonzero(shortfall > _NO_FISH)):
            message = (
                f"understocking: {quoted(prey.name)} is {shortfall[steps].sum():.4g} kg short of "
                f"what its predators and fleets ask for, over {counted(len(steps), 'step')} "
                f"(the first is {model.spec.time.describe(steps[0])})"
            )
            yield Notice(prey.where, message, "population")


def _bad_scores(model: Model, run: _Run) -> Iterator[Notice]:
    for component, score in zip(model.spec.components, run.scores, strict=True):
        if not np.isfinite(score):
            message = f"the score of {quoted(component.name)} is {score} at these parameter values"
            yield Notice(component.where, message, "data")


def _idle_switches(model: Model, parameters: ParameterFile) -> Iterator[Notice]:
    counts = np.array([component.weight != 0 for component in model.spec.components], dtype=bool)
    return idle_switches(parameters, lambda point: model.evaluate(point[np.newaxis])[0, counts])
