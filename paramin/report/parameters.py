"""Where the parameters ended."""

import numpy as np

from paramin.objective import parameters_on_bounds
from paramin.report.page import Gauge, Section, Table
from paramin.report.uncertainty import Uncertainty
from paramin.storage.record import FitRecord


def parameters_section(fit: FitRecord, uncertainty: Uncertainty) -> Section:
    blocks, given = [_estimated(fit, uncertainty)], fit.parameters
    if fixed := [(given.names[i], fit.best.point[i]) for i in np.flatnonzero(~given.free)]:
        blocks.append(Table(f"Fixed ({len(fixed)})", ("Parameter", "Value"), fixed, is_folded=True))
    return Section("Parameters", blocks)


def _estimated(fit: FitRecord, uncertainty: Uncertainty) -> Table:
    given, point, intervals = fit.parameters, fit.best.point, uncertainty.parameters
    on_bound = dict(parameters_on_bounds(given, point))
    known = {} if intervals is None else {row.parameter: row for row in intervals.itertuples()}
    rows = []
    for index in sorted(np.flatnonzero(given.free).tolist(), key=lambda i: i not in on_bound):
        name, lower, upper = given.names[index], given.lower[index], given.upper[index]
        places = (np.array([point[index], given.values[index]]) - lower) / (upper - lower)
        is_bounded = np.isfinite(upper - lower) and upper > lower
        gauge = Gauge(places[0], places[1].clip(0, 1), index in on_bound) if is_bounded else ""
        own = known.get(name)
        spread = (own.sd, own.lower, own.upper) if own else ("",) * (3 * bool(known))
        note = "undetermined" if name in uncertainty.undetermined else ""
        note = f"{on_bound[index]} bound" if index in on_bound else note
        rows.append((name, point[index], *spread, given.values[index], lower, gauge, upper, note))
    spread_columns = ("SE", "From", "To") if known else ()
    columns = ("Parameter", "Estimate", *spread_columns, "Start", "Lower", "", "Upper", "")
    caption = "A dot is the estimate, a ring the start, and a square an estimate on a bound. "
    if known:
        caption += f"SE is the standard error. From and To are the {uncertainty.label.lower()}."
    else:
        caption += "`paramin uncertainty` adds standard errors and intervals."
    return Table(f"Estimated ({len(rows)})", columns, rows, caption)
