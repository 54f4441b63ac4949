"""A finished run with its model, for the commands that start from one."""

import argparse
import hashlib
import math
import shlex
from dataclasses import dataclass, replace
from pathlib import Path

from paramin.cli.terminal import warn
from paramin.errors import InputError
from paramin.loading.models import Model, load_model
from paramin.storage.record import FINISHED, read_checkpoint
from paramin.studies.setup import Setup


@dataclass(frozen=True)
class Fitted:
    model: Model
    #: At the best point, with the free flags and weights of the fit that found it.
    setup: Setup
    score: float


def load_fitted(folder: Path) -> Fitted:
    checkpoint = read_checkpoint(folder)
    warn(checkpoint.warnings)
    record = checkpoint.record
    if record.state != FINISHED:
        raise InputError(
            f"{folder} has not finished. Wait for it, or: paramin resume {shlex.quote(str(folder))}"
        )
    fit = record.fits.get(record.result)
    if fit is None or not math.isfinite(fit.best.score):
        raise InputError(f"{folder}: expected a run with a fitted point, as from fit or reweight")
    model = load_model(argparse.Namespace(**record.options | {"seed": record.model_seed}))
    for name, data in model.inputs.items():
        if record.inputs.get(name) != hashlib.sha256(data).hexdigest():
            raise InputError(f"{name} has changed since {folder} was fitted: put it back, or refit")
    parameters = replace(fit.parameters, values=fit.best.point)
    setup = Setup(parameters, model.objective.components).weighted(fit.weights)
    return Fitted(model, setup, fit.best.score)
