"""A model, to evaluate, fit and reweight."""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from paramin.api.calling import call, option_words, parse, public_errors
from paramin.api.results import Result, Run, open_run, parameter_frame
from paramin.errors import InputError
from paramin.fisheries.added_components import Added, out_of_reach
from paramin.fisheries.frames import Frames
from paramin.loading import models
from paramin.parallel import launcher
from paramin.parallel.evaluator import Evaluator
from paramin.studies.setup import Setup, matching

PathLike = str | os.PathLike[str]


def load_model(
    model: PathLike,
    params: PathLike | None = None,
    *,
    main: PathLike | None = None,
    seed: int | None = None,
) -> "Model":
    """Read a model's folder, as the commands read MODEL, --params, --main and --seed."""
    loaded = Model(model, {"params": params, "main": main, "seed": seed}, ())
    for text in loaded._loaded.warnings:
        warnings.warn(text, stacklevel=2)
    return loaded


class Model:
    """Made by `load_model`. It never changes: `with_component` gives another."""

    def __init__(
        self, model: PathLike, options: dict[str, Any], added: tuple[Added | str, ...]
    ) -> None:
        args = parse("eval", model, option_words(options))
        args.add_component = list(added)
        with public_errors():
            self._loaded = models.load_model(args)
        # A notebook may change its folder between loading and fitting.
        found = self._loaded.absolute
        self._path, self._setup = found["model"], Setup.of(self._loaded.objective)
        self._options = options | {"params": found["params"], "main": found["main"]}
        pairs = zip(added, found["add_component"], strict=True)
        self._added = tuple(own if isinstance(own, Added) else text for own, text in pairs)

    def __repr__(self) -> str:
        free, count = self._setup.parameters.free.sum(), len(self._setup.components)
        return f"<paramin.Model {self._path}: {free} free parameters, {count} components>"

    @property
    def parameters(self) -> pd.DataFrame:
        """parameter, value, lower, upper, free."""
        return parameter_frame(self._setup.parameters)

    def with_component(self, function: Callable[[Any], Any] | str, weight: float = 1.0) -> "Model":
        """Add `function(tables)`, which gives a score or residuals. It may be 'FILE.py:NAME'."""
        if callable(function):
            name = getattr(function, "__name__", type(function).__name__).strip("<>")
            new: Added | str = Added(name, float(weight), function)
        else:
            new = f"{function}={weight}"
        return Model(self._path, self._options, (*self._added, new))

    def evaluate(self, values: Mapping[str, float] | None = None) -> Result:
        """Simulate once, at the parameter file's values except for those given by name."""
        objective, given = self._loaded.objective, self._setup.parameters
        point = given.values.copy()
        for name, value in () if values is None else values.items():
            if not isinstance(value, Real):
                raise InputError(f"evaluate: expected a number for {name}, found {value!r}")
            point[matching(str(name), given.names, "parameter", "evaluate")] = value
        scores = Evaluator().evaluate(objective, point[np.newaxis]).scores[0]
        names, weights = self._setup.component_names, self._setup.weights
        frames = Frames(objective, point)
        return Result(replace(given, values=point), names, weights, scores, lambda: frames)

    def fit(self, out: PathLike, **options: Any) -> Run:
        """`paramin fit` into the folder `out`, with its options as keywords."""
        return self._run("fit", out, options)

    def reweight(self, out: PathLike, **options: Any) -> Run:
        """`paramin reweight` into the folder `out`, with its options as keywords."""
        return self._run("reweight", out, options)

    def _run(self, command: str, out: PathLike, options: dict[str, Any]) -> Run:
        if "add_component" in options:
            raise InputError(f"{command}: add a component with the model's `with_component`")
        given = self._options | {"out": out, "add_component": self._added} | options
        args = parse(command, self._path, option_words(given))
        if (args.ranks or 1) == 1 or launcher.detect():
            args.add_component = list(self._added)
        elif local := [own for own in self._added if isinstance(own, Added)]:
            raise out_of_reach(local[0].name)
        call(args)
        return open_run(out)
