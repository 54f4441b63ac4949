"""The files that commands leave beside run.h5. A new run must not inherit or destroy them."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from paramin.errors import InputError
from paramin.loading.models import LoadedModel
from paramin.results.parameter_file import PARAMETER_FILE
from paramin.storage.checkpoint import has_run

WEIGHTS_FILE = "likelihood.final"
UNCERTAINTY_NOTES = "uncertainty.txt"
#: What `paramin uncertainty` adds to a run. Old ones would pass for a later fit's or method's.
UNCERTAINTY_FILES = (
    "intervals.csv",
    "correlations.csv",
    "undetermined.csv",
    "stock_intervals.csv",
    "samples.csv",
    UNCERTAINTY_NOTES,
)


def refuse_to_overwrite(args: argparse.Namespace, model: LoadedModel) -> None:
    """Results of an earlier run are often the inputs of the next."""
    parameters, weights = args.out / PARAMETER_FILE, args.out / WEIGHTS_FILE
    if _is_among(parameters, [model.options.params]):
        raise InputError(
            f"--params {parameters} would be overwritten by the run: give another --out"
        )
    if parameters.exists() and not has_run(args.out) and not args.fresh:
        raise InputError(
            f"{parameters} belongs to no run, and would be overwritten: "
            "give another --out, or --fresh"
        )
    loses_weights = args.fresh if has_run(args.out) else args.command == "reweight"
    inputs = [model.options.main, *(model.options.folder / name for name in model.inputs)]
    if loses_weights and _is_among(weights, inputs):
        raise InputError(f"{weights} is an input, and the run would replace it: give another --out")


def remove_uncertainty(folder: Path, but: Iterable[str] = ()) -> None:
    """The notes show that the tables are ours."""
    if (folder / UNCERTAINTY_NOTES).exists():
        for name in set(UNCERTAINTY_FILES).difference(but):
            (folder / name).unlink(missing_ok=True)


def _is_among(path: Path, others: Sequence[Path | str | None]) -> bool:
    return path.exists() and any(x and Path(x).exists() and path.samefile(x) for x in others)
