"""The best score, by component, at each of several fixed values of one parameter."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from paramin.studies.batch import Batch
from paramin.studies.findings import Findings, Table, table
from paramin.studies.refits import refit_base
from paramin.studies.setup import Setup
from paramin.studies.starts import SAME_SCORE
from paramin.studies.tasks import Outcome, Task

#: By default a profile goes this share of the fitted value to either side.
REACH = 0.3


def default_range(setup: Setup, index: int) -> tuple[float, float]:
    given = setup.parameters
    value, lower, upper = given.values[index], given.lower[index], given.upper[index]
    reach = REACH * max(abs(value), 0.01 * min(upper - lower, 100.0))
    return float(max(value - reach, lower)), float(min(value + reach, upper))


def profile(batch: Batch, setup: Setup, index: int, values: Sequence[float]) -> Findings:
    """Walk outwards from the optimum on both sides, each fit starting from the one before."""
    name, ordered = setup.parameters.names[index], sorted(set(values))
    base = refit_base(batch, setup, len(ordered))
    centre = setup.parameters.values[index]
    sides = [v for v in ordered if v < centre][::-1], [v for v in ordered if v >= centre]
    latest, fits, left = [base, base], [base], len(ordered)
    for pair in zip_longest(*sides):
        tasks = {
            side: Task(f"{name} = {value!r}", latest[side].setup.fixing([index], value))
            for side, value in enumerate(pair)
            if value is not None
        }
        left -= len(tasks)
        for side, outcome in zip(tasks, batch.run(list(tasks.values()), left), strict=True):
            if not outcome.problem:
                latest[side] = outcome
                fits.append(outcome)
    findings = _findings(setup, index, sorted(fits, key=lambda fit: fit.point[index]), base)
    lowest = min(fits, key=lambda fit: fit.total)
    if not np.isclose(lowest.total, base.total, rtol=SAME_SCORE, atol=1e-10):
        findings.warnings.append(f"{lowest.name!r} scores better than the fitted run")
    return findings


def _findings(setup: Setup, index: int, fits: Sequence[Outcome], base: Outcome) -> Findings:
    name, used = setup.parameters.names[index], np.flatnonzero(setup.weights)
    weights, names = setup.weights[used], [setup.component_names[i] for i in used]
    rises = [weights * (fit.scores[used] - base.scores[used]) for fit in fits]
    rows = [
        (fit.name, name, fit.point[index], *cells)
        for fit, rise in zip(fits, rises, strict=True)
        for cells in zip(names, fit.scores[used], weights * fit.scores[used], rise, strict=True)
    ]
    shown = Table(
        [name, "score", "rise", *names],
        [
            (fit.point[index], fit.total, fit.total - base.total, *rise)
            for fit, rise in zip(fits, rises, strict=True)
        ],
        "The rise of the weighted score above the optimum, in all and by component:",
    )
    columns = "fit parameter value component score weighted rise"
    return Findings({"profile.csv": table(columns, rows)}, [shown])
