"""What the age-structured models share: a point goes in, and scores and tables come out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numba import types
from numpy.typing import NDArray

from paramin_core.age.data import DataSet, Parameter
from paramin_core.age.scores import Comparison
from paramin_core.native.cache import compiled
from paramin_core.native.table import Floats, Floats2, Ints2, Linked, Table


@dataclass(frozen=True, eq=False)
class AgeSpec:
    stock: str
    years: range
    ages: range  # the last is a plus group
    maturity: Floats  # by age
    parameters: dict[str, tuple[Parameter, ...]]  # in groups, which the kernel sees as arrays
    datasets: tuple[DataSet, ...]


Spec = TypeVar("Spec", bound=AgeSpec)


@dataclass(frozen=True)
class Modelled:
    """An array that the kernel fills, and the labels along each of its axes."""

    values: NDArray[np.float64]
    axes: dict[str, Sequence[int]]

    def cells(self, data: DataSet) -> NDArray[np.int64]:
        places = [np.searchsorted(labels, data.labels[name]) for name, labels in self.axes.items()]
        return np.atleast_1d(np.ravel_multi_index(places, self.values.shape))


@cache
def load_kernel(entry: Callable[..., None]) -> Callable[..., None]:
    rows = types.Array(types.float64, 2, "C")
    sources = ("age/scores.py", entry.__module__.partition(".")[2].replace(".", "/") + ".py")
    return compiled(entry, (types.int64, rows, rows, rows), sources, "a few seconds")


class AgeModel(Generic[Spec]):
    """After an evaluation, the model's arrays hold the fish of its last point."""

    #: Takes the address of the model's table, points, and rows for scores and residuals.
    entry: Callable[..., None]

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.parameters = [parameter for group in spec.parameters.values() for parameter in group]
        self._point = np.zeros(len(self.parameters))
        ends = np.cumsum([len(group) for group in spec.parameters.values()])
        self.groups = dict(zip(spec.parameters, np.split(self._point, ends[:-1]), strict=True))
        self._comparisons: list[Comparison] = []
        self._linked = Linked(self._build())

    def __reduce__(self) -> tuple[Any, ...]:
        """Tables hold addresses, so another process builds its own."""
        return type(self), (self.spec,)

    def prepare(self) -> None:
        load_kernel(self.entry)

    def with_data(self, datasets: Iterable[DataSet]) -> Self:
        return type(self)(replace(self.spec, datasets=tuple(datasets)))

    def evaluate(self, points: Floats2) -> tuple[Floats2, Floats2]:
        """Unweighted scores and residuals, a row for each point."""
        points = np.require(points, np.float64, ["C", "W"])
        if points.ndim != 2 or points.shape[1] != len(self._point):
            raise ValueError(f"expected rows of {len(self._point)} values")
        scores = np.empty((len(points), len(self._comparisons)))
        residuals = np.empty((len(points), sum(len(c.cells) for c in self._comparisons)))
        load_kernel(self.entry)(self._linked.address, points, scores, residuals)
        return scores, residuals

    def run(self, point: Floats) -> None:
        self.evaluate(point[np.newaxis])

    def expected(self, point: Floats) -> list[Floats]:
        """The model's value for each observation, by data set."""
        self.run(point)
        return [comparison.modelled[comparison.cells] for comparison in self._comparisons]

    def at_age(self, point: Floats) -> tuple[Ints2, dict[str, Floats2]]:
        """The year and step of each time step, and `number`, `mean_weight`... at its start."""
        raise NotImplementedError

    def selectivities(self, point: Floats) -> dict[str, Floats]:
        """By gear and age."""
        raise NotImplementedError

    def yearly(self, point: Floats) -> dict[str, Floats]:
        """Biomass, spawning biomass, recruitment, catch and fishing mortality in each year."""
        raise NotImplementedError

    def _build(self) -> Table:
        """The kernel's table. It reads the point through `groups`."""
        raise NotImplementedError

    def _compare(self, modelled: dict[str, Modelled]) -> list[Comparison]:
        """Set each data set beside the array of its name."""
        self._comparisons = [
            Comparison(
                likelihood=data.likelihood,
                modelled=modelled[data.name].values.reshape(-1),
                cells=modelled[data.name].cells(data),
                observed=np.ascontiguousarray(data.observed),
                spread=np.ascontiguousarray(data.spread),
                constant=data.constant,
            )
            for data in self.spec.datasets
        ]
        return self._comparisons
