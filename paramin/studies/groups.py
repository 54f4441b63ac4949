"""Which components are reweighted, in which groups, and with how many degrees of freedom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from paramin.errors import InputError
from paramin.objective import Component, Floats
from paramin.studies.setup import Setup, matching, matching_any

SURVEY = "surveyindices"
#: Landings drive the model, so their weight says how closely it must take them.
_LANDINGS = "catchinkilos"
#: The kind of every component of an objective that does not tell its data apart.
_ANY_KIND = Component("").kind


@dataclass(frozen=True)
class Groups:
    #: The components of each group.
    members: Mapping[str, list[int]]
    #: By component.
    degrees_of_freedom: Floats
    least_variance: Floats
    warnings: Sequence[str]

    @property
    def reweighted(self) -> list[int]:
        return [index for members in self.members.values() for index in members]


def form_groups(
    setup: Setup,
    named: Sequence[tuple[str, Sequence[str]]] = (),
    given_df: Sequence[tuple[str, float]] = (),
    variance_floor: float | None = None,
) -> Groups:
    """A component that no group names is a group of its own."""
    names, components = setup.component_names, setup.components
    df = np.array([component.observations for component in components], dtype=float)
    asked: set[int] = set()
    for pattern, count in given_df:
        found = _reweightable(setup, matching(pattern, names, "component", "--df"), "--df")
        df[found] = count
        asked.update(found)
    group_of = _named_groups(setup, named)
    warnings = []
    for index, component in enumerate(components):
        if _keeps_weight(component):
            continue
        if index in group_of and not df[index]:
            raise InputError(f"--group: {component.name} has no observations: give it a --df")
        if index in group_of or index in asked or (df[index] and not component.can_be_negative):
            if index not in group_of and component.name in dict(named):
                raise InputError(f"--group {component.name}: a component outside it has that name")
            group_of.setdefault(index, component.name)
        else:
            why = "its score can be negative" if df[index] else "it has no observations to count"
            warnings.append(f"{component.name} keeps its weight, since {why}; --df overrules that")
    if not group_of:
        raise InputError("\n".join(["no component can be reweighted", *warnings]))
    members: dict[str, list[int]] = {}
    for index in sorted(group_of):
        members.setdefault(group_of[index], []).append(index)
    floored = [i for i in group_of if components[i].kind in (SURVEY, _ANY_KIND)]
    if variance_floor and not floored:
        warnings.append("--variance-floor has no effect, since no survey index is reweighted")
    least_variance = np.zeros(len(names))
    least_variance[floored] = variance_floor or 0.0
    return Groups(members, df, least_variance, warnings)


def _named_groups(setup: Setup, named: Sequence[tuple[str, Sequence[str]]]) -> dict[int, str]:
    group_of: dict[int, str] = {}
    names = setup.component_names
    for group, patterns in named:
        where = f"--group {group}"
        if group in group_of.values():
            raise InputError(f"{where} is given twice")
        for pattern in patterns:
            found = matching_any([pattern], names, "component", where)
            for index in _reweightable(setup, found, where):
                if group_of.setdefault(index, group) != group:
                    raise InputError(f"{where}: {names[index]} is already in {group_of[index]}")
    return group_of


def _reweightable(setup: Setup, indices: Sequence[int], where: str) -> list[int]:
    if kept := [index for index in indices if not _keeps_weight(setup.components[index])]:
        return kept
    component = setup.components[indices[0]]
    why = f"its type is {component.kind}" if component.weight else "its weight is 0 (see --weight)"
    raise InputError(f"{where}: {component.name} is not reweighted, since {why}")


def _keeps_weight(component: Component) -> bool:
    return component.is_penalty or component.kind == _LANDINGS or not component.weight
