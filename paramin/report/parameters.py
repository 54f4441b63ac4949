"""Where the parameters ended."""

import numpy as np
from pandas import DataFrame

from paramin.objective import parameters_on_bounds
from paramin.report.page import Gauge, Section, Table
from paramin.storage.record import FitRecord


def parameters_section(fit: FitRecord, intervals: DataFrame | None) -> Section:
    given, point = fit.parameters, fit.best.point
    on_bound = dict(parameters_on_bounds(given, point))
    known = {} if intervals is None else {row.parameter: row for row in intervals.itertuples()}
    rows = []
    for index in np.flatnonzero(given.free).tolist():
        name, lower, upper = given.names[index], given.lower[index], given.upper[index]
        places = (np.array([point[index], given.values[index]]) - lower) / (upper - lower)
        is_bounded = np.isfinite(upper - lower) and upper > lower
        gauge = Gauge(places[0], places[1].clip(0, 1), index in on_bound) if is_bounded else ""
        own = known.get(name)
        spread = (own.sd, own.lower, own.upper) if own else ("",) * (3 * bool(known))
        note = f"on its {on_bound[index]} bound" if index in on_bound else ""
        rows.append((name, point[index], *spread, given.values[index], lower, gauge, upper, note))
    spread_columns = ("Standard error", "Interval from", "to") if known else ()
    columns = ("Parameter", "Estimate", *spread_columns, "Start", "Lower", "", "Upper", "")
    caption = (
        "A dot is the estimate and a ring the start. A square is on a bound; those come first."
    )
    rows.sort(key=lambda row: not row[-1])
    blocks = [Table(f"Estimated ({len(rows)})", columns, rows, caption)]
    if fixed := [(given.names[i], point[i]) for i in np.flatnonzero(~given.free)]:
        blocks.append(Table(f"Fixed ({len(fixed)})", ("Parameter", "Value"), fixed, is_folded=True))
    return Section("Parameters", blocks)
