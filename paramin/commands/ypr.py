"""paramin ypr: yield and spawning biomass per recruit, for a fitted model or from tables."""

import argparse
import math
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from paramin.commands.shared.fitted import load_run_or_model
from paramin.commands.shared.outlook import add_outlook_options, outlook_of, write_tables
from paramin.commands.shared.values import amount, levels, span
from paramin.display.summary import findings_text
from paramin.display.terminal import say, warn
from paramin.errors import InputError
from paramin.fisheries import per_recruit
from paramin.fisheries.futures.base import MOST_MORTALITY, Selection
from paramin.fisheries.per_recruit import Curve
from paramin.storage.files import make_output_folder
from paramin_core.age.cohort import METHODS
from paramin_core.age.cohort_files import read_cohort

_PRESSURES = "0:1.4:0.05"
_EXAMPLE_FILES = ("ypr.toml", "sizes.csv")
_OF_FITTED_MODELS = ("params", "main", "stock", "fishing_years", "recruit_years")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument(
        "model",
        nargs="?",
        metavar="RUN",
        help="a finished run, a model's folder with --params, or a TOML file of tables",
    )
    subject.add_argument(
        "--example", action="store_true", help="write the tables for Northeast Arctic cod to DIR"
    )
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the tables")
    add("--f", type=levels, action="extend", metavar="LIST", help=f"(default {_PRESSURES})")
    add("--a50", type=levels, action="extend", metavar="LIST", help="ages at half selection")
    add("--l50", type=levels, action="extend", metavar="LIST", help="lengths at half selection")
    add("--selection-range", type=amount, metavar="L", help="from 25%% to 75%% (default 10)")
    add("--ages", type=span, metavar="A-B", help="over which mean_f is taken (default: all)")
    add("--method", choices=METHODS, action="append", help="for tables (default: all that apply)")
    add_outlook_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.example:
        return _write_example(args.out)
    pressures = list(dict.fromkeys(args.f or levels(_PRESSURES)))
    if max(pressures) > MOST_MORTALITY:
        raise InputError(f"--f: expected at most {MOST_MORTALITY:g}, found {max(pressures):g}")
    if args.selection_range == 0:
        raise InputError("--selection-range: expected a length above 0")
    warnings: list[str] = []
    curves = _from_tables(args) if Path(args.model).is_file() else _from_model(args, warnings)
    ages = curves[0].ages
    if args.ages and not all(age in ages for age in args.ages):
        raise InputError(f"--ages: the model's ages are {ages[0]}-{ages[-1]}")
    make_output_folder(args.out)
    points, grid, at_age = per_recruit.per_recruit_tables(curves, pressures, args.ages)
    say(findings_text(points))
    if any(math.isnan(float(row[points.columns.index("f")])) for row in points.rows):
        say(f"A point is left blank where it lies beyond F = {MOST_MORTALITY:g}.")
    warn(dict.fromkeys(warnings))
    write_tables(args.out, {"ypr.csv": grid, "ypr-points.csv": points, "ypr-at-age.csv": at_age})
    return 0


def _selections(args: argparse.Namespace, usual_range: float) -> list[Selection]:
    width = args.selection_range or usual_range
    by_age = (Selection(a50=age, width=width) for age in args.a50 or ())
    return [*by_age, *(Selection(l50=length, width=width) for length in args.l50 or ())]


def _from_tables(args: argparse.Namespace) -> list[Curve]:
    for name in _OF_FITTED_MODELS:
        if getattr(args, name):
            option = name.replace("_", "-")
            raise InputError(f"--{option} belongs to fitted models, and {args.model} is not one")
    given = read_cohort(Path(args.model))
    warn(map(str, given.notices))
    if not (args.a50 or args.l50):
        if given.a50 is None:
            raise InputError(f"{args.model} has no 'a50', so give --a50 or --l50")
        args.a50 = [given.a50]
    possible = [method for method in METHODS if method != "length" or given.life.by_length]
    if set(args.method or ()) - set(possible):
        raise InputError(f"--method length: {args.model} has no section [length]")
    return [
        per_recruit.curve_from_tables(given.life, method, selection)
        for method in args.method or possible
        for selection in _selections(args, given.selection_range)
    ]


def _from_model(args: argparse.Namespace, warnings: list[str]) -> list[Curve]:
    if args.method:
        raise InputError("--method belongs to tables: a fitted model follows its own equations")
    if args.selection_range and not (args.a50 or args.l50):
        raise InputError("--selection-range needs --a50 or --l50")
    model, point = load_run_or_model(args)
    outlook = outlook_of(args)
    outlooks = [
        outlook,
        *(replace(outlook, selection=x) for x in _selections(args, Selection.width)),
    ]
    return [per_recruit.curve_of_model(model.objective, point, x, warnings) for x in outlooks]


def _write_example(folder: Path) -> int:
    make_output_folder(folder)
    for name in _EXAMPLE_FILES:
        if (folder / name).exists():
            raise InputError(
                f"{folder / name} exists, and would be overwritten: give another --out"
            )
    for name in _EXAMPLE_FILES:
        (folder / name).write_bytes((files("paramin.examples.age.per_recruit") / name).read_bytes())
    say(f"Wrote {' and '.join(_EXAMPLE_FILES)} to {folder}. The first says what to run.")
    return 0
