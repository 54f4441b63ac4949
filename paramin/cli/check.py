"""paramin check: every problem in a model at once, each with its file and line."""

import argparse
from pathlib import Path

from paramin.cli.options import add_model_options
from paramin.cli.terminal import say
from paramin.fisheries.age_objective import review_age_model
from paramin.loading import DEFAULT_SEED
from paramin.loading.models import find_file
from paramin_core.age.read import MAIN_FILE
from paramin_core.checks.review import review
from paramin_core.text.words import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)


def run(args: argparse.Namespace) -> int:
    folder = Path(args.model)
    params, main = find_file(args.params, "params", folder), find_file(args.main, "main", folder)
    seed = DEFAULT_SEED if args.seed is None else args.seed
    if (folder / MAIN_FILE).is_file():
        found = review_age_model(folder, main, params, seed)
    else:
        found = review(folder, main.absolute() if main else "main", params, seed)
    # Errors come last, where they stay on the screen.
    for notice in sorted(found.notices, key=lambda notice: (notice.kind, notice.where)):
        say(f"{notice.where}: warning: {notice.message} [{notice.kind}]")
    for problem in found.problems:
        say(f"{problem.where}: error: {problem.message}")
    say(f"{counted(len(found.problems), 'error')}, {counted(len(found.notices), 'warning')}")
    if found.problems:
        say("Some checks need a model that runs, so check again once the errors are mended.")
    elif not found.was_run:
        say("Give --params to check the switches, and the fish in a simulation, as well.")
    return 2 if found.problems else 0
