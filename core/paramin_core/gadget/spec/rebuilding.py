"""A copy of a model with other dates."""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from paramin_core.gadget.spec.formulas import Constant, Operation, Switch
from paramin_core.gadget.spec.frame import Groups, LengthGrid, Time
from paramin_core.gadget.spec.model import ModelSpec

#: Given any part of a model, the fields that it is to have instead of its own.
Changes = Callable[[Any], Mapping[str, Any]]

_DATED = ("areas", "stocks", "tags", "other_food", "fleets", "components")
_TIMELESS = (Constant, Switch, Operation, LengthGrid, Groups)


def with_time(spec: ModelSpec, time: Time, changes: Changes) -> ModelSpec:
    """Each part that may be dated goes through `changes`, inner ones first. Printers go."""
    parts = {name: _rebuilt(getattr(spec, name), changes) for name in _DATED}
    return replace(spec, time=time, printers=(), **parts)


def _rebuilt(part: Any, changes: Changes) -> Any:
    if isinstance(part, tuple):
        return tuple(_rebuilt(item, changes) for item in part)
    if not is_dataclass(part) or isinstance(part, (type, *_TIMELESS)):
        return part
    inner = {field.name: _rebuilt(getattr(part, field.name), changes) for field in fields(part)}
    part = replace(part, **inner)
    return replace(part, **changed) if (changed := changes(part)) else part
