"""The options of each study."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from paramin.commands.shared.options import add_run_options
from paramin.commands.shared.values import (
    above_zero,
    at_least_one,
    names,
    numbers,
    share,
    whole_number,
)
from paramin.fisheries.perturb import FACTOR
from paramin.studies.sensitivity import CHANGE, FACTORS

_TWO_OR_MORE = partial(whole_number, least=2)
#: Files are compared by their contents, not by their names.
_FILES = ("scenarios", "replicates")


def _starts(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--count", type=at_least_one, default=20, help="starts (default 20)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--jitter", type=above_zero, default=0.2, metavar="SD", help="relative (default 0.2)")
    add("--random", action="store_true", help="start anywhere within the bounds")


def _sensitivity(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--component", action="extend", type=names, metavar="NAME", help="change these weights")
    add("--factors", type=numbers, default=list(FACTORS), help="by these (default 2,0.125,0)")
    add(
        "--parameter", action="extend", type=names, metavar="NAME", help="fix these above and below"
    )
    add("--change", type=share, default=CHANGE, help="by this share (default 0.1)")
    add("--scenarios", type=Path, metavar="F", help="a TOML file of named scenarios")
    parser.epilog = (
        "With no --component, --parameter or --scenarios, each data set's weight changes."
    )


def _perturb(parser: argparse.ArgumentParser) -> None:
    def years(text: str) -> list[int]:
        return [whole_number(word) for word in text.split(",")]

    add = parser.add_argument
    add(
        "--survey",
        action="extend",
        type=names,
        metavar="NAME",
        help="its components (default: all)",
    )
    add("--factor", type=above_zero, default=FACTOR, help="multiplies it (default 1.5)")
    add("--years", action="extend", type=years, metavar="Y,Y", help="only these (default: each)")


def _retro(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--peels", type=at_least_one, default=5, help="years (default 5)")


def _profile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--parameter", required=True, metavar="NAME", help="the one to profile")
    parser.add_argument("--points", type=_TWO_OR_MORE, default=11, help="in the range (default 11)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--range", type=numbers, metavar="LOW,HIGH", help="default: 30%% to either side")
    add("--values", type=numbers, metavar="V,V", help="these values, instead of a range")


def _bootstrap(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--level", type=share, default=0.95, help="of the intervals (default 0.95)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--count", type=_TWO_OR_MORE, default=100, help="replicates to draw (default 100)")
    add("--from", dest="replicates", type=Path, metavar="FOLDER", help="your own replicates")


_STUDIES: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None]]] = {
    "starts": ("repeat the fit from other starts", _starts),
    "sensitivity": ("change weights, parameters or assumptions, one at a time", _sensitivity),
    "perturb": ("inflate a survey in each year in turn", _perturb),
    "retro": ("peel off years, and give Mohn's rho", _retro),
    "profile": ("refit with a parameter fixed at each of several values", _profile),
    "bootstrap": ("refit resampled data, and give intervals", _bootstrap),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    studies = parser.add_subparsers(dest="study", required=True, metavar="STUDY")
    for name, (summary, add_own) in _STUDIES.items():
        study = studies.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        study.add_argument("run", type=Path, metavar="FITTED", help="a finished fit or reweighting")
        add_own(study)
        study.add_argument("--seed", type=whole_number, metavar="S", help="default: that of FITTED")
        add_run_options(study)


def own_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those that decide the study's results, by their flags."""
    parser = argparse.ArgumentParser(add_help=False)
    _STUDIES[args.study][1](parser)
    given = {
        a.option_strings[0]: getattr(args, a.dest) for a in parser._actions if a.dest not in _FILES
    }
    return {flag: "not given" if value is None else value for flag, value in given.items()}
