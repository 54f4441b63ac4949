"""paramin example: lists the examples, writes one out, or sets its fit beside the truth."""

import argparse
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from paramin import examples
from paramin.display.terminal import say, score_text, table_text
from paramin.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list the examples")
    parser.add_argument("folder", nargs="?", type=Path, metavar="FOLDER", help="new or empty")
    parser.add_argument("--seed", type=int, metavar="S", help="of the synthetic observations")
    parser.add_argument(
        "--compare",
        nargs=2,
        type=Path,
        metavar=("FOLDER", "RUN"),
        help="show the estimates of a run beside the true values of its example",
    )


def run(args: argparse.Namespace) -> int:
    is_writing = args.name is not None or args.seed is not None
    if args.compare and is_writing:
        raise InputError("--compare FOLDER RUN takes no other argument")
    if args.compare:
        _compare(*args.compare)
    elif is_writing:
        _write(args.name, args.folder, examples.DEFAULT_SEED if args.seed is None else args.seed)
    else:
        say(table_text([(name, x.summary) for name, x in examples.EXAMPLES.items()], "<<"))
    return 0


def _write(name: str, folder: Path | None, seed: int) -> None:
    if folder is None:
        raise InputError("expected an example and a folder: paramin example NAME FOLDER")
    if seed < 0:
        raise InputError(f"--seed: expected a whole number of 0 or more, found {seed}")
    examples.write(name, folder, seed=seed)
    say(f"Wrote {name} to {folder}, with synthetic observations from seed {seed}. To fit it:")
    say(f"  paramin fit {shlex.quote(str(folder))} --params params.start --out run")


def _compare(folder: Path, run_folder: Path) -> None:
    from paramin.examples.truth import compare

    recovery = compare(folder, run_folder / "params.out")
    say(_pairs_text("parameter", recovery.parameters, ".4g"))
    if recovery.biomass:
        say("\n" + _pairs_text("biomass (t)", recovery.biomass, ",.0f"))
    if score := recovery.score:
        say(f"\nThe truth scores {score_text(score.true)}, the fit {score_text(score.estimate)}.")


def _pairs_text(heading: str, pairs: Mapping[Any, Any], style: str) -> str:
    rows = [
        (str(name), f"{x.true:{style}}", f"{x.estimate:{style}}", f"{x.error:+.1%}" * (x.true != 0))
        for name, x in pairs.items()
    ]
    return table_text([(heading, "true", "estimate", "error"), *rows], "<>>>")
