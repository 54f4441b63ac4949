"""paramin export: every modelled quantity, and observed beside fitted, as CSV files."""

import argparse
from pathlib import Path

from paramin.commands.shared.values import names
from paramin.display.terminal import say, warn
from paramin.errors import InputError
from paramin.loading.brevity import in_brief
from paramin.loading.models import ModelOptions, load_model
from paramin.results.result import Result, best_of, evaluated_at
from paramin.results.stored_run import StoredRun
from paramin.storage.checkpoint import has_run
from paramin.storage.record import FINISHED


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
    stored = StoredRun.open(args.source.absolute(), args.model)
    warn(stored.warnings)
    if stored.record.state != FINISHED:
        warn([f"{args.source} has not finished: these are the tables of its best point so far"])
    return best_of(stored)


def _of_model(args: argparse.Namespace) -> Result:
    if args.out is None or args.model:
        raise InputError("with --params, expected a model's folder and --out, and no --model")
    model = load_model(ModelOptions(str(args.source), args.params, args.main))
    warn(in_brief(model.warnings))
    return evaluated_at(model.objective, model.objective.parameters.values)
