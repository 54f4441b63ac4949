"""paramin fit: one fit, kept in a run folder."""

import argparse
import math
from functools import partial

from paramin.commands.shared import running
from paramin.commands.shared.batches import run_study
from paramin.commands.shared.changes import add_change_options, apply_changes
from paramin.commands.shared.options import add_fit_options
from paramin.display.summary import summary_text
from paramin.display.terminal import say, score_text, time_text, warn
from paramin.errors import InputError, RunError
from paramin.fit import Fit, run_fits
from paramin.loading.brevity import in_brief
from paramin.loading.models import ModelOptions, load_model
from paramin.objective import Objective
from paramin.optimisers.plan import Plan
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.launcher import RESUMABLE
from paramin.parallel.stop import Abandoned
from paramin.results.parameter_file import PARAMETER_FILE, write_parameter_file
from paramin.storage.record import FINISHED
from paramin.storage.writer import RunWriter
from paramin.studies.setup import Setup
from paramin.studies.stages import fit_in_stages


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_fit_options(parser)
    add_change_options(parser)


def run_on_ranks(args: argparse.Namespace, evaluator: Evaluator) -> int:
    with evaluator.stop.abandonable():
        changed = apply_changes(args, load_model(ModelOptions.of(vars(args))))
    model, setup = changed.model, changed.setup
    warn(in_brief(model.warnings))
    if stages := changed.stages:
        study = partial(fit_in_stages, setup=setup, stages=stages)
        return run_study(args, model, evaluator, changed.settings, f"{len(stages)} stages", study)
    free = int(setup.parameters.free.sum())
    if not free:
        raise InputError(f"{args.params}: no parameter has optimise 1, so there is nothing to fit")
    with running.lock_run(args, model, evaluator, changed.settings) as run:
        fit = run.attach(_new_fit(run, model.objective, setup, args.max_evals))
        run.record.result = fit.name
        if fit.stop_reason and run.record.state == FINISHED and run.is_intact:
            say(f"{run.folder} is already finished.")
            write_parameter_file(run.folder, run.record)
            return _conclude(run)
        running.announce(run, evaluator, f"{free} free parameters")
        with running.driving(args, run, evaluator, lambda: [fit]) as observers:
            if not run_fits(lambda: [fit], evaluator, observers):
                raise Abandoned
            if fit.error:
                raise RunError(fit.error)
            run.save(FINISHED, fit.stop_reason or "")
        return _conclude(run)


def _new_fit(run: RunWriter, objective: Objective, setup: Setup, budget: int | None) -> Fit:
    """With the search that the run has recorded, which a later version's defaults do not alter."""
    settings = run.record.settings
    return Fit(
        objective,
        Plan.from_json(settings["plan"]),
        seed=settings["--seed"],
        width=settings["--width"],
        budget=budget,
        parameters=setup.parameters,
        components=setup.components,
    )


def _conclude(run: RunWriter) -> int:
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
    say(f"The parameters are in {run.folder / PARAMETER_FILE}")
    return 0
