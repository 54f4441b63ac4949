"""The fitted model that a study, a projection or an uncertainty starts from."""

import argparse
from pathlib import Path

from paramin.display.terminal import warn
from paramin.errors import InputError
from paramin.loading.brevity import in_brief
from paramin.loading.models import LoadedModel, ModelOptions, load_model
from paramin.objective import Floats
from paramin.results.stored_run import Fitted, StoredRun
from paramin.storage.checkpoint import has_run


def load_fitted(folder: Path) -> Fitted:
    run = StoredRun.open(folder)
    warn(run.warnings)
    return run.fitted()


def load_run_or_model(args: argparse.Namespace) -> tuple[LoadedModel, Floats]:
    """A finished run at its best point, or a model at the values of its parameter file."""
    if has_run(Path(args.model)) and not (args.params or args.main):
        fitted = load_fitted(Path(args.model))
        return fitted.model, fitted.setup.parameters.values
    if args.params is None:
        raise InputError(
            f"{args.model}: expected the folder of a finished run, or a model's with --params"
        )
    model = load_model(ModelOptions.of(vars(args)))
    warn(in_brief(model.warnings))
    return model, model.objective.parameters.values
