"""Length grids that Gadget accepts although they do not line up."""

from collections.abc import Iterator

import numpy as np

from paramin_core.checks.bugs import copied
from paramin_core.errors import Notice, Where
from paramin_core.gadget.grids import cutting_edge, describe, same_spacing
from paramin_core.gadget.spec import (
    CatchTable,
    Component,
    LengthGrid,
    ModelSpec,
    Recaptures,
    Stock,
    SurveyDistribution,
    SurveyIndices,
)
from paramin_core.gadget.spec.frame import LENGTH_TOLERANCE
from paramin_core.text.words import quoted


def notices(spec: ModelSpec) -> Iterator[Notice]:
    for stock in spec.stocks:
        yield from _own_grids(stock)
        for move in stock.moves:
            for target in move.targets:
                yield from _moved(stock.grid, spec.stocks[target.stock].grid, target.where)
    for component in spec.components:
        for source, groups in _sampled_grids(spec, component):
            yield from _pooled(source, groups, component.where)
    for printer in spec.printers:
        if printer.ages and printer.lengths:
            sources = [spec.stocks[index].grid for index in printer.stocks]
            for source in [*sources, *(spec.prey(index).grid for index in printer.preys)]:
                yield from _pooled(source, printer.lengths, printer.where)


def _cut(fine: LengthGrid, coarse: LengthGrid, where: Where) -> Iterator[Notice]:
    edge = cutting_edge(fine, coarse)
    if edge is not None:
        message = (
            f"the length groups {describe(coarse)} and {describe(fine)} do not line up: "
            f"{edge:g} cuts a group of the second, and Gadget never splits a group"
        )
        yield Notice(where, message, "grid")
        yield from _midpoint_on_edge(fine, coarse, where)


def _midpoint_on_edge(fine: LengthGrid, coarse: LengthGrid, where: Where) -> Iterator[Notice]:
    strays = fine.mids[np.isin(fine.mids, coarse.edges[2:-1])]
    if len(strays):
        behaviour = (
            f"the mid-length {strays[0]:g} of {describe(fine)} lies on an edge of "
            f"{describe(coarse)}, so Gadget puts its fish in the first group of all"
        )
        yield copied(where, behaviour)


def _moved(source: LengthGrid, target: LengthGrid, where: Where) -> Iterator[Notice]:
    fine, coarse = sorted((source, target), key=lambda grid: grid.dl)
    return _cut(fine, coarse, where)


def _pooled(source: LengthGrid, groups: LengthGrid, where: Where) -> Iterator[Notice]:
    if groups.dl and source.dl > groups.dl + LENGTH_TOLERANCE:
        behaviour = (
            f"the length groups {describe(groups)} are finer than the stock's, {describe(source)}: "
            "Gadget then divides the younger ages again for each age that it adds to a group"
        )
        yield copied(where, behaviour)
    else:
        yield from _cut(source, groups, where)


def _own_grids(stock: Stock) -> Iterator[Notice]:
    grid, name = stock.grid, quoted(stock.name)
    if grid.maximum - grid.edges[-2] > grid.dl + LENGTH_TOLERANCE:
        message = f"the lengths of {name}, {describe(grid)}, are not a whole number of groups"
        yield Notice(grid.where, message, "grid")
    coarse = [stock.growth_grid, *([stock.prey.grid] if stock.prey else [])]
    for groups in coarse:
        yield from _cut(grid, groups, groups.where)
    if (
        stock.prey
        and same_spacing(grid, stock.prey.grid)
        and stock.prey.grid.minimum < grid.minimum
    ):
        message = (
            f"the prey length groups {describe(stock.prey.grid)} start below those of {name}, "
            f"{describe(grid)}: Gadget then reads outside an array and takes the catch from the "
            "wrong lengths, while Paramin takes it from the right ones"
        )
        yield Notice(stock.prey.grid.where, message, "gadget-bug")
    for block in filter(None, (stock.initial, stock.renewal)):
        yield from _cut(grid, block.grid, block.grid.where)
        if block.grid.minimum < grid.minimum or block.grid.maximum > grid.maximum:
            message = (
                f"the lengths {describe(block.grid)} reach beyond those of {name}, "
                f"{describe(grid)}; the fish outside are lost"
            )
            yield Notice(block.grid.where, message, "grid")


def _sampled_grids(spec: ModelSpec, component: Component) -> list[tuple[LengthGrid, LengthGrid]]:
    """Pairs of a grid of the model and the data's groups that it is pooled into."""
    if isinstance(component, Recaptures):
        tagged = {spec.tags[tag].stock for tag in component.tags}
        return [(spec.prey(stock).grid, component.lengths) for stock in sorted(tagged)]
    if isinstance(component, CatchTable):
        return [(spec.prey(stock).grid, component.lengths) for stock in component.stocks]
    if isinstance(component, SurveyIndices | SurveyDistribution) and component.lengths:
        caught = isinstance(component, SurveyIndices) and component.index_type == "fleets"
        return [
            (spec.prey(stock).grid if caught else spec.stocks[stock].grid, component.lengths)
            for stock in component.stocks
        ]
    return []
