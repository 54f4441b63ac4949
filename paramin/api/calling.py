"""Calls a command with keywords for its options, and raises what it would have printed."""

import argparse
import os
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

from paramin.commands import command_module
from paramin.errors import InputError, RunError
from paramin.loading.errors import public_errors
from paramin.parallel import launcher
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.job import run_together
from paramin.parallel.stop import Abandoned


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}")


def option_words(options: Mapping[str, Any]) -> list[str]:
    """max_evals=5 is --max-evals=5. A list repeats its option, and a dict gives NAME=VALUE."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool) or value is None:
            words += [flag] if value else []
        elif isinstance(value, Mapping):
            words += [f"{flag}={key}={','.join(_each(own))}" for key, own in value.items()]
        else:
            words += [f"{flag}={word}" for word in _each(value)]
    return words


def _each(value: Any) -> list[str]:
    is_several = hasattr(value, "__iter__") and not isinstance(value, str)
    return [str(item) for item in value] if is_several else [str(value)]


def parse(
    command: str, subject: str | os.PathLike[str], words: Sequence[str]
) -> argparse.Namespace:
    parser = _Parser(prog=command, allow_abbrev=False, add_help=False)
    command_module(command).add_arguments(parser)
    path = os.fspath(subject)
    argv = [command, f"./{path}" if path.startswith("-") else path, *words]
    return parser.parse_args(argv[1:], argparse.Namespace(command=command, argv=argv))


def call(args: argparse.Namespace) -> None:
    """Under mpiexec every rank calls this, and all return or raise together."""
    if not launcher.detect() and (args.ranks or 1) > 1:
        status = launcher.launch(args.ranks, ["-m", "paramin", *args.argv])
        if status not in (0, launcher.RESUMABLE):
            kind = InputError if status == 2 else RunError
            raise kind(f"paramin {args.command} failed on its ranks: see its message above")
        return

    def task(evaluator: Evaluator) -> None:
        try:
            with public_errors():
                command_module(args.command).run_on_ranks(args, evaluator)
        except Abandoned:
            raise KeyboardInterrupt(evaluator.stop.reason) from None

    run_together(task)
