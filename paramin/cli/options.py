"""The options that several commands share."""

import argparse
import re
from pathlib import Path

_SECONDS = {"d": 86400.0, "h": 3600.0, "m": 60.0, "min": 60.0, "s": 1.0, "ms": 0.001}
_TERM = r"(\d+\.?\d*|\.\d+)(min|ms|[dhms])"


def duration(text: str) -> float:
    """Seconds, from 90, 90s, 1.5h, 1h30m or 01:30:00."""
    seconds = 0.0
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", text):
        parts = zip(clock.groups("0"), "dhms", strict=True)
        seconds = sum(float(number) * _SECONDS[unit] for number, unit in parts)
    elif re.fullmatch(f"{_TERM}", text + "s") or re.fullmatch(f"({_TERM})+", text):
        terms = re.findall(_TERM, text if text[-1].isalpha() else text + "s")
        seconds = sum(float(number) * _SECONDS[unit] for number, unit in terms)
    if seconds <= 0:
        raise argparse.ArgumentTypeError(
            f"expected a time such as 30s, 10m, 1h30m or 02:00:00, found {text!r}"
        )
    return seconds


def whole_number(text: str, least: int = 0) -> int:
    """Takes 1e6 as well as 1000000."""
    try:
        number = float(text)
    except ValueError:
        number = -1.0
    if not (least <= number < 2**53 and number.is_integer()):
        raise argparse.ArgumentTypeError(
            f"expected a whole number of at least {least}, found {text!r}"
        )
    return int(number)


def positive_number(text: str) -> int:
    return whole_number(text, 1)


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
    add("--width", type=positive_number, metavar="W", help="points a round (default: suits ranks)")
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
        "-n", "--ranks", type=positive_number, metavar="RANKS", help="start this many MPI ranks"
    )


def add_launch_options(parser: argparse.ArgumentParser) -> None:
    """Those that may change from one launch of a run to the next."""
    add_ranks_option(parser)
    add = parser.add_argument
    add("--max-evals", type=positive_number, metavar="N", help="the most evaluations, in all")
    add("--wall-time", type=duration, metavar="2h", help="checkpoint and stop after this long")
    add("--checkpoint-every", type=duration, metavar="30s", help="the time between checkpoints")
    add(
        "--worker-timeout",
        type=duration,
        metavar="10m",
        help="end the job if a rank is silent for this long (default: suits the evaluations)",
    )
