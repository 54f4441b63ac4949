"""The places where a model's tagging experiments meet one of Gadget's bugs."""

from collections import Counter
from collections.abc import Iterator

from paramin_core.checks.bugs import copied, mended
from paramin_core.errors import Notice
from paramin_core.gadget.spec import (
    ModelSpec,
    Stock,
    Straying,
    Tagging,
)
from paramin_core.gadget.spec.stocks import tagged_stocks
from paramin_core.text.words import quoted


def notices(spec: ModelSpec) -> Iterator[Notice]:
    carried = Counter(x for tagging in spec.tags for x in tagged_stocks(spec.stocks, tagging))
    for tagging in spec.tags:
        yield from _tagging(spec, tagging)
        yield from _passed_tags(spec, tagging)
        yield from _unknown_tags(spec, tagging, carried)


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
    destinations = [{to.stock for to in move.targets} for move in stock.moves]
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
    for move in stock.moves:
        areas = move.areas if isinstance(move, Straying) else stock.areas
        yield from ((target.stock, areas) for target in move.targets)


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
