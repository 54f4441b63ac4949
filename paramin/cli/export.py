"""paramin export: every modelled quantity, and observed beside fitted, as CSV files."""

import argparse
import warnings
from pathlib import Path

from paramin.api.model import load_model
from paramin.api.results import Result, open_run
from paramin.cli.changes import names
from paramin.cli.terminal import say, warn
from paramin.errors import InputError
from paramin.storage.record import FINISHED, has_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="RUN", help="a run's folder, or a model's with --params")
    add("--out", type=Path, metavar="DIR", help="the folder for the files (default: RUN/tables)")
    add("--tables", type=names, action="extend", metavar="A,B", help="only these, such as yearly")
    add("--model", type=Path, metavar="MODEL", help="with a run: its model, if that has moved")
    add("--params", type=Path, metavar="F", help="with a model's folder: its parameters")
    add("--main", type=Path, metavar="F", help="with a model's folder: its main file")


def run(args: argparse.Namespace) -> int:
    result = _of_model(args) if args.params else _of_run(args)
    out = args.out or args.source / "tables"
    say(f"In {out}: {', '.join(path.name for path in result.export(out, args.tables))}")
    return 0


def _of_run(args: argparse.Namespace) -> Result:
    if args.main or not has_run(args.source):
        raise InputError(f"{args.source}: expected a run's folder, or a model's with --params")
    found = open_run(args.source, model=args.model)
    if found.state != FINISHED:
        warn([f"{args.source} has not finished: these are the tables of its best point so far"])
    return found.best


def _of_model(args: argparse.Namespace) -> Result:
    if args.out is None or args.model:
        raise InputError("with --params, expected a model's folder and --out, and no --model")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        model = load_model(args.source, args.params, main=args.main)
    warn(str(each.message) for each in caught)
    return model.evaluate()
