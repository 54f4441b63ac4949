"""The places where a model's processes meet one of Gadget's bugs."""

from collections.abc import Iterator

from paramin_core.checks.bugs import copied, mended
from paramin_core.errors import Notice
from paramin_core.gadget.spec import (
    Constant,
    Fleet,
    ModelSpec,
    OtherFood,
    Stock,
)
from paramin_core.text.words import quoted


def notices(spec: ModelSpec) -> Iterator[Notice]:
    if max(spec.time.substeps) > 1 and any(eaten.prey for eaten in spec.preys):
        behaviour = "with s substeps Gadget lets predators take 0.95^s of a prey in each, not 0.95"
        yield copied(spec.time.where, behaviour)
    for stock in spec.stocks:
        yield from _growth(stock)
        yield from _straying(spec, stock)
    for food in spec.other_food:
        yield from _stale_food(spec, food)
    for fleet in spec.fleets:
        yield from _fleet(spec, fleet)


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
