"""Writes a Gadget example: its files, then data drawn at the true parameters, then weights."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from paramin.examples.observations import draw
from paramin.examples.parameter_files import START, TRUE, rounded, write_parameters
from paramin.examples.recipe import Recipe
from paramin.objective import Floats
from paramin_core.gadget import spec as gadget
from paramin_core.gadget.read import read_model
from paramin_core.model import Model


def write(
    folder: Path, name: str, *, seed: int, short: bool, template: str, **variant: object
) -> None:
    recipe = Recipe(template, {"example": name, "seed": seed, "short": short, "variant": variant})
    _save(folder, recipe.render())
    spec = read_model(folder)
    draws = draw(spec, _truth(spec, recipe), recipe.samplings, seed)

    recipe.landings = draws.landings
    _save(folder, recipe.render() | draws.files)
    spec = read_model(folder)
    recipe.weights = _weights(Model(spec), _truth(spec, recipe))

    _save(folder, recipe.render() | draws.files)
    write_parameters(folder / TRUE, _rows(recipe, "true"))
    write_parameters(folder / START, _rows(recipe, "start"))


def _truth(spec: gadget.ModelSpec, recipe: Recipe) -> Floats:
    return np.array([rounded(recipe.parameters[switch.name].true) for switch in spec.switches])


def _weights(model: Model, truth: Floats) -> dict[str, float]:
    """One over the variance of an observation, as iterative reweighting would estimate it."""
    scores = model.evaluate(truth[np.newaxis])[0]
    return {
        x.name: rounded(facts.observations / score)
        for x, facts, score in zip(model.spec.components, model.facts, scores, strict=True)
        if not facts.is_penalty
    }


def _rows(recipe: Recipe, column: str) -> Iterator[tuple[str, float, float, float, bool]]:
    for name in sorted(recipe.parameters, key=_in_numeric_order):
        x = recipe.parameters[name]
        yield name, rounded(getattr(x, column)), rounded(x.lower), rounded(x.upper), x.is_free


def _in_numeric_order(name: str) -> list[str]:
    return [part.zfill(4) if part.isdigit() else part for part in name.split(".")]


def _save(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
