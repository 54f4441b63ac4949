"""Writes a Gadget example: its files, then data drawn at the true parameters, then weights."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from paramin.examples.observations import draw
from paramin.examples.recipe import Parameter, Recipe
from paramin.objective import Floats
from paramin_core.gadget import spec as gadget
from paramin_core.gadget.parameters import COLUMNS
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
    _save(folder, {f"params.{x}": _parameter_file(recipe.parameters, x) for x in ("true", "start")})


def _truth(spec: gadget.ModelSpec, recipe: Recipe) -> Floats:
    return np.array([_rounded(recipe.parameters[switch.name].true) for switch in spec.switches])


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _weights(model: Model, truth: Floats) -> dict[str, float]:
    """One over the variance of an observation, as iterative reweighting would estimate it."""
    scores = model.evaluate(truth[np.newaxis])[0]
    return {
        x.name: _rounded(facts.observations / score)
        for x, facts, score in zip(model.spec.components, model.facts, scores, strict=True)
        if not facts.is_penalty
    }


def _parameter_file(parameters: Mapping[str, Parameter], column: str) -> str:
    rows = [COLUMNS]
    for name in sorted(parameters, key=_in_numeric_order):
        x = parameters[name]
        value, lower, upper = (f"{_rounded(v):g}" for v in (getattr(x, column), x.lower, x.upper))
        rows.append((name, value, lower, upper, str(int(x.is_free))))
    return "".join("\t".join(row) + "\n" for row in rows)


def _in_numeric_order(name: str) -> list[str]:
    return [part.zfill(4) if part.isdigit() else part for part in name.split(".")]


def _save(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
