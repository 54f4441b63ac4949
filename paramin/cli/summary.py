"""What is shown of a fit at its end, and its params.out."""

import math
from collections.abc import Sequence

import numpy as np

from paramin.cli.terminal import score_text, table_text
from paramin.objective import Floats, Parameters, parameters_on_bounds, weighted_totals
from paramin.optimisers.base import Stage
from paramin.storage.record import FitRecord
from paramin_core.errors import Where
from paramin_core.gadget import parameters as parameter_files


def summary_text(fit: FitRecord) -> str:
    parts = [_stages_text(fit.stages)] if fit.stages else []
    if math.isfinite(fit.best.score):
        parts.append(components_text(fit.component_names, fit.weights, fit.best.scores))
        parts.append(_bounds_text(fit.parameters, fit.best.point))
    if fit.failed_evaluations:
        parts.append(
            f"{fit.failed_evaluations:,} of {fit.evaluations:,} evaluations gave NaN "
            "or overflowed, and scored infinity."
        )
    return "\n\n".join(parts)


def components_text(names: Sequence[str], weights: Floats, scores: Floats, digits: int = 10) -> str:
    total = float(weighted_totals(scores[np.newaxis], weights)[0])
    weighted = [float(w) * float(s) if w else 0.0 for w, s in zip(weights, scores, strict=True)]
    # Shares are of the sum of sizes, which differs from the total only if a term is negative.
    size = sum(map(abs, weighted))
    rows = [("component", "score", "weight", "weighted", "share")]
    for name, score, weight, term in zip(names, scores, weights, weighted, strict=True):
        share = f"{term / size:.1%}" if 0 < size < math.inf else ""
        rows.append((name, f"{score:.{digits}g}", f"{weight:g}", f"{term:.{digits}g}", share))
    rows.append(("total", "", "", f"{total:.{digits}g}", ""))
    return table_text(rows, "<>>>>")


def stage_comments(
    stages: Sequence[Stage], evaluations: int, best: float, reason: str
) -> list[str]:
    """The three lines per optimiser that Rgadget reads."""
    comments = []
    for stage in stages:
        count, score = stage.evaluations, stage.best_score
        if stage.stop_reason is None:
            # The optimiser has not been told of a batch that the budget cut short.
            count += evaluations - sum(each.evaluations for each in stages)
            score = best
        comments += [
            f"{stage.algorithm} algorithm ran for {count} function evaluations",
            f"and stopped when the likelihood value was {score!r}",
            f"because {stage.stop_reason or reason}",
        ]
    return comments


def parameter_file_text(fit: FitRecord, reason: str) -> str:
    """The best point in Gadget's format."""
    comments = [f"Paramin: the best of {fit.evaluations} evaluations scored {fit.best.score!r}"]
    comments += stage_comments(fit.stages, fit.evaluations, fit.best.score, reason)
    given = fit.parameters
    file = parameter_files.Parameters(
        names=given.names,
        points=fit.best.point[np.newaxis],
        lower=given.lower,
        upper=given.upper,
        optimise=given.free,
        bounded=True,
        places=(Where("params.out"),) * len(given.names),
    )
    return parameter_files.format_parameters(file, comments=comments)


def _stages_text(stages: Sequence[Stage]) -> str:
    rows = [("stage", "evaluations", "best score", "ended because")]
    rows += [
        (s.algorithm, f"{s.evaluations:,}", score_text(s.best_score), s.stop_reason or "")
        for s in stages
        if s.evaluations or s.stop_reason
    ]
    return table_text(rows, "<>><")


def _bounds_text(parameters: Parameters, point: Floats) -> str:
    rows = [
        (parameters.names[i], score_text(point[i]), f"{side} ({getattr(parameters, side)[i]:g})")
        for i, side in parameters_on_bounds(parameters, point)
    ]
    if not rows:
        return "No free parameter sits on a bound."
    return table_text([("on a bound", "value", "bound"), *rows], "<><")
