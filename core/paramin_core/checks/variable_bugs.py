"""The places where a model's time and stock variables meet one of Gadget's bugs."""

from collections.abc import Iterator

from paramin_core.checks.bugs import copied, mended
from paramin_core.errors import Notice
from paramin_core.gadget.spec import (
    DiffusionMigration,
    Function,
    ModelSpec,
    Stock,
    StockVariable,
    TimeVariable,
    Variable,
)
from paramin_core.text.words import counted, quoted


def notices(spec: ModelSpec) -> Iterator[Notice]:
    for stock in spec.stocks:
        yield from _missed_dates(spec, stock)
    yield from _stock_variables(spec)


def _missed_dates(spec: ModelSpec, stock: Stock) -> Iterator[Notice]:
    if not (spawning := stock.spawning):
        return

    def spawns(step: int) -> bool:
        year, step_of_year = spec.time.date(step)
        in_years = spawning.first_year <= year <= spawning.last_year
        return in_years and step_of_year in spawning.steps_of_year

    first = next(filter(spawns, range(spec.time.step_count)), 0)
    for variable in spawning.stock_parameters:
        if not isinstance(variable, TimeVariable):
            continue
        if missed := [step for step in variable.steps[1:] if not spawns(step)]:
            behaviour = (
                "Gadget consults 'stockparameters' only on spawning steps, and so misses "
                f"{counted(len(missed), 'row')} of this time variable"
            )
            yield copied(variable.where, behaviour)
        if first not in variable.steps:
            fault = "without a row on the first spawning step, Gadget reads an unset value"
            yield mended(variable.where, fault)


def _stock_variables(spec: ModelSpec) -> Iterator[Notice]:
    selections = [line.function for fleet in spec.fleets for line in fleet.suitabilities]
    selections += [function for stock in spec.stocks for function in _selections(stock)]
    in_selections = [parameter for function in selections for parameter in function.parameters]
    elsewhere = [variable for stock in spec.stocks for variable in _other_variables(stock)]
    elsewhere += [food.prey.energy for food in spec.other_food]
    for variable in in_selections:
        if isinstance(variable, StockVariable):
            fault = "Gadget crashes on a stock variable in a suitability or selection function"
            yield mended(variable.where, fault)
    for variable in [*in_selections, *elsewhere]:
        if not isinstance(variable, StockVariable):
            continue
        for stock in (spec.stocks[index] for index in variable.stocks):
            if max(stock.areas) > len(stock.areas):
                behaviour = (
                    f"Gadget counts {quoted(stock.name)} on only the first {len(stock.areas) + 1} "
                    "areas of the area file"
                )
                yield copied(variable.where, behaviour)


def _selections(stock: Stock) -> Iterator[Function]:
    if isinstance(stock.natural_mortality, Function):
        yield stock.natural_mortality
    if stock.predator:
        yield from (line.function for line in stock.predator.suitabilities)
    if stock.spawning:
        yield from (stock.spawning.proportion, stock.spawning.mortality, stock.spawning.weight_loss)
    if stock.straying:
        yield stock.straying.proportion


def _other_variables(stock: Stock) -> Iterator[Variable]:
    if not isinstance(stock.natural_mortality, Function):
        yield from stock.natural_mortality
    if stock.growth:
        yield from (*stock.growth.parameters, *stock.growth.length_parameters)
    if stock.prey:
        yield stock.prey.energy
    if stock.maturity:
        yield from stock.maturity.parameters
    if stock.spawning and stock.spawning.recruitment:
        yield from (*stock.spawning.recruitment.parameters, *stock.spawning.stock_parameters)
    if isinstance(stock.migration, DiffusionMigration):
        yield from (stock.migration.diffusion, stock.migration.drift_x, stock.migration.drift_y)
