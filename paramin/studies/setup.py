"""What one fit starts from, and the changes that users ask for by name."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from typing import Literal

import numpy as np

from paramin.errors import InputError
from paramin.objective import Component, Floats, Objective, Parameters
from paramin.wording import listed


@dataclass(frozen=True)
class Change:
    action: Literal["fix", "free", "weight"]
    pattern: str
    #: The weight, or the value to fix at. None fixes a parameter where it is.
    value: float | None
    #: The option, or the place in a file, that asked for it.
    where: str


@dataclass(frozen=True)
class Setup:
    """A start, bounds, free flags and weights. Many setups can share one objective."""

    parameters: Parameters
    components: tuple[Component, ...]

    @classmethod
    def of(cls, objective: Objective) -> "Setup":
        return cls(objective.parameters, objective.components)

    @property
    def weights(self) -> Floats:
        return np.array([component.weight for component in self.components], dtype=float)

    @property
    def component_names(self) -> tuple[str, ...]:
        return tuple(component.name for component in self.components)

    @property
    def data_sets(self) -> list[int]:
        """The components that count, and that are not penalties."""
        return [i for i, c in enumerate(self.components) if c.weight and not c.is_penalty]

    def at(self, point: Floats) -> "Setup":
        return replace(self, parameters=replace(self.parameters, values=point))

    def weighted(self, weights: Floats) -> "Setup":
        pairs = zip(self.components, weights.tolist(), strict=True)
        return replace(self, components=tuple(replace(c, weight=w) for c, w in pairs))

    def fixing(self, indices: Sequence[int], value: float | None = None) -> "Setup":
        values, free = self.parameters.values.copy(), self.parameters.free.copy()
        free[list(indices)] = False
        if value is not None:
            values[list(indices)] = value
        return replace(self, parameters=replace(self.parameters, values=values, free=free))

    def changed(self, changes: Iterable[Change]) -> "Setup":
        """Apply the changes in order, so that a later one overrules an earlier."""
        setup = self
        for change in changes:
            apply = {"fix": setup._fix, "free": setup._free, "weight": setup._weigh}[change.action]
            setup = apply(change)
        return setup

    def require_work(self, where: str) -> "Setup":
        if not self.parameters.free.any():
            raise InputError(f"{where}: no parameter is free, so there is nothing to fit")
        if not self.weights.any():
            raise InputError(f"{where}: every weight is zero, so there is nothing to fit")
        return self

    def require_within_bounds(self, index: int, value: float, where: str) -> None:
        given = self.parameters
        lower, upper = given.lower[index], given.upper[index]
        if not (lower <= value <= upper and math.isfinite(value)):
            raise InputError(
                f"{where}: expected {given.names[index]} within its bounds, "
                f"{lower:g} to {upper:g}, found {value:g}"
            )

    def _weigh(self, change: Change) -> "Setup":
        if change.value is None or not 0 <= change.value < math.inf:
            raise InputError(f"{change.where}: expected a weight of 0 or more, not {change.value}")
        indices = matching(change.pattern, self.component_names, "component", change.where)
        weights = self.weights
        weights[indices] = change.value
        return self.weighted(weights)

    def _fix(self, change: Change) -> "Setup":
        indices = matching(change.pattern, self.parameters.names, "parameter", change.where)
        if change.value is not None:
            for index in indices:
                self.require_within_bounds(index, change.value, change.where)
        return self.fixing(indices, change.value)

    def _free(self, change: Change) -> "Setup":
        given, free = self.parameters, self.parameters.free.copy()
        for index in matching(change.pattern, given.names, "parameter", change.where):
            self.require_within_bounds(index, given.values[index], change.where)
            free[index] = True
        return replace(self, parameters=replace(given, free=free))


def matching(pattern: str, names: Sequence[str], noun: str, where: str) -> list[int]:
    """The position of a name, or of all that match a shell pattern in any letter case."""
    if pattern in names:
        return [names.index(pattern)]
    folded = pattern.lower()
    found = [i for i, name in enumerate(names) if fnmatchcase(name.lower(), folded)]
    if found:
        return found
    by_key = {name.lower(): name for name in names}
    if near := get_close_matches(folded, by_key, 1):
        hint = f"did you mean {by_key[near[0]]!r}?"
    else:
        hint = f"there are {listed(names, 12)}"
    raise InputError(f"{where}: no {noun} matches {pattern!r} ({hint})")


def matching_any(patterns: Iterable[str], names: Sequence[str], noun: str, where: str) -> list[int]:
    return sorted({i for pattern in patterns for i in matching(pattern, names, noun, where)})


def carried_over(fitted: Setup, original: Objective, variant: Objective) -> Setup:
    """The fitted setup for a variant of the model. What the variant's own files alter stays."""
    old, own = original.parameters, variant.parameters
    values, free = own.values.copy(), own.free.copy()
    position = {name: index for index, name in enumerate(old.names)}
    for new, name in enumerate(own.names):
        if (index := position.get(name)) is None:
            continue
        if own.free[new] == old.free[index]:
            free[new] = fitted.parameters.free[index]
            if free[new] or own.values[new] == old.values[index]:
                values[new] = fitted.parameters.values[index]
    values[free] = np.clip(values, own.lower, own.upper)[free]
    pairs = zip(original.components, fitted.components, strict=True)
    weights = {(before.name, before.weight): after.weight for before, after in pairs}
    return Setup(replace(own, values=values, free=free), variant.components).weighted(
        np.array([weights.get((c.name, c.weight), c.weight) for c in variant.components])
    )
