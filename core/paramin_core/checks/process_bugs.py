"""The places where a model's processes meet one of Gadget's bugs."""

from collections import Counter
from collections.abc import Iterator

from paramin_core.checks.bugs import copied, mended
from paramin_core.errors import Notice
from paramin_core.gadget.spec import (
    Constant,
    DiffusionMigration,
    Fleet,
    Function,
    ModelSpec,
    OtherFood,
    Stock,
    StockVariable,
    Tagging,
    TimeVariable,
    Variable,
)
from paramin_core.gadget.spec.stocks import tagged_stocks
from paramin_core.text.words import counted, quoted


def notices(spec: ModelSpec) -> Iterator[Notice]:
    if max(spec.time.substeps) > 1 and any(eaten.prey for eaten in spec.preys):
        behaviour = "with s substeps Gadget lets predators take 0.95^s of a prey in each, not 0.95"
        yield copied(spec.time.where, behaviour)
    for stock in spec.stocks:
        yield from _growth(stock)
        yield from _straying(spec, stock)
        yield from _missed_dates(spec, stock)
    for food in spec.other_food:
        yield from _stale_food(spec, food)
    for fleet in spec.fleets:
        yield from _fleet(spec, fleet)
    carried = Counter(x for tagging in spec.tags for x in tagged_stocks(spec.stocks, tagging))
    for tagging in spec.tags:
        yield from _tagging(spec, tagging)
        yield from _passed_tags(spec, tagging)
        yield from _unknown_tags(spec, tagging, carried)
    yield from _stock_variables(spec)


def _growth(stock: Stock) -> Iterator[Notice]:
    if stock.growth and stock.growth.function == "weightjonessimple":
        behaviour = "in 'weightjonessimple' Gadget spreads weight gain by q4, not the exponent q5"
        yield copied(stock.growth.where, behaviour)
    if stock.growth and stock.growth.max_jump >= len(stock.grid):
        fault = "Gadget reads outside an array when 'maxlengthgroupgrowth' spans all length groups"
        yield mended(stock.growth.where, fault)
    if stock.maturity and stock.maturity.function == "constantweight" and stock.min_age:
        behaviour = f"in 'newconstantweight' Gadget adds the youngest age, {stock.min_age}, to each"
        yield copied(stock.maturity.where, behaviour)


def _straying(spec: ModelSpec, stock: Stock) -> Iterator[Notice]:
    if not (straying := stock.straying):
        return
    if spec.time.steps_per_year in straying.steps_of_year:
        behaviour = (
            "on the last step of a year Gadget ages strays once for the first target, twice for "
            "the second and so on, and then again with their new stock"
        )
        yield copied(straying.where, behaviour)
    for target in straying.targets:
        other = spec.stocks[target.stock]
        if other.min_age < stock.min_age or other.max_age > stock.max_age:
            fault = (
                f"{quoted(other.name)} has ages that the straying stock lacks, which Gadget reads"
            )
            yield mended(target.where, fault)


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


def _stale_food(spec: ModelSpec, food: OtherFood) -> Iterator[Notice]:
    first: dict[int, int] = {}
    for step, area in sorted(food.amounts):
        first.setdefault(area, step)
    possible = sum(spec.time.step_count - step for step in first.values())
    given = sum(amount != Constant(0.0) for amount in food.amounts.values())
    if given < possible:
        behaviour = (
            f"{quoted(food.name)} has steps with no amount, on which Gadget still offers the last "
            "amount, and does not check it for over-consumption"
        )
        yield copied(food.where, behaviour)


def _fleet(spec: ModelSpec, fleet: Fleet) -> Iterator[Notice]:
    if fleet.type == "number":
        preys = [spec.preys[line.prey] for line in fleet.suitabilities]
        if any(
            area in prey.areas and position not in prey.areas
            for position, area in enumerate(fleet.areas)
            for prey in preys
        ):
            fault = "for a numberfleet Gadget looks a prey up on the wrong area, where it is absent"
            yield mended(fleet.where, fault)
        elif any(position != area for position, area in enumerate(fleet.areas)):
            behaviour = (
                "Gadget weighs a numberfleet's catch on its n-th area by the fish of the n-th area "
                "in the area file, which here is another"
            )
            yield copied(fleet.where, behaviour)
    if not fleet.quota or not fleet.quota.rule.startswith("annual"):
        return
    if len(fleet.areas) > 1:
        behaviour = "after step 1, Gadget uses the last area's annual quota level on every area"
        yield copied(fleet.quota.where, behaviour)
    dates = {spec.time.date(step) for step, _ in fleet.amounts}
    if stale := sorted({year for year, _ in dates if (year, 1) not in dates}):
        behaviour = (
            f"{quoted(fleet.name)} has no amount on step 1 of {stale[0]}, so Gadget keeps the "
            "quota level of the year before (0 at the start)"
        )
        yield copied(fleet.quota.where, behaviour)


