"""What is shown of a fit or a study at its end."""

import math
from collections.abc import Sequence

import numpy as np

from paramin.display.terminal import score_text, table_text
from paramin.objective import Floats, Parameters, parameters_on_bounds, weighted_totals
from paramin.optimisers.base import Stage
from paramin.storage.record import FitRecord
from paramin.studies.findings import Cell, Table


def summary_text(fit: FitRecord) -> str:
    begun = [stage for stage in fit.stages if stage.evaluations or stage.stop_reason]
    parts = [_stages_text(begun)] if begun else []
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


def findings_text(table: Table | str) -> str:
    if isinstance(table, str):
        return table
    first = table.rows[0] if table.rows else table.columns
    align = "".join("<" if isinstance(cell, str) else ">" for cell in first)
    text = table_text([table.columns, *([_cell(c) for c in row] for row in table.rows)], align)
    return f"{table.title}\n{text}" if table.title else text


def _cell(cell: Cell) -> str:
    if isinstance(cell, str | int | np.integer):
        return str(cell)
    return "" if math.isnan(cell) else f"{cell:.6g}"


def _stages_text(stages: Sequence[Stage]) -> str:
    rows = [("stage", "evaluations", "best score", "ended because")]
    rows += [
        (s.algorithm, f"{s.evaluations:,}", score_text(s.best_score), s.stop_reason or "")
        for s in stages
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
