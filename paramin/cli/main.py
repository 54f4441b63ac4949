"""The `paramin` program: picks the command, starts its ranks, and explains its failures."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from functools import partial
from io import StringIO

from paramin import __version__
from paramin.commands import COMMANDS, command_module
from paramin.errors import InputError, describe
from paramin.parallel import launcher
from paramin.parallel.stop import Abandoned, Stop
from paramin_core.errors import ModelError


def main(argv: Sequence[str] | None = None) -> int:
    launcher.use_one_thread()
    return explain_failures(partial(_run, list(sys.argv[1:] if argv is None else argv)))


def explain_failures(action: Callable[[], int]) -> int:
    """Turn an exception into one message and an exit status."""
    try:
        status = action()
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (KeyboardInterrupt, Abandoned):
        return launcher.RESUMABLE
    except Exception as error:
        if os.environ.get("PARAMIN_TRACEBACK"):
            raise
        from paramin.display.terminal import printable

        message = str(error) if isinstance(error, ModelError) else describe(error)
        print(printable(f"paramin: error: {message}"), file=sys.stderr)
        return 2 if isinstance(error, InputError | ModelError) else 1
    return status


def _run(argv: list[str]) -> int:
    launch = launcher.detect()
    is_worker = launch is not None and launch.rank > 0
    stop = Stop()
    try:
        with ExitStack() as stack:
            # Imports can be slow on a cluster. The wall time counts them, and a signal is kept.
            stack.enter_context(stop.listening())
            if is_worker:
                stack.enter_context(redirect_stdout(StringIO()))
                stack.enter_context(redirect_stderr(StringIO()))
            args = _parser(argv).parse_args(argv)
    except SystemExit as ended:
        return 0 if is_worker else int(ended.code or 0)
    args.argv = argv
    module = command_module(args.command)
    if stop.reason and launch is None:
        return launcher.RESUMABLE
    if not hasattr(module, "run_on_ranks"):
        return 0 if is_worker else int(module.run(args))
    ranks = getattr(args, "ranks", None)
    if launch is None and ranks and ranks > 1:
        return launcher.launch(ranks, ["-m", "paramin", *argv])
    if launch and ranks and launch.size not in (None, ranks) and not is_worker:
        print(f"paramin: warning: -n is ignored: {launch.size} ranks were started", file=sys.stderr)
    from paramin.parallel.job import run_job

    return run_job(lambda ranks: explain_failures(partial(module.run_on_ranks, args, ranks)), stop)


def _parser(argv: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="paramin", description="Fast, parallel, restartable fits of Gadget models."
    )
    parser.add_argument("--version", action="version", version=f"paramin {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # An abbreviation would stop working once a later option began the same way.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if argv[:1] == [name]:
            command_module(name).add_arguments(command)
    return parser
