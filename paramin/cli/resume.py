"""paramin resume: repeats the command that made a run, from the options that the run keeps."""

import argparse
from pathlib import Path

from paramin.cli.main import COMMANDS, command_module
from paramin.cli.options import add_launch_options
from paramin.errors import InputError
from paramin.parallel.evaluator import Evaluator
from paramin.storage.record import read_checkpoint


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
    options = {action.dest: action.default for action in parser._actions} | record.options
    options |= {name: value for name, value in vars(args).items() if value is not None}
    options.pop("help")
    options["command"] = record.command
    return int(module.run_on_ranks(argparse.Namespace(**options), evaluator))
