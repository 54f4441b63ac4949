"""What the builders of all tables share: the calendar, slots, and the tables made so far."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.ledger import Ledger
from paramin_core.likelihoods.sampling import Sampler
from paramin_core.likelihoods.stomachs import PredatorAges
from paramin_core.native.regrid import Regrid, regrid_from
from paramin_core.native.rows import padded, zeros
from paramin_core.native.table import Flags, Floats, Floats2, Floats3, Ints
from paramin_core.processes.coefficients import Coefficients, Counted, StockCount
from paramin_core.processes.feeding import Feeding
from paramin_core.processes.fleets import Fleet
from paramin_core.processes.migration import Migration
from paramin_core.processes.predation import Predator
from paramin_core.processes.prey import Prey, StockPrey
from paramin_core.processes.selection import Curve, Selection
from paramin_core.processes.shoal import Shoal, Tags
from paramin_core.processes.transfer import Transfer
from paramin_core.simulation import Area, Events, Observations
from paramin_core.tables.slots import Slots

#: A variable of the model, a plain number, or the slot to read on each step.
Coefficient = gadget.Variable | float | Ints

#: Orders the moves between stocks within a step.
Turn = tuple[int, ...]


@dataclass(frozen=True)
class Movement:
    """A transfer, and where it comes from."""

    process: str  # maturation, transition, straying or spawning
    stock: int
    area: int
    transfer: Transfer


class Builder:
    """Its dictionaries are keyed by the indices of the description, with the area last."""

    def __init__(self, spec: gadget.ModelSpec) -> None:
        self.spec = spec
        self.slots = Slots(spec)
        self.step_count = spec.time.step_count
        dates = np.array([spec.time.date(step) for step in range(self.step_count)])
        self.years, self.steps_of_year = dates[:, 0].copy(), dates[:, 1].copy()
        self.always = np.ones(self.step_count, dtype=bool)
        self._one_period = np.zeros(self.step_count, dtype=np.int64)
        self._regrids: dict[tuple[Any, ...], Regrid] = {}

        self._no_events = _empty(Events)
        self._no_observations = _empty(Observations)
        self.areas = [_empty(Area) for _ in spec.areas.numbers]
        for area in self.areas:
            area.events_at = [self._no_events] * self.step_count
        self.observations_at = [self._no_observations] * self.step_count

        self.remembered: list[Floats] = []
        self.stock_counts: list[StockCount] = []
        self.ledgers: list[Ledger] = []
        self.catch_samplers: dict[tuple[Any, ...], Sampler] = {}
        self.movements: list[Movement] = []
        self.cells: dict[int, tuple[Floats3, Floats3]] = {}  # numbers and biomass, over areas
        self.shoals: dict[tuple[int, int], Shoal] = {}
        self.preys: dict[tuple[int, int], Prey] = {}
        self.stock_preys: dict[tuple[int, int], StockPrey] = {}
        self.predators: dict[tuple[int, int], Predator] = {}
        self.predator_ages: dict[tuple[int, int], PredatorAges] = {}
        self.fleets: dict[tuple[int, int], Fleet] = {}
        self.feedings: dict[tuple[int, int, int], Feeding] = {}  # predator, prey, area
        self.migrations: dict[int, Migration] = {}
        self.tags: dict[tuple[int, int, int], Tags] = {}  # experiment, stock, area
        self.tag_cells: dict[tuple[int, int], Floats3] = {}  # experiment, stock
        self.carries_tags_at: dict[int, dict[int, Flags]] = {}  # stock -> experiment -> when
        self.tags_arrive: dict[tuple[int, int], tuple[int, Turn]] = {}  # experiment, stock

    def never(self) -> Flags:
        return ~self.always

    def on(self, steps_of_year: Iterable[int]) -> Flags:
        return np.isin(self.steps_of_year, list(steps_of_year))

    def events(self, area: int, step: int) -> Events:
        events_at = self.areas[area].events_at
        if events_at[step] is self._no_events:
            events_at[step] = _empty(Events)
        return events_at[step]

    def observations(self, step: int) -> Observations:
        if self.observations_at[step] is self._no_observations:
            self.observations_at[step] = _empty(Observations)
        return self.observations_at[step]

    def remember(self, array: NDArray[np.float64]) -> NDArray[np.float64]:
        """Every array that one step leaves to the next must pass through here."""
        self.remembered.append(array.reshape(-1))
        return array

    def temperatures(self, area: int) -> Floats:
        return self.spec.areas.temperature[:, area].copy()

    def regrid(
        self,
        rule: Callable[[gadget.LengthGrid, gadget.LengthGrid], Floats2],
        source: gadget.LengthGrid,
        target: gadget.LengthGrid,
    ) -> Regrid:
        key = (rule, source.edges.tobytes(), target.edges.tobytes())
        if key not in self._regrids:
            self._regrids[key] = regrid_from(rule(source, target))
        return self._regrids[key]

    def amounts(self, amounts: Mapping[tuple[int, int], gadget.Formula], area: int) -> Ints:
        slots = np.full(self.step_count, self.slots.zero)
        for step in range(self.step_count):
            if (step, area) in amounts:
                slots[step] = self.slots.of(amounts[step, area], step)
        return slots

    def months_at(self) -> Ints:
        """A coefficient that makes a table notice steps of unequal length."""
        slots = [self.slots.constant(months) for months in self.spec.time.step_lengths]
        return np.array(slots)[self.steps_of_year - 1]

    def coefficients(
        self,
        variables: Sequence[Coefficient],
        used_at: Flags | None = None,
        *,
        counted_on_use: bool = False,
        moves_on_use: bool = False,
    ) -> Coefficients:
        """With `moves_on_use`, a time variable misses its rows on other steps, as in Gadget."""
        used_at = self.always if used_at is None else used_at
        columns = [self.slot_at(x, used_at if moves_on_use else self.always) for x in variables]
        if all(np.ndim(column) == 0 for column in columns):
            slots, period_at = np.array([columns], dtype=np.int64), self._one_period
        else:
            by_step = np.column_stack([np.broadcast_to(x, self.step_count) for x in columns])
            slots, period_at = np.unique(by_step, axis=0, return_inverse=True)
        used = np.flatnonzero(used_at)
        periods, firsts = np.unique(period_at[used], return_index=True)
        for period, step in zip(periods, used[firsts].tolist(), strict=True):
            for slot in slots[period].tolist():
                self.slots.read_from(slot, step)
        counts = [
            self._count(variable, position, counted_on_use)
            for position, variable in enumerate(variables)
            if isinstance(variable, gadget.StockVariable)
        ]
        return Coefficients(
            slots=np.ascontiguousarray(slots),
            period_at=period_at,
            counts=counts,
            values=np.zeros(len(variables)),
            latest=np.zeros(len(variables)),
        )

    def from_step(self, formulas: Sequence[gadget.Formula], step: int) -> Coefficients:
        """Coefficients that never change, at a cost that does not grow with the run."""
        return Coefficients(
            slots=self.slots.of_all(formulas, step)[None],
            period_at=self._one_period,
            counts=[],
            values=np.zeros(len(formulas)),
            latest=np.zeros(len(formulas)),
        )

    def slot_at(self, variable: Coefficient, consulted_at: Flags) -> int | Ints:
        if isinstance(variable, np.ndarray):
            return variable
        if isinstance(variable, float | int):
            return self.slots.constant(variable)
        if isinstance(variable, gadget.StockVariable):
            return self.slots.compile(variable.multiplier)
        if not isinstance(variable, gadget.TimeVariable):
            return self.slots.compile(variable)
        rows = np.zeros(self.step_count, dtype=np.int64)
        rows[list(variable.steps)] = np.arange(len(variable.steps))
        products = (gadget.Operation("*", (x, variable.multiplier)) for x in variable.values)
        slots = np.array([self.slots.compile(product) for product in products])
        return slots[np.maximum.accumulate(rows * consulted_at)]

    def counted_areas(self, stock: int) -> list[int]:
        """Gadget totals a stock on k areas over the first k + 1 areas of the model."""
        areas = self.spec.stocks[stock].areas
        return sorted(area for area in areas if area <= len(areas))

    def _count(self, variable: gadget.StockVariable, position: int, on_use: bool) -> StockCount:
        shoals = [self.shoals[s, area] for s in variable.stocks for area in self.counted_areas(s)]
        counted = [Counted(cells=x.biomass if variable.biomass else x.numbers) for x in shoals]
        count = StockCount(position=position, counted=counted, is_counted_on_use=on_use)
        if not on_use:
            self.stock_counts.append(count)
        return count

    def selection(
        self, function: gadget.Function, points: Floats, is_proportion: bool
    ) -> Selection:
        return Selection(
            curve=Curve[function.name.upper()],
            coefficients=self.coefficients(function.parameters),
            points=padded(points, points[-1]),
            is_proportion=is_proportion,
            values=zeros(len(points)),
        )


def mid_lengths(grid: gadget.LengthGrid) -> Floats:
    """Padded with a real length, so that no function of it is undefined there."""
    return padded(grid.mids, grid.mids[-1])


def _empty(lists: type[Any]) -> Any:
    return lists(**{name: [] for name in lists.__annotations__})
