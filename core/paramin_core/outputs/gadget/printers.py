"""The text of every printer's file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from paramin_core.gadget import spec as gadget
from paramin_core.model import Model
from paramin_core.native.table import Floats
from paramin_core.outputs.cubes import Cube, Probe, watch
from paramin_core.outputs.gadget import likelihoods, predation, stocks
from paramin_core.outputs.gadget.text import (
    DATA_MARK,
    DIGITS,
    FEW_DIGITS,
    comments,
    date_text,
    step_blocks,
)


@dataclass(frozen=True)
class _Timed:
    """A printer with `yearsandsteps`."""

    reader: Callable[[Model, gadget.Printer], stocks.Reader]
    title: str
    columns: str  # Those joined by hyphens are in Gadget's older style, without a data mark.
    digits: int = DIGITS
    fixed: tuple[str, ...] = ()  # the columns that ignore `precision`


_CELL = "year step area age length"
_CONSUMED = "number_consumed biomass_consumed"
_PREDATION = (
    "Predation output file for the following predators {predators}\n"
    "Consuming the following preys {preys}"
)
_OVER = "year-step-area-length-overconsumption biomass"
_TIMED = {
    "stockprinter": _Timed(
        stocks.stock, "Output file for the following stocks {stocks}", f"{_CELL} number mean_weight"
    ),
    "stockfullprinter": _Timed(
        stocks.stock_full, "Full output file for the stock {stocks}", f"{_CELL} number mean_weight"
    ),
    "stockstdprinter": _Timed(
        stocks.stock_standard,
        "Standard output file for the stock {stocks}",
        f"year step area age number mean_length mean_weight stddev_length {_CONSUMED}",
        fixed=("mean_length", "mean_weight", "stddev_length"),
    ),
    "stockpreyprinter": _Timed(
        stocks.stock_prey,
        "Output file for the following preys {preys}",
        "year-step-area-age-length-number consumed-biomass consumed",
    ),
    "stockpreyfullprinter": _Timed(
        stocks.stock_prey_full,
        "Output file for the prey {preys}",
        f"{_CELL} {_CONSUMED}",
        FEW_DIGITS,
    ),
    "predatorprinter": _Timed(
        predation.predator, _PREDATION, "year-step-area-pred length-prey length-{unit} consumed"
    ),
    "predatorpreyprinter": _Timed(
        predation.predator_prey, _PREDATION, f"{_CELL} {_CONSUMED} mortality"
    ),
    "predatoroverprinter": _Timed(
        predation.predator_over,
        "Predator overconsumption output file for the following predators {predators}",
        _OVER,
    ),
    "preyoverprinter": _Timed(
        predation.prey_over,
        "Prey overconsumption output file for the following preys {preys}",
        _OVER,
    ),
}
#: The heading and the rows of the others.
_AT_THE_END = {
    "likelihoodprinter": (likelihoods.likelihood_heading, likelihoods.likelihood_rows),
    "likelihoodsummaryprinter": (likelihoods.summary_heading, likelihoods.summary_rows),
}


def heading(spec: gadget.ModelSpec, printer: gadget.Printer) -> str:
    if printer.type in _AT_THE_END:
        return comments(_AT_THE_END[printer.type][0](spec, printer))
    kind = _TIMED[printer.type]
    lines = kind.title.format(
        stocks=" ".join(spec.stocks[index].name for index in printer.stocks),
        preys=" ".join(spec.preys[index].name for index in printer.preys),
        predators=" ".join(spec.predators[index].name for index in printer.predators),
    ).split("\n")
    if printer.scale != 1:
        lines.append(f"Scaling factor for the number is {printer.scale:g}")
    moment = "start" if printer.at_start else "end"
    lines.append(f"Printing the following information at the {moment} of each timestep")
    lines += [] if "-" in kind.columns else [DATA_MARK]
    return comments([*lines, kind.columns.format(unit="biomass" if printer.biomass else "number")])


def run_printers(
    model: Model, point: Floats, printers: Sequence[gadget.Printer]
) -> list[Iterator[str]]:
    """Walk through a point. The rows of each printer must be read before the model runs again."""
    probes = [
        Probe(*_TIMED[x.type].reader(model, x), at_start=x.at_start, steps=set(x.steps))
        for x in printers
        if x.type in _TIMED
    ]
    cubes = iter(watch(model, point, probes))
    return [
        _rows(model.spec, x, next(cubes)) if x.type in _TIMED else _AT_THE_END[x.type][1](model, x)
        for x in printers
    ]


def _rows(spec: gadget.ModelSpec, printer: gadget.Printer, cube: Cube) -> Iterator[str]:
    kind = _TIMED[printer.type]
    precision = printer.precision or kind.digits
    digits = {name: FEW_DIGITS if name in kind.fixed else precision for name in cube.values}
    dates = [date_text(*spec.time.date(step)) for step in cube.steps.tolist()]
    return step_blocks(cube, digits, dates)


def snapshot(model: Model, point: Floats, at_start: bool) -> Iterator[str]:
    """Every stock's full table, at the start of the first step or at the end of the last."""
    spec = model.spec
    steps = (0 if at_start else spec.time.step_count - 1,)
    printers = [
        gadget.Printer("stockfullprinter", "", spec.where, steps, at_start, stocks=(index,))
        for index in range(len(spec.stocks))
    ]
    for printer, rows in zip(printers, run_printers(model, point, printers), strict=True):
        yield heading(spec, printer)
        yield from rows
