"""How the search went."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from paramin.objective import Floats
from paramin.report.canvas import MANY_MARKS, Canvas
from paramin.report.marks import dot
from paramin.report.page import Block, Plot, Section, Table, score
from paramin.report.scales import log_scale
from paramin.report.scores import weighted_scores
from paramin.report.style import BLUE, GREY
from paramin.report.subject import Subject
from paramin.storage.history import Rows
from paramin.storage.record import RUNNING, FitRecord

#: Stages are numbered in the plot if they are at least this share of its width.
_WIDE_STAGE = 0.025
_MOST_POINTS = 2000
_EARLY, _ROUNDING = 0.05, 1e-10


def convergence_section(subject: Subject, fit: FitRecord) -> Section:
    return Section("Convergence", list(_convergence(subject, fit)))


def _convergence(subject: Subject, fit: FitRecord) -> Iterator[Block]:
    history = subject.history
    if history and history["improved"].any():
        yield _by_stage(fit, history)
    unfinished = fit.reason if fit.state != RUNNING else ""
    rows = [
        (number, s.algorithm, s.evaluations, score(s.best_score), s.stop_reason or unfinished)
        for number, s in enumerate(fit.stages, 1)
    ]
    yield Table("Stages", ("", "Stage", "Evaluations", "Best score", "Ended because"), rows)
    if history and history["improved"].any() and np.count_nonzero(weighted_scores(fit)) > 1:
        yield _by_component(fit, history)


def improvements(fit: FitRecord, history: Rows, column: str) -> tuple[Floats, Floats]:
    """The evaluations that beat all before, and that column, carried on to the last evaluation."""
    rows = _thinned(np.flatnonzero(history["improved"]))
    return np.append(history["evaluation"][rows], fit.evaluations), history[column][
        [*rows, rows[-1]]
    ]


def _thinned(rows: np.ndarray) -> np.ndarray:
    kept = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS))
    return rows[kept.round().astype(int)]


def _by_stage(fit: FitRecord, history: Rows) -> Plot:
    canvas, least = Canvas(2, 2.2), fit.best.score
    evaluations, best = improvements(fit, history, "score")
    others = _thinned(np.flatnonzero(history["improved"] == 0))
    # A cold start can score many powers of ten too high, and would flatten all that follows.
    early = np.interp(_EARLY * fit.evaluations, evaluations, best)
    ceiling = min(best[0], max(early, least + 9 * abs(least)))
    for title, offset, low, high in (
        ("Score", 0.0, -np.inf, ceiling),
        ("Score above the best", least, _ROUNDING * abs(least), best[0] - least),
    ):
        axes = canvas.panel(title, "Evaluations", "Weighted score")
        line, dots = (
            np.where((low < y) & (y <= high), y, np.nan)
            for y in (best - offset, history["score"][others] - offset)
        )
        many = len(others) > MANY_MARKS
        axes.plot(history["evaluation"][others], dots, ".", color=GREY, ms=3, rasterized=many)
        canvas.key("Best so far", axes.step(evaluations, line, where="post", color=BLUE))
        log_scale(axes, "y", np.append(line, dots))
        axes.margins(y=0.11)  # Room for the stages' numbers.
        _mark_stages(axes, fit)
        axes.set_xlim(0, fit.evaluations)
    canvas.key("A sample of the other evaluations", dot(GREY))
    caption = "Stages are numbered as in the table. The first panel leaves out very high scores."
    return canvas.plot("By stage.", caption)


def _mark_stages(axes: Axes, fit: FitRecord) -> None:
    start = 0
    for number, stage in enumerate(fit.stages, 1):
        end = start + stage.evaluations
        if number % 2 == 0:
            axes.axvspan(start, end, color=GREY, alpha=0.12, lw=0)
        if stage.evaluations >= _WIDE_STAGE * fit.evaluations:
            place = axes.get_xaxis_transform()
            axes.text((start + end) / 2, 0.93, str(number), transform=place, ha="center")
        start = end


def _by_component(fit: FitRecord, history: Rows) -> Plot:
    canvas = Canvas(4, 0.95, least_columns=3)
    evaluations, scores = improvements(fit, history, "components")
    for index in np.flatnonzero(fit.weights):
        if (weighted := fit.weights[index] * scores[:, index]).any():
            axes = canvas.panel(fit.component_names[index], "Evaluations", "Weighted score")
            axes.step(evaluations, weighted, where="post", color=BLUE)
            log_scale(axes, "x", evaluations)
            log_scale(axes, "y", weighted[weighted != 0])
    return canvas.plot("By component,", "at the best point so far. Those always zero are left out.")
