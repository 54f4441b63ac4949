"""paramin resume: repeats the command that made a run, from the options that the run keeps."""

import argparse
from pathlib import Path
from typing import Any

from paramin.commands import COMMANDS, command_module
from paramin.commands.shared.options import add_launch_options
from paramin.errors import InputError
from paramin.parallel.evaluator import Evaluator
from paramin.storage.checkpoint import read_checkpoint


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="RUN", help="the run's folder")
    add_launch_options(parser)


def run_on_ranks(args: argparse.Namespace, evaluator: Evaluator) -> int:
    record = read_checkpoint(args.out).record
    if record.command not in COMMANDS:
        raise InputError(f"{args.out} was made by `paramin {record.command}`: upgrade Paramin")
    module = command_module(record.command)
    # The defaults stand in for options that the command has gained since.
    parser = argparse.ArgumentParser()
    module.add_arguments(parser)
    options = _defaults(parser, record.options) | record.options
    options |= {name: value for name, value in vars(args).items() if value is not None}
    options.pop("help")
    options["command"] = record.command
    return int(module.run_on_ranks(argparse.Namespace(**options), evaluator))


def _defaults(parser: argparse.ArgumentParser, chosen: dict[str, Any]) -> dict[str, Any]:
    defaults = {action.dest: action.default for action in parser._actions}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            if (name := chosen[action.dest]) not in action.choices:
                raise InputError(f"there is no {action.dest} called {name!r}: upgrade Paramin")
            defaults |= _defaults(action.choices[name], chosen)
    return defaults
