"""Stocks that get no fish, and fish that are sent where no stock can hold them."""

from collections.abc import Iterator, Sequence

from paramin_core.checks.bugs import copied
from paramin_core.errors import Notice
from paramin_core.gadget.spec import ModelSpec, Stock, Target
from paramin_core.text.words import quoted


def notices(spec: ModelSpec) -> Iterator[Notice]:
    supplied = supplied_stocks(spec)
    for index, stock in enumerate(spec.stocks):
        name = quoted(stock.name)
        if index not in supplied:
            message = f"{name} never recruits: it has no renewal, and no stock sends it fish"
            if not stock.initial.normal and not stock.initial.counted:
                message = f"{name} is empty: it has no initial fish, and none ever reach it"
            yield Notice(stock.where, message, "population")
        yield from _vanishing(spec, stock)


def supplied_stocks(spec: ModelSpec) -> set[int]:
    """Those that have renewal, or get fish from some process."""
    supplied = set()
    for index, stock in enumerate(spec.stocks):
        if stock.renewal and (stock.renewal.normal or stock.renewal.counted):
            supplied.add(index)
        if stock.spawning:
            supplied.update(target.stock for target in stock.spawning.targets)
        for move in stock.moves:
            supplied.update(to.stock for to in move.targets if to.stock != index)
    return supplied


def _vanishing(spec: ModelSpec, stock: Stock) -> Iterator[Notice]:
    def youngest(targets: Sequence[Target]) -> int:
        return min(spec.stocks[target.stock].min_age for target in targets)

    def from_shortest(targets: Sequence[Target]) -> tuple[float, float]:
        shortest = min(spec.stocks[target.stock].grid.minimum for target in targets)
        return max(shortest, stock.grid.minimum), stock.grid.maximum

    if maturity := stock.maturity:
        ages = range(youngest(maturity.targets), stock.max_age + 1)
        lengths = from_shortest(maturity.targets)
        if maturity.function == "fixedlength":  # it heeds neither limit
            ages, lengths = stock.ages, (stock.grid.minimum, stock.grid.maximum)
        if maturity.function == "continuous" and lengths[0] > stock.grid.minimum:
            behaviour = (
                f"Gadget counts a fish's growth twice when it tests for length {lengths[0]:g}, so "
                f"some fish of {quoted(stock.name)} mature while still shorter, and vanish"
            )
            yield copied(maturity.where, behaviour)
        yield from _lost(spec, stock, "at maturation", maturity.targets, ages, lengths)
    if transition := stock.transition:
        age = stock.max_age + (transition.step_of_year == spec.time.steps_per_year)
        lengths = from_shortest(transition.targets)
        yield from _lost(spec, stock, "at transition", transition.targets, [age], lengths)
    if straying := stock.straying:
        oldest = max(spec.stocks[target.stock].max_age for target in straying.targets)
        strays = [age for age in stock.ages if youngest(straying.targets) <= age <= oldest]
        lengths = from_shortest(straying.targets)
        yield from _lost(spec, stock, "when straying", straying.targets, strays, lengths)
    if (spawning := stock.spawning) and spawning.targets:
        grids = [spec.stocks[target.stock].grid for target in spawning.targets]
        lengths = min(grid.minimum for grid in grids), max(grid.maximum for grid in grids)
        recruits = [youngest(spawning.targets)]
        yield from _lost(spec, stock, "at spawning", spawning.targets, recruits, lengths)


def _lost(
    spec: ModelSpec,
    source: Stock,
    when: str,
    targets: Sequence[Target],
    ages: Sequence[int],
    lengths: tuple[float, float],
) -> Iterator[Notice]:
    for target in targets:
        stock = spec.stocks[target.stock]
        lacks = []
        if missing := [age for age in ages if age not in stock.ages]:
            lacks.append(("ages " if len(missing) > 1 else "age ") + ", ".join(map(str, missing)))
        if lengths[0] < stock.grid.minimum:
            lacks.append(f"lengths below {stock.grid.minimum:g}")
        if lengths[1] > stock.grid.maximum:
            lacks.append(f"lengths above {stock.grid.maximum:g}")
        if lacks:
            message = (
                f"fish from {quoted(source.name)} vanish {when} if they have {' or '.join(lacks)}, "
                f"which {quoted(stock.name)} ({stock.where.file}) lacks"
            )
            yield Notice(target.where, message, "population")
