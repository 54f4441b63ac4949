"""Sorting fish into a printer's area, age and length groups."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.outputs.cubes import Array, Axes
from paramin_core.tables.grids import dividers, is_finer, membership


def places(areas: gadget.Groups) -> Iterator[tuple[int, int]]:
    """Each area, after the number of its group."""
    return ((group, area) for group, members in enumerate(areas.members) for area in members)


@dataclass
class Sorter:
    areas: gadget.Groups
    ages: gadget.Groups
    lengths: gadget.LengthGrid
    _matrices: dict[tuple[gadget.Stock, gadget.LengthGrid], tuple[Array, Array]] = field(
        default_factory=dict
    )

    @classmethod
    def of(cls, printer: gadget.Printer) -> "Sorter":
        assert printer.areas and printer.ages and printer.lengths
        return cls(printer.areas, printer.ages, printer.lengths)

    @property
    def axes(self) -> Axes:
        return {"area": self.areas.labels, "age": self.ages.labels, "length": self.lengths.labels}

    def empty(self) -> Array:
        """[numbers or biomass, area group, age group, length group]."""
        return np.zeros((2, len(self.areas), len(self.ages), len(self.lengths)))

    def add(self, cells: Array, fish: Array, stock: gadget.Stock, grid: gadget.LengthGrid) -> None:
        """Add fish on `grid` to the cells of one area group."""
        if (stock, grid) not in self._matrices:
            counts = [[ages.count(age) for age in stock.ages] for ages in self.ages.members]
            self._matrices[stock, grid] = np.array(counts, float), membership(grid, self.lengths)
        by_age, by_length = self._matrices[stock, grid]
        if not is_finer(self.lengths, grid):
            cells += by_age @ fish @ by_length
            return
        # For groups finer than the stock's, Gadget divides a cell again after each age it adds.
        spread, divided = fish @ by_length, dividers(grid, self.lengths)
        for group, ages in enumerate(self.ages.members):
            for age in filter(stock.ages.__contains__, ages):
                cells[:, group] = (cells[:, group] + spread[:, age - stock.min_age]) * divided
