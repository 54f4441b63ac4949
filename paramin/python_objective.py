"""Objectives written in Python: a plain function of the point, or a name in a file."""

import hashlib
import sys
import types
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from paramin.errors import InputError, RunError, describe
from paramin.objective import Component, Evaluations, Floats, Objective, Parameters

#: By component: its score, or its residuals as an array.
_Terms = dict[str, float | Floats]


class FunctionObjective:
    """Wraps `function(point)`, which gets every parameter's value in one array.

    It returns a score, an array of residuals, or a mapping of names to either. One call at the
    start shows which, and stands as the evaluation of that point.
    """

    def __init__(self, function: Callable[[Floats], Any], parameters: Parameters) -> None:
        self.function = function
        self.parameters = parameters
        self._at_start = _as_terms(function(parameters.values.copy()))
        self._shape = _shape_of(self._at_start)
        self.components = tuple(
            Component(name, residual_count=count or 0, observations=count or 0)
            if count is not None
            else Component(name, can_be_negative=True)
            for name, count in self._shape.items()
        )

    def prepare(self) -> None:
        pass

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        scores = np.full((len(points), len(self.components)), np.inf)
        width = sum(component.residual_count for component in self.components)
        rows = np.full((len(points), width), np.inf) if residuals else None
        is_start = (points == self.parameters.values).all(axis=1)
        with np.errstate(all="ignore"):
            for index, point in enumerate(points):
                try:
                    terms = self._at_start if is_start[index] else self._terms(point)
                except (OverflowError, FloatingPointError):
                    continue
                values = [terms[name] for name in self._shape]
                scores[index] = [v if isinstance(v, float) else np.sum(v * v) for v in values]
                if rows is not None and width:
                    rows[index] = np.concatenate([v for v in values if not isinstance(v, float)])
        return Evaluations(scores, rows)

    def _terms(self, point: Floats) -> _Terms:
        terms = _as_terms(self.function(point.copy()))
        if (shape := _shape_of(terms)) != self._shape:
            if shape == {"score": None} and not np.isfinite(terms["score"]):
                raise FloatingPointError  # A bare NaN or infinity says that the point failed.
            raise RunError(
                f"the objective returned {_in_words(shape)}, "
                f"but {_in_words(self._shape)} at the start"
            )
        return terms


def _as_terms(result: Any) -> _Terms:
    if isinstance(result, Mapping) and result:
        return {str(name): _as_term(value) for name, value in result.items()}
    term = _as_term(result)
    return {"score" if isinstance(term, float) else "residuals": term}


def _as_term(value: Any) -> float | Floats:
    if isinstance(value, float):
        return value
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise RunError(
            f"the objective returned {value!r:.60}; expected a number, an array of residuals, "
            "or a mapping of names to either"
        )
    return array.astype(np.float64).ravel() if array.ndim else float(array)


def _shape_of(terms: _Terms) -> dict[str, int | None]:
    return {name: None if isinstance(term, float) else len(term) for name, term in terms.items()}


def _in_words(shape: dict[str, int | None]) -> str:
    return ", ".join(
        repr(name) if count is None else f"{name!r} of length {count}"
        for name, count in shape.items()
    )


class NameInFile:
    """Something that a Python file defines. It travels as text, so other ranks need no file."""

    def __init__(self, path: Path, name: str) -> None:
        try:
            self.source = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        self._shown, self._path, self._name = str(path), path.resolve(), name
        self.target = self._load()

    def __call__(self, point: Floats) -> Any:
        return self.target(point)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "target"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.target = self._load()

    def _load(self) -> Any:
        module = types.ModuleType(f"paramin_user_{hashlib.sha256(self.source).hexdigest()[:12]}")
        module.__file__ = str(self._path)
        sys.modules[module.__name__] = module
        if str(self._path.parent) not in sys.path:
            sys.path.insert(0, str(self._path.parent))
        try:
            exec(compile(self.source, self._shown, "exec", dont_inherit=True), vars(module))
        except SyntaxError as error:
            raise InputError(f"{error.filename}:{error.lineno}: {error.msg}") from error
        except (Exception, SystemExit) as error:
            raise InputError(describe(error)) from error
        if not hasattr(module, self._name):
            defined = ", ".join(
                name
                for name, value in vars(module).items()
                if getattr(value, "__module__", None) == module.__name__
            )
            raise InputError(
                f"{self._shown}: expected it to define {self._name!r}, found {defined or 'nothing'}"
            )
        return getattr(module, self._name)


class ObjectiveInFile:
    """A whole objective that a file defines, with the parameters that the user gave for it."""

    def __init__(self, named: NameInFile, parameters: Parameters) -> None:
        self._named = named
        self.parameters = parameters
        self.components = tuple(named.target.components)

    def prepare(self) -> None:
        if hasattr(self._named.target, "prepare"):
            self._named.target.prepare()

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        objective: Objective = self._named.target
        return objective.evaluate(points, residuals=residuals)
