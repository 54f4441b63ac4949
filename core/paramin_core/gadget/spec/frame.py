"""Time, areas, length grids and the groupings that data refer to.

Throughout the package a `step` is an index into the run, from 0; a `step_of_year` counts from 1
as in the files; an `area` is an index into `Areas.numbers`; and an `age` is the age itself.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paramin_core.errors import Where
from paramin_core.gadget.spec.formulas import Formula

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

LENGTH_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Time:
    first_year: int
    first_step: int  # of the year, from 1
    last_year: int
    last_step: int
    step_lengths: tuple[float, ...]  # in months, one per step of the year, with a positive sum
    substeps: tuple[int, ...]  # one per step of the year, each at least 1
    where: Where

    @property
    def steps_per_year(self) -> int:
        return len(self.step_lengths)

    @property
    def step_count(self) -> int:
        years = self.last_year - self.first_year
        return years * self.steps_per_year + self.last_step - self.first_step + 1

    def index(self, year: int, step_of_year: int) -> int | None:
        """The step of the run, or None for a date outside it."""
        step = (year - self.first_year) * self.steps_per_year + step_of_year - self.first_step
        inside = 1 <= step_of_year <= self.steps_per_year and 0 <= step < self.step_count
        return step if inside else None

    def date(self, step: int) -> tuple[int, int]:
        """The year and the step of the year."""
        years, steps = divmod(step + self.first_step - 1, self.steps_per_year)
        return self.first_year + years, steps + 1

    def describe(self, step: int) -> str:
        return "{} step {}".format(*self.date(int(step)))

    def dates(self, steps: Indices) -> tuple[Indices, Indices]:
        years, of_year = np.divmod(steps + self.first_step - 1, self.steps_per_year)
        return self.first_year + years, of_year + 1

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)


@dataclass(frozen=True, eq=False)
class Areas:
    numbers: tuple[int, ...]  # as the files call them
    sizes: tuple[Formula, ...]  # never used by any process
    temperature: Floats  # [step, area], as Gadget stores it: its row-order bug is already applied
    where: Where


@dataclass(frozen=True, eq=False)
class LengthGrid:
    """At least one length group, with edges and mid-lengths rounded as Gadget rounds them."""

    edges: Floats  # increasing, one more than the groups
    mids: Floats
    dl: float  # 0 when the groups are uneven
    labels: tuple[str, ...]  # empty unless it comes from an aggregation file
    where: Where

    def __len__(self) -> int:
        return len(self.mids)

    @property
    def minimum(self) -> float:
        return float(self.edges[0])

    @property
    def maximum(self) -> float:
        return float(self.edges[-1])

    def group_of(self, length: float) -> int:
        """The group that holds a length, the top edge included; -1 off the grid."""
        if abs(length - self.maximum) < LENGTH_TOLERANCE:
            return len(self) - 1
        group = int(np.searchsorted(self.edges, length + LENGTH_TOLERANCE)) - 1
        return group if group < len(self) else -1


@dataclass(frozen=True)
class Groups:
    """An area or age aggregation file, with at least one label."""

    labels: tuple[str, ...]
    # Area indices (unknown areas are left out) or ages (any whole numbers). Repeats are kept.
    members: tuple[tuple[int, ...], ...]
    where: Where

    def __len__(self) -> int:
        return len(self.labels)


@dataclass(frozen=True, eq=False)
class Rows:
    """The kept rows of a data table, in file order and with repeats. There may be none."""

    step: Indices
    area: Indices  # into the component's area groups
    labels: Indices  # [row, label column]: the other label columns, in file order
    values: Floats  # [row, value column], all finite
    line: Indices
    where: Where

    def __len__(self) -> int:
        return len(self.step)

    @property
    def sampled_steps(self) -> Indices:
        """The steps that have rows, in order of first appearance."""
        return self.step[np.sort(np.unique(self.step, return_index=True)[1])]
