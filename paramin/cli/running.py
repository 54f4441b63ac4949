"""What every command that keeps a run folder does: open it, drive its fits, say how it ended."""

import argparse
import hashlib
import math
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from paramin.cli.progress import show_progress
from paramin.cli.summary import parameter_file_text
from paramin.cli.terminal import say, warn
from paramin.errors import InputError, RunError
from paramin.fit import Fit, Observer, run_fits
from paramin.loading.models import Model
from paramin.optimisers.plan import Plan, default_width
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.stop import Abandoned
from paramin.storage import files
from paramin.storage.provenance import describe_launch
from paramin.storage.record import STOPPED, RunRecord, has_run
from paramin.storage.run import CHECKPOINT_SECONDS, HISTORY_EVERY, Run

PARAMETER_FILE = "params.out"
#: These belong to one launch, so `resume` does not inherit them.
_NOT_KEPT = ("argv", "command", "out", "fresh", "ranks", "wall_time")


def open_run(
    args: argparse.Namespace,
    model: Model,
    evaluator: Evaluator,
    settings: Mapping[str, Any] | None = None,
) -> Run:
    """Lock `args.out` for a new run, or for the one in it if that is the same.

    `settings` are the command's own options that decide its results, as JSON values.
    """
    _protect_parameter_file(args, model)
    evaluator.stop.after(args.wall_time)
    evaluator.worker_timeout = args.worker_timeout
    options = {name: _as_json(value) for name, value in vars(args).items() if name not in _NOT_KEPT}
    given = {"--seed": model.seed, "--width": args.width, "--history-every": args.history_every}
    wanted = RunRecord(
        command=args.command,
        inputs={name: hashlib.sha256(data).hexdigest() for name, data in model.inputs.items()},
        settings={**given, **(settings or {})},
        options=options | model.absolute,
    )
    free = int(model.objective.parameters.free.sum())
    run = Run(args.out, wanted, fresh=args.fresh)
    if not run.is_resumed:
        (args.out / PARAMETER_FILE).unlink(missing_ok=True)
        defaults = {
            "--width": default_width(evaluator.ranks, free),
            "--history-every": HISTORY_EVERY,
        }
        wanted.settings |= {name: value for name, value in defaults.items() if given[name] is None}
        wanted.settings["plan"] = model.plan.to_json()
    run.history_every = run.record.settings["--history-every"]
    run.checkpoint_seconds = args.checkpoint_every or CHECKPOINT_SECONDS
    run.after_save.append(lambda: write_parameter_file(run))
    return run


def recorded_search(run: Run) -> dict[str, Any]:
    """The `plan`, `seed` and `width` for a `Fit`. A later version's defaults do not alter them."""
    settings = run.record.settings
    plan = Plan.from_json(settings["plan"])
    return {"plan": plan, "seed": settings["--seed"], "width": settings["--width"]}


def drive(
    args: argparse.Namespace,
    run: Run,
    evaluator: Evaluator,
    ready: Callable[[], Iterable[Fit]],
    shown: Callable[[], Sequence[Fit]],
    observers: Sequence[Observer] = (),
) -> bool:
    """Run fits with checkpoints and progress. False if they were stopped early, and saved.

    After True, the caller saves the run with its verdict.
    """
    with driving(args, run, evaluator, shown) as own:
        if run_fits(ready, evaluator, [*own, *observers]):
            return True
        raise Abandoned
    return False


@contextmanager
def driving(
    args: argparse.Namespace,
    run: Run,
    evaluator: Evaluator,
    shown: Callable[[], Sequence[Fit]],
    *,
    more_follow: bool = False,
) -> Iterator[list[Observer]]:
    """Gives the observers that checkpoint and show fits. `Abandoned` ends it with a checkpoint."""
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
        raise stopped_by(run, str(error)) from error


def stopped_by(run: Run, problem: str) -> RunError:
    """Checkpoint a run that cannot go on, and give the error to raise."""
    run.save(STOPPED, f"of an error: {problem}")
    count = run.record.evaluations
    return RunError(f"{problem}\nThe run is saved at {count:,} evaluations; {how_to_resume(run)}")


def how_to_resume(run: Run) -> str:
    return f"to carry on: paramin resume {shlex.quote(str(run.folder))}"


def announce(run: Run, evaluator: Evaluator, subject: str) -> None:
    record, ranks = run.record, evaluator.ranks
    verb = f"Resuming after {record.evaluations:,} evaluations" if run.is_resumed else "Starting"
    where = f"{ranks} ranks ({evaluator.library})" if ranks > 1 else "1 process"
    settings = record.settings
    say(f"{verb}: {subject}, seed {settings['--seed']}, width {settings['--width']}, on {where}")


def write_parameter_file(run: Run) -> None:
    """Bring params.out up to date with the run's result, if it has one yet."""
    fit = run.record.fits.get(run.record.result)
    if fit is None or not math.isfinite(fit.best.score):
        return
    reason = fit.reason or run.record.reason or "this is a checkpoint of a running fit"
    data, path = parameter_file_text(fit, reason).encode(), run.folder / PARAMETER_FILE
    if not path.exists() or path.read_bytes() != data:
        files.replace(path, data)


def _protect_parameter_file(args: argparse.Namespace, model: Model) -> None:
    path, start = args.out / PARAMETER_FILE, model.absolute["params"]
    if not path.exists():
        return
    if start and path.samefile(start):
        raise InputError(f"--params {path} would be overwritten by the run: give another --out")
    if not has_run(args.out) and not args.fresh:
        raise InputError(
            f"{path} belongs to no run, and would be overwritten: give another --out, or --fresh"
        )


def _as_json(value: Any) -> Any:
    return str(value.absolute()) if isinstance(value, Path) else value
