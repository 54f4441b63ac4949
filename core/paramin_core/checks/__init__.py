"""Warnings about a model that runs, but may not do what its author means."""

from paramin_core.checks import (
    data,
    grids,
    likelihood_bugs,
    population,
    process_bugs,
    tagging_bugs,
    variable_bugs,
)
from paramin_core.errors import Notice
from paramin_core.gadget.spec import ModelSpec

_STATIC = (data, grids, population, process_bugs, tagging_bugs, variable_bugs, likelihood_bugs)


def static_notices(spec: ModelSpec) -> tuple[Notice, ...]:
    """What reading found, and all that shows without a simulation. Cheap enough for every fit."""
    found = [notice for module in _STATIC for notice in module.notices(spec)]
    return tuple(dict.fromkeys([*spec.notices, *found]))
