"""paramin check: every problem in a model at once, each with its file and line."""

import argparse
from pathlib import Path

from paramin.commands.shared.options import add_model_options
from paramin.display.terminal import say
from paramin.fisheries.age_loading import review_age_model
from paramin.loading.kinds import is_age_model, is_code
from paramin.loading.models import ModelOptions, first_seed, load_model
from paramin_core.checks.review import Review, review
from paramin_core.text.words import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)


def run(args: argparse.Namespace) -> int:
    options = ModelOptions.of(vars(args))
    return _check_code(options) if is_code(options.model) else _check_files(options)


def _check_code(options: ModelOptions) -> int:
    """A function or a program is checked by loading it, which stops at the first error."""
    warnings = load_model(options).warnings
    for text in warnings:
        say(f"warning: {text}")
    say(f"0 errors, {counted(len(warnings), 'warning')}")
    return 0


def _check_files(options: ModelOptions) -> int:
    found = _review(options)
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


def _review(options: ModelOptions) -> Review:
    folder, seed = Path(options.model), first_seed(options.seed)
    params, main = options.file("params"), options.file("main")
    if is_age_model(folder):
        return review_age_model(folder, main, params, seed)
    return review(folder, main.absolute() if main else "main", params, seed)
