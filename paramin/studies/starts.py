"""Repeats a fit from other starts, to see whether its optimum is the only one."""

import math
from collections.abc import Sequence

import numpy as np

from paramin.errors import InputError
from paramin.objective import Floats, Parameters
from paramin.studies.batch import Batch
from paramin.studies.findings import Findings, Table, table
from paramin.studies.refits import refit_base
from paramin.studies.setup import Setup
from paramin.studies.tasks import Outcome, Task, usable
from paramin.wording import listed

#: Fits have reached one optimum if their scores differ by less than this share,
SAME_SCORE = 1e-4
#: and are said to end apart if a parameter differs by more than this share of its range.
SAME_POINT = 1e-2
#: A positive range wider than this factor is sampled on a log scale.
_WIDE = 100
#: A jitter is at least this share of what it would be for a value as large as the range.
_NEAR_ZERO = 1e-2
_SHOWN = 10


def check_random(setup: Setup) -> None:
    given = setup.parameters
    if len(unbounded := np.flatnonzero(given.free & ~np.isfinite(given.upper - given.lower))):
        raise InputError(f"--random needs finite bounds, and {given.names[unbounded[0]]} has none")


def starts(batch: Batch, setup: Setup, count: int, jitter: float | None) -> Findings:
    """Without `jitter`, the starts are drawn from anywhere within the bounds."""
    base = refit_base(batch, setup, count)
    tasks = []
    for name in (f"start {number}" for number in range(1, count + 1)):
        given, random = setup.parameters, batch.random(name)
        point = jittered(given, jitter, random) if jitter else anywhere(given, random)
        tasks.append(Task(name, setup.at(point)))
    fits = sorted(usable([base, *batch.run(tasks)]), key=lambda outcome: outcome.total)
    optima = distinct_optima(fits)
    spread = _spread(setup.parameters, fits, optima[0])
    files: dict[str, Table | str] = {
        "starts.csv": table(
            "fit optimum score",
            ((o.name, n, o.total) for n, same in enumerate(optima, 1) for o in same),
        ),
        "optima.csv": (distinct := _optima_table(optima)),
        "spread.csv": spread,
    }
    at_best, overall = map(spread.columns.index, ("spread_at_best", "spread"))
    widest = sorted(spread.rows, key=lambda row: -float(row[overall]))[:_SHOWN]
    shown = Table(spread.columns, widest, "The parameters that vary most among the fits:")
    findings = Findings(files, [distinct, shown], result=fits[0].name)
    if base not in optima[0]:
        findings.warnings.append(f"{fits[0].name!r} found a better optimum than the fitted run's")
    if loose := [str(row[0]) for row in spread.rows if float(row[at_best]) > SAME_POINT]:
        findings.summary.append(
            f"Fits with the best score end apart in {listed(loose, _SHOWN)}: "
            "the data do not determine these."
        )
    return findings


def jittered(given: Parameters, jitter: float, random: np.random.Generator) -> Floats:
    """Each free value moves by a normal share of itself, and is reflected at its bounds."""
    free = given.free
    values, lower, upper = given.values[free], given.lower[free], given.upper[free]
    size = np.maximum(np.abs(values), _NEAR_ZERO * np.minimum(upper - lower, 1.0))
    moved = values + jitter * size * random.standard_normal(len(values))
    moved = np.where(moved < lower, 2 * lower - moved, moved)
    moved = np.where(moved > upper, 2 * upper - moved, moved)
    return given.points(np.clip(moved, lower, upper)[np.newaxis])[0]


def anywhere(given: Parameters, random: np.random.Generator) -> Floats:
    lower, upper = given.lower[given.free], given.upper[given.free]
    shares = random.random(len(lower))
    values = lower + shares * (upper - lower)
    wide = (lower > 0) & (upper > _WIDE * lower)
    # A lower bound such as 1e-15 only stands for zero, and would draw every start towards it.
    least = np.maximum(lower, np.minimum(given.values[given.free], upper / _WIDE) / 10)[wide]
    # NumPy's powers differ between processors, and a resumed study must find the same starts.
    values[wide] = least * list(map(math.pow, upper[wide] / least, shares[wide]))
    return given.points(np.clip(values, lower, upper)[np.newaxis])[0]


def distinct_optima(ascending: Sequence[Outcome]) -> list[list[Outcome]]:
    optima: list[list[Outcome]] = []
    for fit in ascending:
        if optima and np.isclose(fit.total, optima[-1][0].total, rtol=SAME_SCORE, atol=1e-10):
            optima[-1].append(fit)
        else:
            optima.append([fit])
    return optima


def _optima_table(optima: Sequence[Sequence[Outcome]]) -> Table:
    best = optima[0][0].total
    rows = [
        (number, same[0].total, same[0].total - best, len(same), same[0].name)
        for number, same in enumerate(optima, 1)
    ]
    return table("optimum score above_best fits best_fit", rows, "The distinct optima:")


def _spread(given: Parameters, fits: Sequence[Outcome], best: Sequence[Outcome]) -> Table:
    points, at_best = (np.array([fit.point for fit in some]) for some in (fits, best))
    rows = []
    for index in np.flatnonzero(given.free):
        values, span = points[:, index], given.upper[index] - given.lower[index]
        span = (span if np.isfinite(span) else np.abs(values).max()) or 1.0
        shares = np.ptp(at_best[:, index]) / span, np.ptp(values) / span
        deviation = values.std(ddof=1) if len(values) > 1 else np.nan
        extremes = values.min(), np.median(values), values.max()
        rows.append((given.names[index], values[0], *extremes, deviation, *shares))
    return table("parameter best least median greatest sd spread_at_best spread", rows)
