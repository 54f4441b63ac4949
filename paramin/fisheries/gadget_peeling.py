"""A Gadget model that ends in an earlier year, and keeps every switch."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.gadget.spec.rebuilding import with_time


def ending_in(spec: gadget.ModelSpec, last_year: int) -> gadget.ModelSpec:
    """The run is cut, since later landings would still tell of the stock through understocking."""
    if last_year >= spec.time.last_year:
        return spec
    time = replace(spec.time, last_year=last_year, last_step=spec.time.steps_per_year)
    return with_time(spec, time, partial(_shortened, steps=time.step_count))


def _shortened(part: Any, steps: int) -> dict[str, Any]:
    """The fields of a part, without what happens after so many steps."""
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
