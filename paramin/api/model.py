"""A model, to evaluate, fit and reweight."""

import os
import warnings
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from paramin.api.calling import call, option_words, parse
from paramin.api.run import Run, open_run
from paramin.errors import InputError
from paramin.fisheries.added_components import Added, out_of_reach
from paramin.loading import models
from paramin.loading.brevity import in_brief
from paramin.loading.errors import public_errors
from paramin.loading.models import ModelOptions
from paramin.parallel import launcher
from paramin.results.result import Result, evaluated_at, parameter_frame
from paramin.studies.setup import matching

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
    for text in in_brief(loaded._loaded.warnings):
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
            self._loaded = models.load_model(ModelOptions.of(vars(args)))
        # These paths are absolute, since a notebook may change its folder before it fits.
        found = self._loaded.options
        self._path, self._added = found.model, tuple(found.add_component)
        self._options = options | {"params": found.params, "main": found.main}

    def __repr__(self) -> str:
        objective = self._loaded.objective
        free, count = objective.parameters.free.sum(), len(objective.components)
        return f"<paramin.Model {self._path}: {free} free parameters, {count} components>"

    @property
    def parameters(self) -> pd.DataFrame:
        """parameter, value, lower, upper, free."""
        return parameter_frame(self._loaded.objective.parameters)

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
        given = self._loaded.objective.parameters
        point = given.values.copy()
        for name, value in () if values is None else values.items():
            if not isinstance(value, Real):
                raise InputError(f"evaluate: expected a number for {name}, found {value!r}")
            point[matching(str(name), given.names, "parameter", "evaluate")] = value
        return evaluated_at(self._loaded.objective, point)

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
