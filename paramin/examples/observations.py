"""Synthetic landings and likelihood data, drawn from one run of a Gadget model."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from paramin.examples.recipe import Haul, Sampling, random_for
from paramin_core.gadget import spec as gadget
from paramin_core.model import Model

Array = NDArray[np.float64]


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
    files = {}
    for x, parts in zip(model.spec.components, model.tables.parts, strict=True):
        if x.name in samplings:
            rows = _rows(spec, x, parts, samplings[x.name], random_for(x.name, seed))
            files[x.data.where.file] = "\n".join(rows) + "\n"  # type: ignore[attr-defined]
    return Draws(landings, files)


def _with_dates(spec: gadget.ModelSpec, component: Any, sampling: Sampling) -> gadget.Component:
    """The simulator samples the steps that have data, so give each of them a row."""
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
    if isinstance(component, gadget.Recaptures):
        return replace(component, tags=tuple(range(len(spec.tags))))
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


def _rows(
    spec: gadget.ModelSpec, x: Any, parts: Sequence[Any], sampling: Sampling, random: Generator
) -> Iterator[str]:
    columns, noise = _columns(spec, x), _NOISE.get(x.type, _multinomial)
    if getattr(x, "function", None) == "pearson":
        noise = _overdispersed
    is_tagged = isinstance(x, gadget.Recaptures)
    yield f"; Synthetic. {'tag ' * is_tagged}year step area {' '.join(columns)} value"
    for position, part in enumerate(parts):
        tag = [spec.tags[position].name] if is_tagged else []
        modelled = _modelled(x, part)
        for step, by_area in zip(part.steps.tolist(), modelled, strict=True):
            for area, expected in zip(x.areas.labels, by_area, strict=True):
                values = noise(expected, sampling, random)
                # A cell without a row counts as 0.
                for cell in np.argwhere(values > 0).tolist():
                    labels = [names[i] for names, i in zip(columns.values(), cell, strict=True)]
                    place = (*tag, *spec.time.date(step), area, *labels)
                    yield " ".join((*map(str, place), f"{values[tuple(cell)]:.6g}"))


def _columns(spec: gadget.ModelSpec, x: Any) -> dict[str, Sequence[str]]:
    if isinstance(x, gadget.SurveyIndices):
        return {"group": x.labels}
    if isinstance(x, gadget.StomachContent):
        return {"predator": x.predator_groups.labels, "prey": [g.label for g in x.prey_groups]}
    if isinstance(x, gadget.Recaptures):
        return {"length": x.lengths.labels}
    columns = {"age": x.ages.labels, "length": x.lengths.labels}
    if isinstance(x, gadget.StockDistribution):
        return {"stock": [spec.stocks[stock].name for stock in x.stocks], **columns}
    return columns


def _modelled(x: Any, part: Any) -> Array:
    """[sample, area group, labels...]"""
    shape = part.observed.shape
    if isinstance(x, gadget.SurveyIndices):
        return part.table.modelled.T.reshape(shape)
    cells = part.table.comparison.history.reshape(*shape[:-1], -1)[..., : shape[-1]]
    return cells[:, :, 0] if isinstance(x, gadget.Recaptures) else cells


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


def _poisson(expected: Array, _: Sampling, random: Generator) -> Array:
    return random.poisson(expected).astype(float)


_NOISE: dict[str, Callable[[Array, Sampling, Generator], Array]] = {
    "surveyindices": _lognormal,
    "stomachcontent": _dirichlet,
    "recaptures": _poisson,
}
