"""Stocks that are fished down to traces, where scores may differ from Gadget's.

Both programs take less than 1e-20 for nothing, but not at quite the same points of a step. That
shows only where one trace is divided by another.
"""

from collections.abc import Iterator

from paramin_core.errors import Notice
from paramin_core.gadget.spec.frame import Floats
from paramin_core.model import Model
from paramin_core.text.words import quoted

_LEAST_BIOMASS = 1e-12  # in the fullest length group of a stock that is asked for more


def trace_notices(model: Model, point: Floats) -> Iterator[Notice]:
    for index, step in _fished_out(model, point).items():
        stock = model.spec.stocks[index]
        message = (
            f"{quoted(stock.name)} is still taken on {model.spec.time.describe(step)} where next "
            "to nothing is left of it, so any score may differ from Gadget's, which rounds "
            "amounts below 1e-20 in other places"
        )
        yield Notice(stock.where, message, "population")


def _fished_out(model: Model, point: Floats) -> dict[int, int]:
    """By stock, the first step on which an area's last traces are asked for."""
    first: dict[int, int] = {}
    for moment in model.walk(point):
        for (stock, _), table in () if moment.at_start else model.tables.named.stock_preys.items():
            if 0 < table.prey.biomass.max() < _LEAST_BIOMASS and table.prey.demand.any():
                first.setdefault(stock, moment.step)
    return first
