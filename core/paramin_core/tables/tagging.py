"""Tables for tagging experiments: which stocks carry whose tags, and when."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.native.regrid import regrid_from
from paramin_core.native.rows import padded, zeros
from paramin_core.native.table import Flags, Floats2, Ints
from paramin_core.processes.shoal import Tags
from paramin_core.processes.tagging import Exposure, Release
from paramin_core.tables.builder import Builder, Turn
from paramin_core.tables.grids import is_finer, sharing
from paramin_core.tables.migration import migrates_at


@dataclass(frozen=True)
class _Exit:
    process: str
    targets: list[int]
    steps_of_year: tuple[int, ...]
    areas: tuple[int, ...]


def _exits(stock: gadget.Stock) -> Iterator[_Exit]:
    def stocks(targets: Sequence[gadget.Target]) -> list[int]:
        return [target.stock for target in targets]

    if x := stock.transition:
        yield _Exit("transition", stocks(x.targets), (x.step_of_year,), stock.areas)
    if y := stock.maturity:
        yield _Exit("maturation", stocks(y.targets), y.steps_of_year, stock.areas)
    if (z := stock.straying) and z.areas:
        yield _Exit("straying", stocks(z.targets), z.steps_of_year, z.areas)


def turn(process: str, area: int, stock: int) -> Turn:
    """Areas take turns at maturation and straying, and then at transition."""
    return process == "transition", area, process == "straying", stock


def experiment_count(builder: Builder, stock: int, by: Turn) -> Ints:
    """On each step, how many experiments a stock knows of when that turn comes."""
    count = np.zeros(builder.step_count, dtype=np.int64)
    for experiment, carries_at in builder.carries_tags_at.get(stock, {}).items():
        count += carries_at
        step, arrival = builder.tags_arrive.get((experiment, stock), (0, by))
        count[step] -= arrival > by
    return count


def recaptured_stocks(spec: gadget.ModelSpec, experiment: gadget.Tagging) -> list[int]:
    """Gadget lists a stock again, and so counts it twice, if no earlier exit leads elsewhere."""
    listed, earlier = [experiment.stock], set[int]()
    for targets in (x.targets for x in _exits(spec.stocks[experiment.stock])):
        listed += [target for target in targets if earlier <= {target} or target not in listed]
        earlier.update(targets)
    return listed


def is_running_at(builder: Builder, experiment: gadget.Tagging) -> Flags:
    has_begun = np.arange(builder.step_count) >= experiment.release_step.min()
    return has_begun & (builder.years <= experiment.end_year)


def _carriers(builder: Builder, index: int, experiment: gadget.Tagging) -> dict[int, Flags]:
    """When each stock carries the tags. They are removed on the step numbered like the last."""
    time, steps = builder.spec.time, np.arange(builder.step_count)
    first, last = experiment.release_step.min(), time.index(experiment.end_year, time.last_step)
    in_force = (steps >= first) & (steps <= (steps[-1] if last is None or last < first else last))
    carriers = {experiment.stock: in_force}
    for way in _exits(builder.spec.stocks[experiment.stock]):
        # Gadget introduces the tags to another stock only before the experiment's last year.
        leaves_at = in_force & builder.on(way.steps_of_year) & (builder.years < experiment.end_year)
        since = in_force & np.logical_or.accumulate(leaves_at)
        arrival = int(since.argmax()), turn(way.process, min(way.areas), experiment.stock)
        for target in way.targets:
            carriers[target] = since | carriers.get(target, since)
            if since.any() and target != experiment.stock:
                key = index, target
                builder.tags_arrive[key] = min(arrival, builder.tags_arrive.get(key, arrival))
    return carriers


def add_experiment(builder: Builder, index: int, experiment: gadget.Tagging) -> None:
    first_step = int(experiment.release_step.min())
    for carrier, carries_at in _carriers(builder, index, experiment).items():
        stock = builder.spec.stocks[carrier]
        builder.carries_tags_at.setdefault(carrier, {})[index] = carries_at
        cells = builder.remember(zeros(len(stock.areas), len(stock.ages), len(stock.grid)))
        builder.tag_cells[index, carrier] = cells
        prey_lengths = len(stock.prey.grid) if stock.prey else 0
        to_prey_grid = stock.prey and regrid_from(
            _reporting(builder, experiment, stock, stock.prey)
        )
        for position, area in enumerate(stock.areas):
            builder.tags[index, carrier, area] = tags = Tags(
                numbers=cells[position],
                exposed=builder.remember(zeros(len(stock.ages), prey_lengths)),
                is_active_at=carries_at & is_running_at(builder, experiment),
                loss=builder.slots.of(experiment.tag_loss, first_step),
            )
            builder.shoals[carrier, area].tags.append(tags)
            if to_prey_grid:
                builder.areas[area].exposures.append(Exposure(tags=tags, to_prey_grid=to_prey_grid))
    _add_releases(builder, index, experiment)


def _reporting(
    builder: Builder, experiment: gadget.Tagging, carrier: gadget.Stock, prey: gadget.Prey
) -> Floats2:
    """Gadget reads any carrier's tags as if they lay on the grid of the stock that was tagged."""
    grid, groups = builder.spec.stocks[experiment.stock].grid, len(carrier.grid)
    if grid.dl == prey.grid.dl:
        edges = grid.minimum + grid.dl * np.arange(groups + 1)
        grid = replace(grid, edges=edges, mids=edges[:-1] + grid.dl / 2)
    elif is_finer(prey.grid, grid) and groups > len(grid):
        grid = carrier.grid  # here it reads outside an array
    matrix = np.zeros((groups, len(prey.grid)))
    matrix[: len(grid)] = sharing(grid, prey.grid)[:groups]
    return matrix


def _add_releases(builder: Builder, index: int, experiment: gadget.Tagging) -> None:
    stock, area = builder.spec.stocks[experiment.stock], experiment.area
    tags, has_migrated_at = builder.tags[index, experiment.stock, area], migrates_at(builder, stock)
    earlier = zeros(*tags.numbers.shape)
    for order, step in enumerate(np.unique(experiment.release_step)):
        rows = experiment.release_step == step
        numbers = np.bincount(
            experiment.release_length[rows], experiment.release_number[rows], len(stock.grid)
        )
        release = Release(
            shoal=builder.shoals[experiment.stock, area],
            tags=tags,
            numbers=padded(numbers),
            is_lost=order > 0 and not has_migrated_at[step],
            earlier=earlier,
        )
        builder.events(area, step).releases.append(release)
