"""Which components are reweighted, in which groups, and with how many degrees of freedom."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from paramin.errors import InputError
from paramin.objective import Component, Floats
from paramin.studies.setup import Setup, matching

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
    has_given_df: set[int] = set()
    for pattern, count in given_df:
        found = _reweightable(setup, matching(pattern, names, "component", "--df"), "--df")
        df[found] = count
        has_given_df.update(found)
    group_of = _named_groups(setup, named)
    warnings = _group_the_rest(setup, group_of, df, has_given_df)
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
            found = matching(pattern, names, "component", where)
            for index in _reweightable(setup, found, where):
                if group_of.setdefault(index, group) != group:
                    raise InputError(f"{where}: {names[index]} is already in {group_of[index]}")
    return group_of


def _group_the_rest(
    setup: Setup, group_of: dict[int, str], df: Floats, has_given_df: Collection[int]
) -> list[str]:
    """Give each other component that can be reweighted a group. Returns warnings of the rest."""
    warnings, named = [], set(group_of.values())
    for index, component in enumerate(setup.components):
        name = component.name
        if index in group_of:
            if not df[index]:
                raise InputError(f"--group: {name} has no observations: give it a --df")
        elif _keeps_weight(component):
            continue
        elif index in has_given_df or (df[index] and not component.can_be_negative):
            if name in named:
                raise InputError(f"--group {name}: a component outside it has that name")
            group_of[index] = name
        else:
            why = "its score can be negative" if df[index] else "it has no observations to count"
            warnings.append(f"{name} keeps its weight, since {why}; --df overrules that")
    if not group_of:
        raise InputError("\n".join(["no component can be reweighted", *warnings]))
    return warnings


def _reweightable(setup: Setup, indices: Sequence[int], where: str) -> list[int]:
    if kept := [index for index in indices if not _keeps_weight(setup.components[index])]:
        return kept
    component = setup.components[indices[0]]
    why = f"its type is {component.kind}" if component.weight else "its weight is 0 (see --weight)"
    raise InputError(f"{where}: {component.name} is not reweighted, since {why}")


def _keeps_weight(component: Component) -> bool:
    return component.is_penalty or component.kind == _LANDINGS or not component.weight
