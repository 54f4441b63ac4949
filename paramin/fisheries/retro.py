"""Retrospective analysis: what the assessment would have said in earlier years (Mohn, 1999)."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from paramin.errors import InputError
from paramin.fisheries.fish_model import FishModel
from paramin.fisheries.stock_series import Key, StockSeries, stock_findings
from paramin.objective import Floats
from paramin.studies.batch import Batch
from paramin.studies.findings import Findings, relative_change, table
from paramin.studies.refits import BASE, refit_base
from paramin.studies.setup import Setup
from paramin.studies.tasks import Outcome, Task

#: A parameter is tried this share of the way to each bound, to see whether any data notice.
_REACH = 0.3
#: A relative change this small is rounding.
_NO_CHANGE = 1e-12


def check_peels(model: FishModel, last_year: int, peels: int) -> None:
    if last_year - peels <= model.years[0]:
        raise InputError(
            f"--peels {peels} would leave fewer than two years: the model starts in "
            f"{model.years[0]}, and its data end in {last_year}"
        )


def retro(batch: Batch, model: FishModel, setup: Setup, last_year: int, peels: int) -> Findings:
    base = refit_base(batch, setup, peels + 1)
    years = range(last_year - 1, last_year - peels - 1, -1)
    tasks = []
    for year in years:
        unseen = _unseen(batch, model.peeled(year), base.setup, f"the parameters of {year}")
        tasks.append(Task(f"to {year}", base.setup.fixing(unseen), partial(model.peeled, year)))
    fits = {y: fit for y, fit in zip(years, batch.run(tasks), strict=True) if not fit.problem}
    series, borrowed = {BASE: StockSeries.of(model, base.point)}, set[Key]()
    for year, fit in fits.items():
        batch.check_stop()
        peeled = model.peeled(year)
        series[fit.name] = own = StockSeries.of(peeled, fit.point)
        borrowed |= _borrowed(peeled, own, fit.point, base.setup, _fixed(base, fit), year)
        count = year - own.years.start + 1
        series[fit.name] = StockSeries(
            own.years[:count], {key: values[:count] for key, values in own.values.items()}
        )
    findings = _rho(series, {year: fit.name for year, fit in fits.items()})
    names = setup.parameters.names
    fixed = [(fit.name, names[index]) for fit in fits.values() for index in _fixed(base, fit)]
    findings.files["fixed.csv"] = table("fit parameter", fixed)
    counts = ", ".join(f"{len(_fixed(base, fit))} in {fit.name!r}" for fit in fits.values())
    findings.summary.append(f"Parameters that no data inform, and that were fixed: {counts}.")
    if noted := [" ".join(key) for key in series[BASE].leading_keys if key in borrowed]:
        findings.summary.append(
            "These depend on such a parameter, which keeps its value from the whole fit, so their "
            f"rho is too near zero: {', '.join(noted)}."
        )
    return findings.add(stock_findings(series))


def _fixed(base: Outcome, peel: Outcome) -> list[int]:
    lost = base.task.setup.parameters.free & ~peel.task.setup.parameters.free
    return np.flatnonzero(lost).tolist()


def _displaced(setup: Setup) -> list[Floats]:
    given = setup.parameters
    size = np.maximum(np.abs(given.values), 1.0)
    return [
        given.values + _REACH * np.clip(bound - given.values, -size, size)
        for bound in (given.lower, given.upper)
    ]


def _unseen(batch: Batch, peeled: FishModel, setup: Setup, name: str) -> list[int]:
    """The free parameters that move the score of no data set."""
    given, free = setup.parameters, np.flatnonzero(setup.parameters.free)
    points = np.tile(given.values, (1 + 2 * len(free), 1))
    for side, moved in enumerate(_displaced(setup)):
        points[1 + side + 2 * np.arange(len(free)), free] = moved[free]
    scores = batch.evaluate(name, points, peeled)[:, setup.data_sets]
    is_same = np.isclose(scores[1:], scores[0], rtol=_NO_CHANGE, atol=0)
    return free[is_same.reshape(len(free), -1).all(axis=1)].tolist()


def _borrowed(
    peeled: FishModel, own: StockSeries, point: Floats, base: Setup, fixed: Sequence[int], year: int
) -> set[Key]:
    """The quantities whose value in a peel's last year depends on a parameter that was fixed."""
    moved = point.copy()
    moved[list(fixed)] = _displaced(base)[1][list(fixed)]
    other = StockSeries.of(peeled, moved)
    return {k for k in own.keys if abs(relative_change(other.at(k, year), own.at(k, year))) > 0.01}


def _rho(series: Mapping[str, StockSeries], peels: Mapping[int, str]) -> Findings:
    base, rows, rhos = series[BASE], [], []
    for key in base.keys:
        pairs = {
            year: (series[fit].at(key, year), base.at(key, year)) for year, fit in peels.items()
        }
        rows += [(peels[y], *key, y, *pair, relative_change(*pair)) for y, pair in pairs.items()]
        changes = [c for pair in pairs.values() if np.isfinite(c := relative_change(*pair))]
        rhos.append((*key, len(changes), float(np.mean(changes)) if changes else np.nan))
    title = "Mohn's rho: the mean relative excess of each peel's last year over the whole fit:"
    rho = table("stock quantity peels rho", rhos, title)
    ends = table("fit stock quantity year peeled whole change", rows)
    return Findings({"rho.csv": rho, "retro.csv": ends}, [rho])
