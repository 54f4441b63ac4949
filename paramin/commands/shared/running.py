"""What every command that keeps a run folder does: lock it, drive its fits, say how it ended."""

import argparse
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from paramin.commands.shared.run_folder import refuse_to_overwrite, remove_uncertainty
from paramin.display.progress import show_progress
from paramin.display.terminal import ranks_text, say, warn
from paramin.errors import RunError
from paramin.fit import Fit, Observer
from paramin.loading.models import LoadedModel
from paramin.optimisers.plan import default_width
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.stop import Abandoned
from paramin.results.parameter_file import PARAMETER_FILE, write_parameter_file
from paramin.storage import files
from paramin.storage.checkpoint import has_run
from paramin.storage.provenance import describe_launch
from paramin.storage.record import STOPPED, RunRecord, checksums
from paramin.storage.writer import CHECKPOINT_SECONDS, HISTORY_EVERY, RunWriter

#: These belong to one launch, so `resume` does not inherit them.
_NOT_KEPT = ("argv", "command", "out", "fresh", "ranks", "wall_time")


def lock_run(
    args: argparse.Namespace,
    model: LoadedModel,
    evaluator: Evaluator,
    settings: Mapping[str, Any],
) -> RunWriter:
    """Lock `args.out` for a new run, or for the one in it if that is the same.

    `settings` are the command's own options that decide its results, as JSON values.
    """
    refuse_to_overwrite(args, model)
    evaluator.stop.after(args.wall_time)
    evaluator.worker_timeout = args.worker_timeout
    options = {name: _as_json(value) for name, value in vars(args).items() if name not in _NOT_KEPT}
    given = {"--seed": model.seed, "--width": args.width, "--history-every": args.history_every}
    wanted = RunRecord(
        command=args.command,
        inputs=checksums(model.inputs),
        settings={**given, **settings},
        options=options | model.stored_options,
    )
    discards_a_run = args.fresh and has_run(args.out)
    run = RunWriter(args.out, wanted, fresh=args.fresh)
    if discards_a_run:
        remove_uncertainty(args.out)
    if not run.is_resumed:
        (args.out / PARAMETER_FILE).unlink(missing_ok=True)
        free = int(model.objective.parameters.free.sum())
        defaults = {
            "--width": default_width(evaluator.ranks, free),
            "--history-every": HISTORY_EVERY,
        }
        wanted.settings |= {name: value for name, value in defaults.items() if given[name] is None}
        wanted.settings["plan"] = model.plan.to_json()
    run.history_every = run.record.settings["--history-every"]
    run.checkpoint_seconds = args.checkpoint_every or CHECKPOINT_SECONDS
    run.after_save.append(lambda: write_parameter_file(run.folder, run.record))
    return run


@contextmanager
def driving(
    args: argparse.Namespace,
    run: RunWriter,
    evaluator: Evaluator,
    shown: Callable[[], Sequence[Fit]],
    *,
    more_follow: bool = False,
) -> Iterator[list[Observer]]:
    """Gives the observers that checkpoint and show fits.

    `Abandoned` ends it quietly, and a `RunError` with advice. Both leave a checkpoint.
    """
    command_line = shlex.join(["paramin", *args.argv])
    run.begin(describe_launch(command_line, evaluator.ranks, evaluator.library))
    warn(run.warnings)
    try:
        with show_progress(shown, evaluator.stop, more_follow) as progress:
            yield [run, progress]
    except Abandoned:
        run.save(STOPPED, evaluator.stop.reason or "")
    except files.WriteError as error:
        raise RunError(f"{error}. The last checkpoint is intact; {how_to_resume(run)}") from error
    except RunError as error:
        run.save(STOPPED, f"of an error: {error}")
        saved = f"The run is saved at {run.record.evaluations:,} evaluations"
        raise RunError(f"{error}\n{saved}; {how_to_resume(run)}") from error


def how_to_resume(run: RunWriter) -> str:
    return f"to carry on: paramin resume {shlex.quote(str(run.folder))}"


def announce(run: RunWriter, evaluator: Evaluator, subject: str) -> None:
    record, where = run.record, ranks_text(evaluator.ranks, evaluator.library)
    verb = f"Resuming after {record.evaluations:,} evaluations" if run.is_resumed else "Starting"
    settings = record.settings
    say(f"{verb}: {subject}, seed {settings['--seed']}, width {settings['--width']}, on {where}")


def _as_json(value: Any) -> Any:
    return str(value.absolute()) if isinstance(value, Path) else value
