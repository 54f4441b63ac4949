"""The options that several commands share."""

import argparse
from pathlib import Path

from paramin.commands.shared.values import at_least_one, duration, whole_number


def add_model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a model's folder, file.py:name or program.toml")
    add("--params", type=Path, metavar="F", help="the parameter file: values, bounds, free flags")
    add("--main", type=Path, metavar="F", help="the model's main file (default: main)")
    add("--seed", type=whole_number, metavar="S", help="decides everything that is random")


def add_component_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--add-component",
        action="append",
        metavar="FILE.py:NAME[=W]",
        help="add a function of the model's tables to the likelihood, with weight W",
    )


def add_fit_options(parser: argparse.ArgumentParser) -> None:
    """For every command that starts a run from a model."""
    add_model_options(parser)
    add_component_option(parser)
    add_run_options(parser)


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="RUN", help="the folder for the results")
    add("--opt", type=Path, metavar="F", help="an optinfo file, instead of the default search")
    add("--width", type=at_least_one, metavar="W", help="points a round (default: suits ranks)")
    add(
        "--history-every",
        type=whole_number,
        metavar="N",
        help="keep every Nth evaluation besides the improvements (default 100; 0 keeps no others)",
    )
    add("--fresh", action="store_true", help="discard the run in RUN and start again")
    add_launch_options(parser)


def add_ranks_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-n", "--ranks", type=at_least_one, metavar="RANKS", help="start this many MPI ranks"
    )


def add_launch_options(parser: argparse.ArgumentParser) -> None:
    """Those that may change from one launch of a run to the next."""
    add_ranks_option(parser)
    add = parser.add_argument
    add("--max-evals", type=at_least_one, metavar="N", help="the most evaluations, in all")
    add("--wall-time", type=duration, metavar="2h", help="checkpoint and stop after this long")
    add("--checkpoint-every", type=duration, metavar="30s", help="the time between checkpoints")
    add(
        "--worker-timeout",
        type=duration,
        metavar="10m",
        help="end the job if a rank is silent for this long (default: suits the evaluations)",
    )
