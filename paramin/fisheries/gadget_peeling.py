"""A Gadget model that ends in an earlier year, and keeps every switch."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from paramin_core.gadget import spec as gadget

#: Nothing within these is dated.
_TIMELESS = (gadget.Constant, gadget.Switch, gadget.Operation, gadget.LengthGrid, gadget.Groups)


def ending_in(spec: gadget.ModelSpec, last_year: int) -> gadget.ModelSpec:
    """The run is cut, since later landings would still tell of the stock through understocking."""
    if last_year >= spec.time.last_year:
        return spec
    time = replace(spec.time, last_year=last_year, last_step=spec.time.steps_per_year)
    dated = ("areas", "stocks", "tags", "other_food", "fleets", "components")
    parts = {name: _cut(getattr(spec, name), time.step_count) for name in dated}
    return replace(spec, time=time, printers=(), **parts)


def _cut(part: Any, steps: int) -> Any:
    """A part of a model, and all within it, without what happens after so many steps."""
    if isinstance(part, tuple):
        return tuple(_cut(item, steps) for item in part)
    if not is_dataclass(part) or isinstance(part, (type, *_TIMELESS)):
        return part
    inner = {field.name: _cut(getattr(part, field.name), steps) for field in fields(part)}
    return replace(part, **inner | _shortened(part, steps))


def _shortened(part: Any, steps: int) -> dict[str, Any]:
    match part:
        case gadget.Rows():
            kept = part.step < steps
            return {n: getattr(part, n)[kept] for n in ("step", "area", "labels", "values", "line")}
        case gadget.TimeVariable():
            count = sum(step < steps for step in part.steps)
            return {"steps": part.steps[:count], "values": part.values[:count]}
        case gadget.Cohorts():
            normal = tuple(row for row in part.normal if row.step < steps)
            return {"normal": normal, "counted": tuple(x for x in part.counted if x.step < steps)}
        case gadget.Fleet() | gadget.OtherFood():
            return {"amounts": _before(part.amounts, steps)}
        case gadget.Growth():
            return {n: _before(getattr(part, n), steps) for n in ("length_table", "weight_table")}
        case gadget.MatrixMigration():
            return {"schedule": part.schedule[:steps]}
        case gadget.Areas():
            return {"temperature": part.temperature[:steps]}
        case gadget.Tagging():
            kept = part.release_step < steps
            names = ("release_step", "release_length", "release_number")
            # Components refer to an experiment, so one that has not begun releases no fish.
            nothing = np.array([steps - 1]), np.zeros(1, dtype=np.int64), np.zeros(1)
            own = [getattr(part, name)[kept] for name in names] if kept.any() else nothing
            return dict(zip(names, own, strict=True))
    return {}


def _before(by_step: Mapping[Any, gadget.Formula], steps: int) -> dict[Any, gadget.Formula]:
    return {key: value for key, value in by_step.items() if key[0] < steps}
