"""Several runs side by side."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from pandas import DataFrame, Series, concat

from paramin.objective import parameters_on_bounds
from paramin.report import biology
from paramin.report.canvas import Canvas
from paramin.report.convergence import improvements
from paramin.report.data.cells import DataSet, split
from paramin.report.fish import Fish
from paramin.report.page import Block, Finding, Plot, Section, Table, percent, score
from paramin.report.provenance import provenance_section
from paramin.report.quantities import TITLES, leading_stocks, trajectories
from paramin.report.scales import from_zero, log_scale
from paramin.report.style import DASHES, INK, styles
from paramin.report.subject import Subject
from paramin.report.verdict import convergence
from paramin.storage.record import FitRecord
from paramin.wording import listed

Looks = Mapping[str, dict[str, Any]]


def overview(subjects: Sequence[Subject]) -> Iterator[Block]:
    fits = _fits(subjects)
    weights = _by_run({name: (fit.component_names, fit.weights) for name, fit in fits.items()})
    inputs = DataFrame({subject.name: subject.run.record.inputs for subject in subjects})
    changed = [
        name
        for name in _differing(inputs)
        if not name.startswith(("--params ", "--opt ", "the fitted run"))
    ]
    reasons = [f"Files that differ: {listed(changed)}."] if changed else []
    reasons += [f"Weights that differ: {listed(names)}."] if (names := _differing(weights)) else []
    if reasons:
        yield Finding("warning", "The totals may not be comparable", " ".join(reasons))
    elif fits:
        best = min(fits, key=lambda name: fits[name].best.score)
        yield Finding("good", "The same model, data and weights", f"{best} has the lowest score.")
    rows = []
    for subject in subjects:
        fit, record = subject.run.fit, subject.run.record
        rows.append((subject.name, record.command, record.state, record.evaluations, *_facts(fit)))
    of_fit = ("Verdict", "Score", "Estimated", "On a bound")
    yield Table("Runs", ("Run", "Command", "State", "Evaluations", *of_fit), rows)


def _facts(fit: FitRecord | None) -> tuple[object, ...]:
    if fit is None:
        return "No fit yet", "", "", ""
    on_bound = len(parameters_on_bounds(fit.parameters, fit.best.point))
    return convergence(fit).headline, score(fit.best.score), fit.parameters.free.sum(), on_bound


def comparison_sections(subjects: Sequence[Subject]) -> list[Section]:
    looks, fits = styles([subject.name for subject in subjects]), _fits(subjects)
    for look, dashes in zip(looks.values(), cycle(DASHES)):
        look["ls"] = dashes  # Runs often agree, and a solid line would hide those before it.
    fishes = {subject.name: subject.fish for subject in subjects if subject.fish}
    return [
        Section("Stock", list(_stock(fishes, looks))),
        Section("Growth and selection", list(_biology(fishes, looks))),
        Section("Surveys", list(_surveys(fishes, looks))),
        Section("Scores", [*_convergence(subjects, looks), _components(fits)] if fits else []),
        Section("Parameters", [_parameters(fits)] if fits else []),
        Section("Reproduce", [provenance_section(subject, subject.name) for subject in subjects]),
    ]


def _fits(subjects: Sequence[Subject]) -> dict[str, FitRecord]:
    return {subject.name: fit for subject in subjects if (fit := subject.run.fit)}


def _by_run(columns: Mapping[str, tuple[Sequence[str], Any]]) -> DataFrame:
    order = list(dict.fromkeys(name for names, _ in columns.values() for name in names))
    own = {run: dict(zip(names, values, strict=True)) for run, (names, values) in columns.items()}
    return DataFrame(own, index=order)


def _differing(frame: DataFrame) -> list[str]:
    return list(frame.index[frame.nunique(axis=1, dropna=False) > 1])


def _components(fits: Mapping[str, FitRecord]) -> Table:
    scores = _by_run({name: (fit.component_names, fit.best.scores) for name, fit in fits.items()})
    weights = _by_run({name: (fit.component_names, fit.weights) for name, fit in fits.items()})
    columns = ["Component", *fits]
    if _differing(weights):
        scores = concat([scores, weights], axis=1)
        columns += [f"Weight in {name}" for name in fits]
    return Table("Unweighted scores", columns, list(scores.itertuples()))


def _parameters(fits: Mapping[str, FitRecord]) -> Table:
    values = _by_run({name: (fit.parameters.names, fit.best.point) for name, fit in fits.items()})
    free = _by_run({name: (x.parameters.names, x.parameters.free) for name, x in fits.items()})
    values = values[free.eq(True).any(axis=1) | values.index.isin(_differing(values))]
    spread = (values.max(axis=1) - values.min(axis=1)) / values.abs().max(axis=1)
    spread = spread.where(values.count(axis=1) > 1).sort_values(ascending=False, kind="stable")
    rows = [(name, *values.loc[name], percent(share)) for name, share in spread.items()]
    caption = (
        "Those that were estimated or that differ. "
        "The spread is their range, as a share of the largest."
    )
    return Table("Values", ["Parameter", *fits, "Spread"], rows, caption)


def _convergence(subjects: Sequence[Subject], looks: Looks) -> Iterator[Plot]:
    canvas, lines = Canvas(1, 2.2, least_columns=1), {}
    for subject in subjects:
        if subject.run.fit and subject.history and subject.history["improved"].any():
            lines[subject.name] = improvements(subject.run.fit, subject.history, "score")
    if lines:
        axes = canvas.panel("", "Evaluations", "Best weighted score")
        for name, line in lines.items():
            canvas.key(name, axes.step(*line, where="post", **looks[name]))
        for which, values in zip("xy", np.hstack(list(lines.values())), strict=True):
            log_scale(axes, which, values)
        yield canvas.plot("Convergence.")


def _stock(fishes: Mapping[str, Fish], looks: Looks) -> Iterator[Plot]:
    """Runs may be in different units, so they are brought to those of the first."""
    if not fishes:
        return
    units, parts = next(iter(fishes.values())).units, []
    for name, fish in fishes.items():
        rows = fish.series[fish.series.stock.isin(leading_stocks(fish.series))]
        factors = Series({x: fish.units.worth(x) / units.worth(x) for x in TITLES})
        parts.append(rows.assign(fit=name, value=rows.value * rows.quantity.map(factors)))
    series = concat(parts)
    if all(len(fish.populations) == 1 for fish in fishes.values()):
        series = series.assign(stock=" / ".join(series.stock.unique()))
    for _, own in series.groupby("stock", sort=False):
        yield from trajectories(units, own, looks, "")


def _biology(fishes: Mapping[str, Fish], looks: Looks) -> Iterator[Plot]:
    canvas, panels = Canvas(), dict[tuple[str, str, str], Any]()

    def draw(run: str, labels: tuple[str, str, str], x: Any, y: Any) -> None:
        if labels not in panels:
            panels[labels] = canvas.panel(*labels)
        canvas.key(run, panels[labels].plot(x, y, **looks[run]))

    for run, fish in fishes.items():
        for name, stocks in fish.populations.items():
            if "mean_length" in (sizes := biology.sizes_at_age(fish, stocks)):
                labels = name, biology.AGE, fish.units.length_axis(stocks)
                draw(run, labels, sizes.index, sizes.mean_length)
        if len(curves := biology.selection_curves(fish)):
            for (fleet, name, _), own in curves.groupby(
                ["fleet", "population", "curve"], sort=False
            ):
                title = fleet if len(fish.populations) == 1 else f"{fleet}: {name}"
                labels = title, biology.selection_axis(fish, name), "Selectivity"
                draw(run, labels, own.x, own.value)
    for axes in panels.values():
        from_zero(axes)
    if panels:
        yield canvas.plot("Mean length at age, and each fleet's selectivity.")


def _surveys(fishes: Mapping[str, Fish], looks: Looks) -> Iterator[Plot]:
    canvas, panels = Canvas(height=1.45), dict[str, Any]()
    for run, fish in fishes.items():
        for name in (name for name in fish.fitted if fish.kinds[name] == "surveyindices"):
            data = DataSet(fish, name)
            for part, unordered in split(data.cells, data.keys("age")):
                title, rows = f"{name} {part}".strip(), unordered.sort_values("time")
                if title not in panels:
                    panels[title] = canvas.panel(title, "Year", "Index")
                dots = panels[title].plot(rows.time, rows.observed, "o", color=INK, ms=3)
                canvas.key("Observed", dots)
                canvas.key(run, panels[title].plot(rows.time, rows.fitted, **looks[run]))
    for axes in panels.values():
        from_zero(axes)
    if panels:
        yield canvas.plot("Each run's fit to the survey indices.")
