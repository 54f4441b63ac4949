"""Likelihood components that users write as Python functions of a model's tables."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from paramin.errors import InputError, describe
from paramin.fisheries.age_objective import AgeObjective
from paramin.fisheries.frames import Frames
from paramin.fisheries.gadget_fish import GadgetFish
from paramin.objective import Component, Evaluations, Floats, Objective, Parameters
from paramin.python_objective import FunctionObjective, NameInFile

_IN_FILE = re.compile(r"(.+\.py):(\w+)(?:=(.*))?", re.DOTALL)
#: What a run records in place of a file.
_SESSION = "(Python)"


@dataclass(frozen=True)
class Added:
    """`function(tables)` gives a score, or residuals whose squares are summed."""

    name: str
    weight: float
    function: Callable[[Any], Any]
    #: None for a function that only this process has.
    path: Path | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.weight < np.inf:
            raise InputError(f"{self.name}: expected a weight of 0 or more, found {self.weight}")

    def __str__(self) -> str:
        return f"{self.path.absolute() if self.path else _SESSION}:{self.name}={self.weight!r}"

    @classmethod
    def read(cls, text: str, find: Callable[[str], Path]) -> "Added":
        """From FILE.py:NAME, or FILE.py:NAME=WEIGHT."""
        if text.startswith(f"{_SESSION}:"):
            raise out_of_reach(text.split(":")[1].partition("=")[0])
        try:
            file, name, written = found.groups() if (found := _IN_FILE.fullmatch(text)) else []
            weight = float(written or 1)
        except ValueError:
            raise InputError(
                f"expected a component as FILE.py:NAME[=WEIGHT], found {text!r}"
            ) from None
        path = find(file)
        return cls(name, weight, NameInFile(path, name), path)

    @property
    def source(self) -> bytes:
        if isinstance(self.function, NameInFile):
            return self.function.source
        with suppress(OSError, TypeError):
            return inspect.getsource(self.function).encode()
        return b""


def out_of_reach(name: str) -> InputError:
    return InputError(
        f"the component {name!r} is a function of a Python session, which commands and `ranks` "
        "cannot reach. Put it in a file, and add it as 'FILE.py:NAME'"
    )


class _Functions:
    """Every added function at one point, from one simulation."""

    def __init__(self, base: Objective, added: Sequence[Added]) -> None:
        self.base, self.added, self.tables = base, tuple(added), set[str]()

    def __call__(self, point: Floats) -> Mapping[str, Any]:
        frames = Frames(self.base, point, self.tables)
        found = {each.name: each.function(frames) for each in self.added}
        self.tables = frames.used
        return found

    def __getstate__(self) -> dict[str, Any]:
        # Plain pickle sends a function by name, which fails for lambdas and closures.
        return vars(self) | {"added": cloudpickle.dumps(self.added)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, added=cloudpickle.loads(state["added"]))


class WithAdded:
    """Mixed into a kind of model, which it still is to every study and report."""

    parameters: Parameters
    components: tuple[Component, ...]

    def __init__(self, base: Any, extra: FunctionObjective) -> None:
        vars(self).update(vars(base))
        self._base, self._extra = base, extra
        self.components = (*base.components, *extra.components)

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        own = self._base.evaluate(points, residuals=residuals)
        # A user's function need not cope with the tables of a simulation that failed.
        is_sound = np.isfinite(own.scores).any(axis=1) | (not self._base.components)
        more = self._extra.evaluate(points[is_sound], residuals=residuals)

        def joined(first: Floats, second: Floats) -> Floats:
            full = np.full((len(points), second.shape[1]), np.inf)
            full[is_sound] = second
            return np.hstack([first, full])

        rows = None if more.residuals is None else joined(own.residuals, more.residuals)
        return Evaluations(joined(own.scores, more.scores), rows)

    def evaluate_into(self, points: Floats, residuals: Floats) -> Floats:
        """The model's own would leave the added components out."""
        found = self.evaluate(points, residuals=True)
        residuals[:] = found.residuals
        return found.scores

    def efforts(self, points: Floats) -> Floats:
        """Added components run the whole model at every point."""
        return np.ones(len(points))

    def _with(self, change: Any) -> Any:
        return type(self)(self._base._with(change), self._extra)


class _GadgetWithAdded(WithAdded, GadgetFish):
    pass


class _AgeWithAdded(WithAdded, AgeObjective):
    pass


def with_added(base: Objective, added: Sequence[Added]) -> tuple[Objective, dict[str, bytes]]:
    """The objective with these components after its own, and the inputs that a run should keep."""
    if not isinstance(base, GadgetFish | AgeObjective):
        raise InputError("components are added to models of fish: a function can return its own")
    names = [component.name.lower() for component in base.components]
    for each in added:
        if each.name.lower() in names:
            raise InputError(f"the model already has a component called {each.name!r}")
        names.append(each.name.lower())
    try:
        extra = FunctionObjective(_Functions(base, added), base.parameters)
    except Exception as error:
        raise InputError(f"an added component failed at the start: {describe(error)}") from error
    pairs = zip(extra.components, added, strict=True)
    extra.components = tuple(replace(c, weight=a.weight, kind="python") for c, a in pairs)
    # The data of a session's function are in no file, so its score at the start stands for them.
    scores = extra.evaluate(base.parameters.values[np.newaxis]).scores[0]
    inputs = {
        f"--add-component {each.name}": each.source
        + f"\n{each.weight!r} {0 if each.path else score:.10g}".encode()
        for each, score in zip(added, scores, strict=True)
    }
    kind = _GadgetWithAdded if isinstance(base, GadgetFish) else _AgeWithAdded
    return kind(base, extra), inputs
