"""Tables for fish that change stock: by maturing, transition, straying, or being spawned."""

from collections.abc import Sequence

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.gadget.grids import even_grid
from paramin_core.native.rows import zeros
from paramin_core.native.table import Flags
from paramin_core.processes.cohorts import Form, LengthProfile
from paramin_core.processes.departure import Departure
from paramin_core.processes.spawning import Recruitment, Spawning
from paramin_core.processes.transfer import Destination, Purpose, Tagged, TagRoute, Transfer
from paramin_core.tables.builder import Builder, Movement, mid_lengths
from paramin_core.tables.grids import sharing
from paramin_core.tables.stocks import length_profile
from paramin_core.tables.tagging import experiment_count, turn

_PURPOSES = {"maturation": Purpose.MATURATION, "spawning": Purpose.BIRTH}


def first_receivable_length(
    builder: Builder, stock: gadget.Stock, targets: Sequence[gadget.Target]
) -> int:
    return stock.grid.group_of(min(builder.spec.stocks[t.stock].grid.minimum for t in targets))


def _transfer(
    builder: Builder,
    process: str,
    source: tuple[int, int],
    targets: Sequence[gadget.Target],
    ages: range,
    grid: gadget.LengthGrid,
) -> Transfer:
    stock, area = source
    tagged = {
        experiment: Tagged(
            tags=builder.tags[experiment, stock, area], numbers=zeros(len(ages), len(grid))
        )
        for experiment in (() if process == "spawning" else builder.carries_tags_at.get(stock, ()))
    }
    destinations = [
        Destination(
            shoal=builder.shoals[target.stock, area],
            ratio=builder.slots.of(target.ratio),
            regrid=builder.regrid(sharing, grid, builder.spec.stocks[target.stock].grid),
            routes=_tag_routes(builder, process, source, target.stock, tagged) if tagged else [],
        )
        for target in targets
    ]
    transfer = Transfer(
        min_age=ages.start,
        numbers=zeros(len(ages), len(grid)),
        biomass=zeros(len(ages), len(grid)),
        tagged=list(tagged.values()),
        destinations=destinations,
        purpose=_PURPOSES.get(process, Purpose.DEPARTURE),
        balance=np.zeros(2),
    )
    if targets:
        builder.movements.append(Movement(process, stock, area, transfer))
    return transfer


def _tag_routes(
    builder: Builder, process: str, source: tuple[int, int], target: int, tagged: dict[int, Tagged]
) -> list[TagRoute]:
    stock, area = source
    # Gadget drops all of the tags when the receiving stock knows of fewer experiments.
    now = turn(process, area, stock)
    is_ready = experiment_count(builder, stock, now) <= experiment_count(builder, target, now)
    # It looks for them at the area's place in the receiving stock's list, not the source's.
    areas, place = builder.spec.stocks[stock].areas, builder.spec.stocks[target].areas.index(area)
    if place < len(areas) and areas[place] != area:
        return []
    return [
        TagRoute(
            leaving=leaving.numbers,
            tags=tags,
            is_open_at=is_ready & leaving.tags.is_active_at & tags.is_active_at,
        )
        for experiment, leaving in tagged.items()
        if (tags := builder.tags.get((experiment, target, area)))
    ]


def maturing_transfer(builder: Builder, index: int, area: int) -> Transfer:
    stock = builder.spec.stocks[index]
    targets = stock.maturity.targets if stock.maturity else ()
    transfer = _transfer(builder, "maturation", (index, area), targets, stock.ages, stock.grid)
    if stock.maturity:
        for step in np.flatnonzero(builder.on(stock.maturity.steps_of_year)).tolist():
            builder.events(area, step).maturations.append(transfer)
    return transfer


def add_transition(builder: Builder, index: int, stock: gadget.Stock) -> None:
    if stock.transition is None:
        return
    targets, ages = stock.transition.targets, range(stock.max_age, stock.max_age + 2)
    everyone = gadget.Function("constant", (gadget.Constant(1.0),), stock.where)
    for area in stock.areas:
        departure = Departure(
            shoal=builder.shoals[index, area],
            proportion=builder.selection(everyone, stock.grid.mids, True),
            first_length=first_receivable_length(builder, stock, targets),
            age_count_at=np.ones(builder.step_count, dtype=np.int64),
            transfer=_transfer(builder, "transition", (index, area), targets, ages, stock.grid),
        )
        for step in np.flatnonzero(builder.on([stock.transition.step_of_year])).tolist():
            builder.events(area, step).transitions.append(departure)


def add_straying(builder: Builder, index: int, stock: gadget.Stock) -> None:
    if (straying := stock.straying) is None:
        return
    targets = straying.targets
    receivers = [builder.spec.stocks[target.stock] for target in targets]
    ages = range(min(x.min_age for x in receivers), max(x.max_age for x in receivers) + 1)
    for area in dict.fromkeys(straying.areas):
        # While a stock carries tags, Gadget leaves the oldest age behind.
        before_strays_arrive = turn("straying", area, -1)
        age_count_at = len(ages) - (experiment_count(builder, index, before_strays_arrive) > 0)
        departure = Departure(
            shoal=builder.shoals[index, area],
            proportion=builder.selection(straying.proportion, stock.grid.mids, True),
            first_length=first_receivable_length(builder, stock, targets),
            age_count_at=age_count_at,
            transfer=_transfer(builder, "straying", (index, area), targets, ages, stock.grid),
        )
        for step in np.flatnonzero(builder.on(straying.steps_of_year)).tolist():
            builder.events(area, step).strayings.append(departure)


def add_spawning(builder: Builder, index: int, stock: gadget.Stock) -> None:
    if (spawning := stock.spawning) is None:
        return
    in_years = (spawning.first_year <= builder.years) & (builder.years <= spawning.last_year)
    spawns_at = builder.on(spawning.steps_of_year) & in_years
    receivers = [builder.spec.stocks[target.stock] for target in spawning.targets] or [stock]
    age = min(receiver.min_age for receiver in receivers)
    grids = [receiver.grid for receiver in receivers]
    shortest, longest = min(x.minimum for x in grids), max(x.maximum for x in grids)
    grid = even_grid(shortest, longest, min(x.dl for x in grids), spawning.where)
    function = spawning.recruitment
    for area in dict.fromkeys(spawning.areas):
        table = Spawning(
            shoal=builder.shoals[index, area],
            lengths=mid_lengths(stock.grid),
            length_count=len(stock.grid),
            proportion=builder.selection(spawning.proportion, stock.grid.mids, True),
            mortality=builder.selection(spawning.mortality, stock.grid.mids, False),
            weight_loss=builder.selection(spawning.weight_loss, stock.grid.mids, True),
            recruitment=Recruitment[function.name.upper()] if function else Recruitment.NONE,
            coefficients=builder.coefficients(
                function.parameters if function else (), spawns_at, counted_on_use=True
            ),
            offspring=_offspring(builder, spawning, spawns_at, grid) if function else None,
            transfer=_transfer(
                builder, "spawning", (index, area), spawning.targets, range(age, age + 1), grid
            ),
            spawning_stock=np.zeros(1),
        )
        for step in np.flatnonzero(spawns_at).tolist():
            builder.events(area, step).spawnings.append(table)


def _offspring(
    builder: Builder, spawning: gadget.Spawning, spawns_at: Flags, grid: gadget.LengthGrid
) -> LengthProfile:
    coefficients = builder.coefficients(
        spawning.stock_parameters, spawns_at, counted_on_use=True, moves_on_use=True
    )
    return length_profile(builder, Form.NEWBORN, coefficients, np.ones(len(grid)), grid, grid)
