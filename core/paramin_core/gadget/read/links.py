"""Checks that need every stock: whether fish can go where they are sent, and the total size."""

from collections.abc import Iterable

from paramin_core import limits
from paramin_core.errors import ModelError
from paramin_core.gadget import grids
from paramin_core.gadget.read.context import Context, check_size
from paramin_core.gadget.spec import LengthGrid, Spawning, Stock, Target
from paramin_core.gadget.spec.stocks import tagged_stocks
from paramin_core.text.words import quoted


def check_links(context: Context, stock: Stock) -> None:
    for process in (stock.maturity, stock.transition):
        if process:
            _check_targets(context, stock.grid, stock.areas, process.targets)
    if stock.straying:
        _check_targets(context, stock.grid, stock.straying.areas, stock.straying.targets)
    if stock.spawning:
        _check_recruits(context, stock.spawning)
    if stock.maturity and stock.maturity.function != "fixedlength":
        for target, mature in _readable(context, stock.maturity.targets):
            if mature.min_age < stock.min_age:
                message = (
                    f"{quoted(mature.name)} starts at age {mature.min_age}, and may not start "
                    f"younger than {quoted(stock.name)}, which matures into it"
                )
                context.report.error(target.where, message)
    for suitability in stock.predator.suitabilities if stock.predator else ():
        check_size(
            suitability.function.where,
            "predation",
            areas=len(stock.areas),
            predator_lengths=len(stock.growth_grid),
            prey_lengths=len(prey_grid(context, suitability.prey)),
        )


def check_total_size(context: Context) -> None:
    """The stocks, and the copy of them that each tagging experiment holds."""

    def cells(stock: Stock | None) -> int:
        return len(stock.areas) * len(stock.ages) * len(stock.grid) if stock else 0

    sizes = [(stock.where, cells(stock)) for stock in context.stocks if stock]
    for tagging in filter(None, context.tags):
        followed = tagged_stocks(context.stocks, tagging)
        sizes.append((tagging.where, sum(cells(context.stocks[index]) for index in followed)))
    total = 0
    for where, size in sizes:
        total += size
        if total > limits.CELLS:
            message = f"the stocks and their tags pass the limit of {limits.CELLS:,} cells in all"
            raise ModelError.at(where, message)


def prey_grid(context: Context, index: int) -> LengthGrid:
    stocks = len(context.stocks)
    eaten = context.stocks[index] if index < stocks else context.other_food[index - stocks]
    return eaten.prey.grid if eaten and eaten.prey else grids.UNREAD_GRID


def predator_grid(context: Context, index: int) -> LengthGrid:
    """A fleet is one length group, spanning its preys."""
    if index < len(context.stocks):
        stock = context.stocks[index]
        return stock.growth_grid if stock else grids.UNREAD_GRID
    fleet = context.fleets[index - len(context.stocks)]
    spans = [prey_grid(context, line.prey) for line in fleet.suitabilities] if fleet else []
    if fleet is None or not spans or not all(spans):
        return grids.UNREAD_GRID
    edges = min(grid.minimum for grid in spans), max(grid.maximum for grid in spans)
    return grids.grid_from_edges(edges, (), fleet.where)


def _readable(context: Context, targets: Iterable[Target]) -> list[tuple[Target, Stock]]:
    return [(target, stock) for target in targets if (stock := context.stocks[target.stock])]


def _check_targets(
    context: Context, source: LengthGrid, areas: Iterable[int], targets: Iterable[Target]
) -> None:
    numbers = list(context.area_index)
    for target, stock in _readable(context, targets):
        grids.require_convertible(context.report, source, stock.grid, target.where)
        if lacking := [numbers[area] for area in areas if area not in stock.areas]:
            message = f"{quoted(stock.name)} must live on area {lacking[0]} to receive fish there"
            context.report.error(target.where, message)


def _check_recruits(context: Context, spawning: Spawning) -> None:
    spans = [stock.grid for _, stock in _readable(context, spawning.targets)]
    if spans and all(spans):
        shared = grids.even_grid(
            min(grid.minimum for grid in spans),
            max(grid.maximum for grid in spans),
            min(grid.dl for grid in spans),
            spawning.where,
        )
        _check_targets(context, shared, spawning.areas, spawning.targets)
