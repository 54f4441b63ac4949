"""Synthetic landings and likelihood data, drawn from one run of a Gadget model."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from paramin.examples.recipe import Haul, Sampling, random_for
from paramin_core.gadget import spec as gadget
from paramin_core.model import Model
from paramin_core.outputs.cubes import Array, Cube
from paramin_core.outputs.fitted import fitted_cubes


@dataclass(frozen=True)
class Draws:
    landings: dict[Haul, float]
    files: dict[str, str]


def draw(
    spec: gadget.ModelSpec, point: Array, samplings: Mapping[str, Sampling], seed: int
) -> Draws:
    components = (
        _with_dates(spec, x, samplings[x.name]) if x.name in samplings else x
        for x in spec.components
    )
    model = Model(replace(spec, components=tuple(components)))
    landings = _run(model, point)
    files = {
        f"data/{x.name}": _data_file(model, index, samplings[x.name], seed)
        for index, x in enumerate(spec.components)
        if x.name in samplings
    }
    return Draws(landings, files)


def _data_file(model: Model, index: int, sampling: Sampling, seed: int) -> str:
    component, cubes = model.spec.components[index], fitted_cubes(model, index)
    is_pearson = getattr(component, "function", None) == "pearson"
    law = _overdispersed if is_pearson else _NOISE.get(component.type, _multinomial)
    noise = partial(law, sampling=sampling, random=random_for(component.name, seed))
    heading = " ".join(("; Synthetic.", *cubes[0].keys, "year step", *cubes[0].axes, "value"))
    rows = (row for cube in cubes for row in _rows(model.spec.time, cube, noise))
    return "\n".join((heading, *rows)) + "\n"


def _with_dates(spec: gadget.ModelSpec, component: Any, sampling: Sampling) -> gadget.Component:
    """The simulator samples the steps that have data, so give each of them a row."""
    if isinstance(component, gadget.Recaptures):  # These are sampled on every step.
        return replace(component, tags=tuple(range(len(spec.tags))))
    steps = np.array([spec.time.index(*date) for date in sampling.dates], dtype=np.int64)
    empty, zeros = component.data, np.zeros_like(steps)
    rows = replace(
        empty,
        step=steps,
        area=zeros,
        line=zeros,
        labels=np.zeros((len(steps), empty.labels.shape[1]), dtype=np.int64),
        values=np.ones((len(steps), empty.values.shape[1])),
    )
    return replace(component, data=rows)


def _run(model: Model, point: Array) -> dict[Haul, float]:
    spec, landings = model.spec, defaultdict[Haul, float](float)
    for moment in model.walk(point):
        if moment.at_start:
            continue
        for (predator, _, area), feeding in model.tables.named.feedings.items():
            if predator >= len(spec.stocks):
                fleet = spec.fleets[predator - len(spec.stocks)].name
                haul = (fleet, *spec.time.date(moment.step), spec.areas.numbers[area])
                landings[haul] += float(feeding.eaten.sum())
    return dict(landings)


def _rows(time: gadget.Time, cube: Cube, noise: Callable[[Array], Array]) -> Iterator[str]:
    areas, *columns = cube.axes.values()
    for step, by_area in zip(cube.steps.tolist(), cube.values["modelled"], strict=True):
        for area, expected in zip(areas, by_area, strict=True):
            values = noise(expected)
            # A cell without a row counts as 0.
            for cell in np.argwhere(values > 0).tolist():
                labels = [names[i] for names, i in zip(columns, cell, strict=True)]
                place = (*cube.keys.values(), *time.date(step), area, *labels)
                yield " ".join((*map(str, place), f"{values[tuple(cell)]:.6g}"))


def _multinomial(expected: Array, sampling: Sampling, random: Generator) -> Array:
    shares = expected.ravel() / expected.sum()
    return random.multinomial(int(sampling.size), shares).reshape(expected.shape).astype(float)


def _overdispersed(expected: Array, sampling: Sampling, random: Generator) -> Array:
    """Absolute numbers, raised from a sample. Their variance is proportional to their mean."""
    return (random.poisson(expected / sampling.size) * sampling.size).astype(float)


def _lognormal(expected: Array, sampling: Sampling, random: Generator) -> Array:
    return expected * random.lognormal(np.log(sampling.catchability), sampling.cv, expected.shape)


def _dirichlet(expected: Array, sampling: Sampling, random: Generator) -> Array:
    """Shares of prey, for each group of predators that has eaten any."""
    amounts = random.gamma(sampling.size * expected)
    whole = amounts.sum(axis=-1, keepdims=True)
    return (amounts / np.where(whole > 0, whole, 1)).round(5)


def _poisson(expected: Array, sampling: Sampling, random: Generator) -> Array:
    return random.poisson(expected).astype(float)


_NOISE: dict[str, Callable[..., Array]] = {
    "surveyindices": _lognormal,
    "stomachcontent": _dirichlet,
    "recaptures": _poisson,
}
