"""Scores that rest on traces of fish, where Paramin's may differ from Gadget's.

Both take less than 1e-20 fish for none, but Gadget drops each such term of a sum, and Paramin
mostly tests the sum. That shows only where a trace is divided by another.
"""

from collections.abc import Iterator

from paramin_core.errors import Notice
from paramin_core.gadget.grids import same_spacing
from paramin_core.gadget.spec import CatchTable, Stock
from paramin_core.gadget.spec.frame import Floats
from paramin_core.model import Model
from paramin_core.outputs.fitted import SHARE_AXES, fitted_cubes
from paramin_core.text.words import counted, quoted

_LEAST_BIOMASS = 1e-12  # in the fullest length group of a stock that is asked for more
_LEAST_SHARED = 1e-15  # fish, among which shares are taken
_MAY_DIFFER = "may differ from Gadget's, which rounds amounts below 1e-20 in other places"


def trace_notices(model: Model, point: Floats) -> Iterator[Notice]:
    spec = model.spec
    for index, step in _fished_out(model, point).items():
        stock = spec.stocks[index]
        message = (
            f"{quoted(stock.name)} is still taken on {spec.time.describe(step)} where next to "
            f"nothing is left of it, so any score {_MAY_DIFFER}"
        )
        yield Notice(stock.where, message, "population")
    for index, component in enumerate(spec.components):
        if not isinstance(component, CatchTable):
            continue
        merges = any(_merges_cells(spec.stocks[stock]) for stock in component.stocks)
        if merges and (count := _shared_traces(model, index)):
            message = (
                f"{quoted(component.name)} takes shares of under {_LEAST_SHARED:g} modelled fish "
                f"in {counted(count, 'place')}, so its score {_MAY_DIFFER}"
            )
            yield Notice(component.where, message, "data")


def _fished_out(model: Model, point: Floats) -> dict[int, int]:
    """By stock, the first step on which an area's last traces are asked for."""
    first: dict[int, int] = {}
    for moment in model.walk(point):
        for (stock, _), table in () if moment.at_start else model.tables.named.stock_preys.items():
            if 0 < table.prey.biomass.max() < _LEAST_BIOMASS and table.prey.demand.any():
                first.setdefault(stock, moment.step)
    return first


def _merges_cells(stock: Stock) -> bool:
    """Otherwise a sample is the first sum of its cells, and there both programs drop each term."""
    return bool(stock.migration or (stock.prey and not same_spacing(stock.grid, stock.prey.grid)))


def _shared_traces(model: Model, index: int) -> int:
    """Of the point last walked through."""
    count = 0
    for part, cube in zip(model.tables.parts[index], fitted_cubes(model, index), strict=True):
        if axes := SHARE_AXES.get(part.table.comparison.measure):
            wholes = cube.values["modelled"].sum(axis=axes)
            count += int(((wholes > 0) & (wholes < _LEAST_SHARED)).sum())
    return count
