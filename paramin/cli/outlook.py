"""What `project` and `ypr` share: their subject, some options, and their tables."""

import argparse
import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from paramin.cli.fitted import load_fitted
from paramin.cli.terminal import say, warn
from paramin.errors import InputError
from paramin.fisheries.futures.base import Outlook
from paramin.loading.models import Model, load_model
from paramin.objective import Floats
from paramin.storage import files
from paramin.storage.record import has_run
from paramin.studies.findings import Table

_MOST_LEVELS = 1000


def amount(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number of at least 0, found {text!r}")
    return value


def levels(text: str) -> list[float]:
    """0.2,0.4 or FIRST:LAST:STEP, or a mixture."""
    values: list[float] = []
    for part in text.split(","):
        if part.count(":") != 2:
            values.append(amount(part))
            continue
        first, last, step = map(amount, part.split(":"))
        if not (step and first <= last < first + _MOST_LEVELS * step):
            raise argparse.ArgumentTypeError(
                f"expected FIRST:LAST:STEP, rising in under {_MOST_LEVELS} steps, found {part!r}"
            )
        values += [float(f"{x:.12g}") for x in np.arange(first, last + step * 1e-6, step)]
    return values


def span(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"([0-9]{1,6})[-:]([0-9]{1,6})", text)
    if not found or int(found[1]) > int(found[2]):
        raise argparse.ArgumentTypeError(f"expected FIRST-LAST, found {text!r}")
    return int(found[1]), int(found[2])


def add_outlook_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--params", type=Path, metavar="F", help="with a model's folder: its fitted parameters")
    add("--main", type=Path, metavar="F", help="with a model's folder: its main file")
    add("--stock", action="append", metavar="NAME", help="of a model with several populations")
    add("--fishing-years", type=span, metavar="A-B", help="whose pattern goes on (default: last 3)")
    add("--recruit-years", type=span, metavar="A-B", help="whose recruits count (default: all)")


def outlook_of(args: argparse.Namespace, years: int = 0) -> Outlook:
    return Outlook(years, args.fishing_years, args.recruit_years, tuple(args.stock or ()))


def load_subject(args: argparse.Namespace) -> tuple[Model, Floats]:
    """A finished run at its best point, or a model at the values of its parameter file."""
    if has_run(Path(args.model)) and not (args.params or args.main):
        fitted = load_fitted(Path(args.model))
        return fitted.model, fitted.setup.parameters.values
    if args.params is None:
        raise InputError(
            f"{args.model}: expected the folder of a finished run, or a model's with --params"
        )
    model = load_model(argparse.Namespace(**{"seed": None, **vars(args)}))
    warn(model.warnings)
    return model, model.objective.parameters.values


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {folder}: cannot make this folder: {error.strerror}") from None


def write_tables(folder: Path, tables: Mapping[str, Table]) -> None:
    for name, table in tables.items():
        files.replace(folder / name, table.text().encode())
    say(f"\nIn {folder}: {', '.join(tables)}")