def _tagging(spec: ModelSpec, tagging: Tagging) -> Iterator[Notice]:
    stock, time, where = spec.stocks[tagging.stock], spec.time, tagging.where
    if tagging.release_step.min() != tagging.release_step.max():
        behaviour = (
            f"Gadget loses each later release of {quoted(tagging.name)} after its own step, "
            "unless the stock migrates then"
        )
        yield copied(where, behaviour)
    if tagging.end_year < time.last_year and time.last_step < time.steps_per_year:
        behaviour = (
            f"Gadget ends this experiment on step {time.last_step} of its last year, and scores "
            "the rest of that year with the last tags that it saw"
        )
        yield copied(where, behaviour)
    if stock.straying:
        yield copied(where, "while a straying stock carries tags, Gadget keeps its oldest age home")
    processes = (stock.transition, stock.maturity, stock.straying)
    destinations = [{to.stock for to in process.targets} for process in processes if process]
    if len(destinations) > 1 and len(set().union(*destinations)) == 1:
        behaviour = "tags reach one stock in two ways, so Gadget counts its recaptures twice"
        yield copied(where, behaviour)
    elif len(destinations) > 1:
        yield mended(where, "Gadget stops when two processes take tags to different stocks")
    for index in tagged_stocks(spec.stocks, tagging):
        other = spec.stocks[index]
        if other.grid.minimum > stock.grid.minimum:
            behaviour = (
                f"the lengths of {quoted(other.name)} start above those of {quoted(stock.name)}, "
                "so Gadget reports and catches its tags that much too short"
            )
            yield copied(where, behaviour)


def _exits(stock: Stock) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each stock that tagged fish can pass to, and the areas on which they do."""
    for process in (stock.transition, stock.maturity):
        yield from ((target.stock, stock.areas) for target in (process.targets if process else ()))
    if straying := stock.straying:
        yield from ((target.stock, straying.areas) for target in straying.targets)


def _passed_tags(spec: ModelSpec, tagging: Tagging) -> Iterator[Notice]:
    stock, where = spec.stocks[tagging.stock], tagging.where
    for index, areas in dict.fromkeys(_exits(stock)):
        other = spec.stocks[index]
        places = {area: other.areas.index(area) for area in areas}
        pair = f"{quoted(stock.name)} and {quoted(other.name)}"
        cause = f"{pair} list an area in different places of 'livesonareas'"
        if any(place >= len(stock.areas) for place in places.values()):
            yield mended(where, f"{cause}, and Gadget crashes when tags pass between them")
        if any(i < len(stock.areas) and stock.areas[i] != area for area, i in places.items()):
            yield copied(where, f"{cause}, so Gadget loses the tags that change stock there")
        is_finer = other.prey and 0 < other.prey.grid.dl < stock.grid.dl
        if is_finer and len(other.grid) > len(stock.grid):
            fault = (
                f"Gadget reads outside an array for tags on the finer grid of {quoted(other.name)}"
            )
            yield mended(where, fault)


def _unknown_tags(spec: ModelSpec, tagging: Tagging, carried: Counter[int]) -> Iterator[Notice]:
    """A stock learns of an experiment only from the tagged stock, and not in its last year."""
    carriers = tagged_stocks(spec.stocks, tagging)
    is_short = tagging.end_year <= spec.time.date(int(tagging.release_step.min()))[0] + 1
    for index in dict.fromkeys(to for x in carriers for to, _ in _exits(spec.stocks[x])):
        has_others = carried[index] > (index in carriers)
        if has_others and index != tagging.stock and (is_short or index not in carriers):
            message = (
                f"Gadget may stop when these tags reach {quoted(spec.stocks[index].name)}, which "
                "knows only of other experiments; Paramin drops such tags and carries on"
            )
            yield Notice(tagging.where, message, "gadget-bug")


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
