"""paramin status: a run as of its last checkpoint. It never disturbs a live one."""

import argparse
import json
import math
from pathlib import Path
from typing import Any

from paramin.display.summary import summary_text
from paramin.display.terminal import say, score_text, table_text, time_text, warn
from paramin.storage.checkpoint import read_current
from paramin.storage.record import FitRecord, RunRecord


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="the run's folder")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    checkpoint = read_current(args.run)
    warn(checkpoint.warnings)
    record = checkpoint.record
    if args.json:
        print(json.dumps(_as_json(record), indent=2, allow_nan=False))
    else:
        say(_as_text(args.run, record))
    return 0


def _as_json(record: RunRecord) -> dict[str, Any]:
    result = record.fits.get(record.result)
    return {
        "state": record.state,
        "reason": record.reason or None,
        "command": record.command,
        "evaluations": record.evaluations,
        "best_score": result and _finite(result.best.score),
        "seconds": record.seconds,
        "seed": record.settings.get("--seed"),
        "width": record.settings.get("--width"),
        "fits": {name: _fit_as_json(fit) for name, fit in record.fits.items()},
        "waiting": _waiting(record),
    }


def _waiting(record: RunRecord) -> list[str]:
    """The fits of a batch that are known already, and have not begun."""
    return [str(name) for name in record.study.get("waiting", ()) if name not in record.fits]


def _fit_as_json(fit: FitRecord) -> dict[str, Any]:
    scores = zip(fit.component_names, fit.best.scores.tolist(), strict=True)
    return {
        "state": fit.state,
        "reason": fit.reason or None,
        "stage": fit.stages[-1].algorithm if fit.stages else None,
        "evaluations": fit.evaluations,
        "failed_evaluations": fit.failed_evaluations,
        "best_score": _finite(fit.best.score),
        "components": {name: _finite(score) for name, score in scores},
    }


def _finite(score: float) -> float | None:
    return score if math.isfinite(score) else None


def _as_text(folder: Path, record: RunRecord) -> str:
    because = f" because {record.reason}" if record.reason else ""
    result = record.fits.get(record.result)
    best = f", best score {score_text(result.best.score)}" if result else ""
    parts = [
        f"{folder}: {record.state}{because}\n"
        f"{record.evaluations:,} evaluations in {time_text(record.seconds)}{best}"
    ]
    if len(record.fits) > 1 or not result:
        rows = [("fit", "state", "evaluations", "best score", "because")]
        rows += [
            (name, fit.state, f"{fit.evaluations:,}", score_text(fit.best.score), fit.reason)
            for name, fit in record.fits.items()
        ]
        rows += [(name, "waiting", "", "", "") for name in _waiting(record)]
        parts.append(table_text(rows, "<<>><"))
    if result:
        parts.append(summary_text(result))
    return "\n\n".join(parts)
