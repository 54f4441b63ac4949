"""Arrays with labelled axes, how a run fills them, and how they become columns."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramin_core.gadget.spec import Time
from paramin_core.model import Model
from paramin_core.native.maths import TINY
from paramin_core.native.table import Floats, Ints

Array = NDArray[np.float64]
#: A table: columns of one length, in order.
Columns = dict[str, NDArray[Any]]
#: The labels along each axis.
Axes = Mapping[str, Sequence[Any]]
Values = Mapping[str, Array]


@dataclass(frozen=True)
class Cube:
    steps: Ints
    axes: Axes
    values: Values  # each is [step, *axes], or broadcasts to that
    keys: Mapping[str, str] = field(default_factory=dict)  # whose values they are

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.steps), *map(len, self.axes.values()))

    def columns(self, time: Time) -> Columns:
        if not self.values:
            return {}
        years, steps_of_year = time.dates(self.steps)
        step, *places = np.indices(self.shape).reshape(len(self.shape), -1)
        columns = {name: _labels([key]).repeat(len(step)) for name, key in self.keys.items()}
        columns |= {"year": years[step], "step": steps_of_year[step]}
        for (name, labels), place in zip(self.axes.items(), places, strict=True):
            columns[name] = _labels(labels)[place]
        for name, values in self.values.items():
            columns[name] = np.broadcast_to(values, self.shape).flatten()
        return columns


def _labels(labels: Sequence[Any]) -> NDArray[Any]:
    """Names stay Python's own strings, which pandas then need not make anew for each row."""
    array = np.array(labels)
    return array.astype(object) if array.dtype.kind == "U" else array


@dataclass(frozen=True)
class Probe:
    """Reads the model's tables in the pauses of a run."""

    axes: Axes
    read: Callable[[int], Values | None]  # given the step; None leaves it out
    keys: Mapping[str, str] = field(default_factory=dict)
    at_start: bool = False
    steps: Container[int] | None = None  # None for all


def watch(model: Model, point: Floats, probes: Sequence[Probe]) -> list[Cube]:
    """Walk through a run. Afterwards the model's tables also hold every component's history."""
    readings: list[dict[int, Values]] = [{} for _ in probes]
    pairs = list(zip(probes, readings, strict=True))
    by_pause = {when: [x for x in pairs if x[0].at_start == when] for when in (True, False)}
    with np.errstate(all="ignore"):  # A point that overflows shows it in its numbers.
        for moment in model.walk(point):
            step = moment.step
            for probe, seen in by_pause[moment.at_start]:
                if (probe.steps is None or step in probe.steps) and (values := probe.read(step)):
                    seen[step] = {name: np.array(x) for name, x in values.items()}
    return [_cube(probe, seen) for probe, seen in pairs]


def _cube(probe: Probe, seen: Mapping[int, Values]) -> Cube:
    names = next(iter(seen.values()), {})
    values = {name: np.array([each[name] for each in seen.values()]) for name in names}
    return Cube(np.array(list(seen), dtype=np.int64), probe.axes, values, probe.keys)


def stacked(tables: Iterable[Columns]) -> Columns:
    parts = [table for table in tables if table]
    names = parts[0] if parts else ()
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def per(amount: Array, count: Array, otherwise: float = 0.0) -> Array:
    with np.errstate(all="ignore"):
        return np.where(abs(count) < TINY, otherwise, amount / count)
