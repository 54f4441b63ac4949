"""paramin fit: one fit, kept in a run folder."""

import argparse
import math
from functools import partial

from paramin.cli import running
from paramin.cli.batches import run_study
from paramin.cli.changes import add_change_options, apply_changes
from paramin.cli.options import add_fit_options
from paramin.cli.summary import summary_text
from paramin.cli.terminal import say, score_text, time_text, warn
from paramin.errors import InputError, RunError
from paramin.fit import Fit
from paramin.loading.models import load_model
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.launcher import RESUMABLE
from paramin.storage.record import FINISHED
from paramin.storage.run import Run
from paramin.studies.stages import fit_in_stages


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_fit_options(parser)
    add_change_options(parser)


def run_on_ranks(args: argparse.Namespace, evaluator: Evaluator) -> int:
    with evaluator.stop.abandonable():
        changed = apply_changes(args, load_model(args))
    model, setup = changed.model, changed.setup
    warn(model.warnings)
    if stages := changed.stages:
        study = partial(fit_in_stages, setup=setup, stages=stages)
        return run_study(args, model, evaluator, changed.settings, f"{len(stages)} stages", study)
    free = int(setup.parameters.free.sum())
    if not free:
        raise InputError(f"{args.params}: no parameter has optimise 1, so there is nothing to fit")
    with running.open_run(args, model, evaluator, changed.settings) as run:
        fit = run.attach(
            Fit(
                model.objective,
                **running.recorded_search(run),
                budget=args.max_evals,
                parameters=setup.parameters,
                components=setup.components,
            )
        )
        run.record.result = fit.name
        if fit.stop_reason and run.record.state == FINISHED and run.is_intact:
            say(f"{run.folder} is already finished.")
            running.write_parameter_file(run)
            return _conclude(run)
        running.announce(run, evaluator, f"{free} free parameters")
        if running.drive(args, run, evaluator, lambda: [fit], lambda: [fit]):
            if fit.error:
                raise running.stopped_by(run, fit.error)
            run.save(FINISHED, fit.stop_reason or "")
        return _conclude(run)


def _conclude(run: Run) -> int:
    record = run.record
    fit = record.fits[record.result]
    say(f"\n{summary_text(fit)}\n")
    say(
        f"Best score {score_text(fit.best.score)} after {fit.evaluations:,} evaluations "
        f"and {time_text(record.seconds)}."
    )
    if record.state != FINISHED:
        say(f"Stopped early because {record.reason}; {running.how_to_resume(run)}")
        return RESUMABLE
    say(f"Finished because {record.reason}.")
    if not math.isfinite(fit.best.score):
        raise RunError("no evaluation gave a finite score. `paramin eval` shows which part fails")
    say(f"The parameters are in {run.folder / running.PARAMETER_FILE}")
    return 0
