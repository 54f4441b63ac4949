"""A run's params.out: its best point, in Gadget's format."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from paramin.optimisers.base import Stage
from paramin.storage import files
from paramin.storage.record import FitRecord, RunRecord
from paramin_core.errors import Where
from paramin_core.gadget import parameters as parameter_files

PARAMETER_FILE = "params.out"


def write_parameter_file(folder: Path, record: RunRecord) -> None:
    """Bring it up to date with the run's result, if there is one yet."""
    fit = record.fits.get(record.result)
    if fit and math.isfinite(fit.best.score):
        reason = fit.reason or record.reason or "this is a checkpoint of a running fit"
        files.update(folder / PARAMETER_FILE, _text(fit, reason).encode(errors="backslashreplace"))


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


def _text(fit: FitRecord, reason: str) -> str:
    comments = [f"Paramin: the best of {fit.evaluations} evaluations scored {fit.best.score!r}"]
    comments += stage_comments(fit.stages, fit.evaluations, fit.best.score, reason)
    given = fit.parameters
    file = parameter_files.ParameterFile(
        names=given.names,
        points=fit.best.point[np.newaxis],
        lower=given.lower,
        upper=given.upper,
        optimise=given.free,
        bounded=True,
        places=(Where(PARAMETER_FILE),) * len(given.names),
    )
    return parameter_files.format_parameters(file, comments=comments)
