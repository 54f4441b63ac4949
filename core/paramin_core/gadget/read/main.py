"""The main file, and the order in which a model's parts are read."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget.read import declarations, links
from paramin_core.gadget.read.context import Context, needed
from paramin_core.gadget.read.declarations import Sections
from paramin_core.gadget.read.frame import read_areas, read_time
from paramin_core.gadget.read.likelihoods import read_component
from paramin_core.gadget.read.predation import read_fleet, read_other_food
from paramin_core.gadget.read.printers import read_printer
from paramin_core.gadget.read.stocks import read_stock
from paramin_core.gadget.read.tagging import read_tagging
from paramin_core.gadget.spec import Component, ModelSpec, Penalty, Printer, Stock, Switch
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text import words
from paramin_core.text.files import Files
from paramin_core.text.words import quoted

T = TypeVar("T")

_WARMED_GROWTH = ("multspec", "weightvb", "weightvbexpanded", "weightjones", "weightjonessimple")


class UnreadableModel(ModelError):
    switches: tuple[Switch, ...] = ()  # those in the parts that could be read


@dataclass(frozen=True)
class _MainFile:
    time: Cursor | None
    areas: Cursor | None
    printers: Sections
    stocks: Sections
    tags: Sections
    other_food: Sections
    fleets: Sections
    components: Sections


def read_model(
    folder: Path | str,
    main: Path | str = "main",
    seed: int = 0,
    *,
    saved: Mapping[str, bytes] | None = None,
    printers: bool = True,
) -> ModelSpec:
    """Read a model, or raise one ModelError with every problem that could be found.

    Names of files, `main` included, are relative to the folder. The seed decides `rand`.
    With `saved`, the `files` of an earlier reading, nothing is read from disk.
    """
    folder = Path(folder)
    if saved is None and not os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir can raise
        raise UnreadableModel.at(
            Where(str(folder)), "expected the folder of a model, but there is none"
        )
    context = Context(Files(folder, saved), seed)
    spec = context.report.attempt(lambda: _read(context, _inside(folder, Path(main)), printers))
    if spec is None or context.report.failed:
        found = context.report.as_error()
        error = UnreadableModel(found.problems, found.notices)
        error.switches = context.switches
        raise error
    return spec


def _inside(folder: Path, main: Path) -> str:
    """A main file in the folder has one name, however the way to it was spelt."""
    if main.is_absolute():
        real, root = Path(os.path.realpath(main.parent), main.name), os.path.realpath(folder)
        if real.is_relative_to(root):
            return str(real.relative_to(root))
    return str(main)


def _read(context: Context, main_name: str, with_printers: bool) -> ModelSpec:
    report = context.report
    cursor = Cursor(context.files.read(main_name), report)
    main = _main_file(context, cursor, with_printers)
    context.time = read_time(needed(main.time))
    areas, temperature_notices = read_areas(context, needed(main.areas))
    declarations.declare_population(context, main.stocks, main.other_food, main.fleets)
    context.tag_names = declarations.declare(
        context, "tagging experiment", main.tags, limits.TAGGING_EXPERIMENTS
    )
    context.component_names = declarations.declare(context, "likelihood component", main.components)

    def read_all(read: Callable[[Context, Cursor], T], sections: Sections) -> list[T | None]:
        return [report.attempt(partial(read, context, at)) if at else None for at in sections]

    context.stocks = read_all(read_stock, main.stocks)
    context.tags = read_all(read_tagging, main.tags)
    context.other_food = read_all(read_other_food, main.other_food)
    context.fleets = read_all(read_fleet, main.fleets)
    for stock in filter(None, context.stocks):
        report.attempt(partial(links.check_links, context, stock))
    report.attempt(partial(links.check_total_size, context))
    components = read_all(read_component, main.components)
    printers = read_all(read_printer, main.printers)
    _check_outputs(context, list(filter(None, printers)))
    if any(map(_feels_temperature, filter(None, context.stocks))):
        for notice in temperature_notices:
            report.warn(notice.where, notice.kind, notice.message)
    if report.failed:
        raise ModelError([])

    checked = tuple(_without_unknown_switches(context, needed(one)) for one in components)
    return ModelSpec(
        time=context.time,
        areas=areas,
        stocks=tuple(map(needed, context.stocks)),
        tags=tuple(map(needed, context.tags)),
        other_food=tuple(map(needed, context.other_food)),
        fleets=tuple(map(needed, context.fleets)),
        components=checked,
        printers=tuple(map(needed, printers)),
        switches=context.switches,
        notices=report.notices,
        files=context.files.contents,
        where=Where(cursor.source.name),
    )


def _main_file(context: Context, cursor: Cursor, with_printers: bool) -> _MainFile:
    def next_file() -> Cursor | None:
        if context.files.exhausted:
            raise ModelError([])
        return context.read_file(cursor, lambda file: file)

    def files(*until: str) -> list[Cursor | None]:
        found = []
        while cursor.before(*until) and not cursor.peek().startswith("["):
            found.append(next_file())
            if context.report.is_full(cursor.source.name):
                raise ModelError([])
        return found

    def optional(heading: str, keyword: str, old: str = "[component]") -> Sections:
        cursor.expect(heading)
        if cursor.done or cursor.peek().startswith("["):
            return []
        cursor.expect(keyword)
        return _components(files(), old)

    cursor.expect("timefile")
    time = next_file()
    cursor.expect("areafile")
    areas = next_file()
    cursor.expect("printfiles", "printfile")
    while not with_printers and not cursor.done and not cursor.peek().startswith("["):
        cursor.word("")
    printers = _components(files("[stock]"))
    if len(printers) > limits.ENTITIES:
        raise ModelError.at(cursor.last, f"a model may have at most {limits.ENTITIES:,} printers")
    cursor.expect("[stock]").expect("stockfiles")
    stocks = files("[tagging]")
    if not stocks:
        cursor.fail("the name of a stock file")
    tags = optional("[tagging]", "tagfiles", "[tagcomponent]")
    other_food = optional("[otherfood]", "otherfoodfiles", "[foodcomponent]")
    fleets = optional("[fleet]", "fleetfiles", "[fleetcomponent]")
    components = optional("[likelihood]", "likelihoodfiles")
    cursor.finish()
    return _MainFile(time, areas, printers, stocks, tags, other_food, fleets, components)


def _components(files: Sequence[Cursor | None], old: str = "[component]") -> Sections:
    sections: list[Cursor | None] = []
    for file in files:
        if file is None or not file.peek().startswith("["):
            sections.append(None)
        if file is not None:
            sections += file.sections("[component]", old)
    return sections


def _check_outputs(context: Context, printers: Sequence[Printer]) -> None:
    """A printer must not overwrite the work of another, or the model itself."""
    folder = context.files.folder
    inputs = {os.path.realpath(folder / name).lower() for name in context.files.contents}
    outputs: dict[str, Where] = {}
    for printer in printers:
        key = os.path.realpath(folder / printer.file).lower()
        file = quoted(printer.file)
        if key in inputs:
            context.report.error(printer.where, f"{file} is a file of the model: print elsewhere")
        elif key in outputs:
            context.report.error(printer.where, f"the printer at {outputs[key]} also writes {file}")
        outputs.setdefault(key, printer.where)


def _feels_temperature(stock: Stock) -> bool:
    grows = stock.growth is not None and stock.growth.function in _WARMED_GROWTH
    return grows or (stock.predator is not None and stock.predator.consumption == "maxconsumption")


def _without_unknown_switches(context: Context, component: Component) -> Component:
    if not isinstance(component, Penalty):
        return component
    known = {switch.key: switch.name for switch in context.switches}
    unknown = [key for key in component.switches if key not in known]
    for count, key in enumerate(unknown):
        hint = words.suggestion(key, known.values()) if count < limits.PROBLEMS_PER_FILE else ""
        message = f"the model has no switch {quoted(key)}{hint}, so this penalty is left out"
        context.report.warn(component.switches[key].where, "switch", message)
    kept = {key: row for key, row in component.switches.items() if key in known}
    return replace(component, switches=kept)
