"""What the readers of a model share: its files, its names, its switches and the report."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget.arithmetic import switches_in
from paramin_core.gadget.read.names import Names
from paramin_core.gadget.spec import Fleet, Formula, OtherFood, Stock, Switch, Tagging, Time
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import OUTSIDE_RUN, DropRow, Row, Table, read_each_row
from paramin_core.text import words
from paramin_core.text.files import Files
from paramin_core.text.report import Report
from paramin_core.text.words import quoted

T = TypeVar("T")
Cell = TypeVar("Cell")


class Context:
    """Filled in as reading goes on. A thing that could not be read is None in its list."""

    time: Time
    area_index: dict[int, int]
    stock_names: Names
    eaten_stock_names: Names
    eating_stock_names: Names
    prey_names: Names
    predator_names: Names
    fleet_names: Names
    tag_names: Names
    component_names: Names

    def __init__(self, files: Files, seed: int) -> None:
        self.files = files
        self.report = Report()
        self.draw = random.Random(f"rand {seed}").random
        self.stocks: list[Stock | None] = []
        self.tags: list[Tagging | None] = []
        self.other_food: list[OtherFood | None] = []
        self.fleets: list[Fleet | None] = []
        self.releases: dict[str, dict[str, Table]] = {}  # by file, then by experiment
        self._switches: dict[str, Switch] = {}
        self._in_use: set[str] = set()
        self.discarding = False  # while reading formulas that the model then leaves out

    @property
    def switches(self) -> tuple[Switch, ...]:
        return tuple(switch for key, switch in self._switches.items() if key in self._in_use)

    def use(self, formulas: Iterable[Formula]) -> None:
        """Record the switches of some formulas. The order of the calls is Gadget's own."""
        for formula in formulas:
            for switch in switches_in(formula):
                first = self._switches.setdefault(switch.key, switch)
                if not self.discarding:
                    self._in_use.add(switch.key)
                if first.initial != switch.initial:
                    self.report.error(
                        switch.where,
                        f"the switch {quoted(switch.name)} starts at {switch.initial:g} here, "
                        f"but at {first.initial:g} in {first.where}",
                    )

    def open(self, parent: Cursor) -> Cursor:
        """The file that the next word names."""
        name = parent.word("the name of a file")
        source = self.files.read(name, parent.last)
        chain = (*parent.named_by, parent.source.name)
        if source.name in chain:
            loop = " -> ".join((*chain[chain.index(source.name) :], source.name))
            raise ModelError.at(parent.last, f"a file may not refer to itself: {loop}")
        return Cursor(source, self.report, chain)

    def read_file(self, parent: Cursor, read: Callable[[Cursor], T]) -> T | None:
        """Read the file that the next word names. Its failure does not stop the parent."""
        if parent.done:
            parent.fail("the name of a file")
        return self.report.attempt(lambda: read(self.open(parent)))

    def read_rows(
        self, parent: Cursor, columns: Sequence[str], owner: str, read: Callable[[Row], T]
    ) -> list[T] | None:
        """The rows that are kept, of the table that the next word names."""
        return self.read_file(parent, lambda file: read_each_row(file, columns, owner, read))

    def last_of_each(self, rows: Iterable[tuple[Cell, T, Where]] | None) -> dict[Cell, T]:
        """Each row is a cell, its value and its place. A later row replaces an earlier one."""
        cells: dict[Cell, T] = {}
        repeats = []
        for cell, value, where in rows or ():
            if cell in cells:
                repeats.append(where)
            cells[cell] = value
        if repeats:
            self.report.warn(repeats[0], "dropped-rows", words.repeated_rows(len(repeats)))
        return cells

    def step_of(self, row: Row) -> int:
        step = self.time.index(row.whole("year"), row.whole("step"))
        if step is None:
            raise DropRow(OUTSIDE_RUN)
        return step

    def area_of(self, row: Row, own_areas: Sequence[int]) -> int:
        area = self.area_index.get(row.whole("area"))
        if area is None or area not in own_areas:
            raise DropRow("the area is not among its 'livesonareas'")
        return area

    def known_areas(self, numbers: Iterable[int], where: Where) -> list[int]:
        """Gadget only warns of an unknown area, which then takes no part."""
        found = []
        for number in numbers:
            if number in self.area_index:
                found.append(self.area_index[number])
            else:
                message = f"area {number} is not in the area file, and is left out"
                self.report.warn(where, "ignored", message)
        return found


def area_numbers(cursor: Cursor, least: int | None = None) -> list[int]:
    numbers = cursor.wholes("an area", least)
    if not numbers:
        cursor.fail("the number of an area")
    return numbers


def check_size(where: Where, what: str, **extents: int) -> None:
    if math.prod(extents.values()) > limits.CELLS:
        shape = " x ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in extents.items())
        raise ModelError.at(
            where, f"{what} needs {shape}, past the limit of {limits.CELLS:,} cells"
        )


def needed(value: T | None) -> T:
    """Give up, without a further message, on what depends on something that failed."""
    if value is None:
        raise ModelError([])
    return value
