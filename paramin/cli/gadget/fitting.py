"""paramin-gadget -l: a fit that leaves Gadget's files, and no run folder."""

import math

from paramin.cli.gadget.files import OutputFiles
from paramin.cli.gadget.flags import Options
from paramin.cli.gadget.session import Messages, Session, reporting
from paramin.display.progress import show_progress
from paramin.display.summary import components_text
from paramin.display.terminal import ranks_text
from paramin.errors import InputError, RunError
from paramin.fisheries.gadget_objective import GadgetObjective
from paramin.fit import Evaluated, Fit, Observer, run_fits
from paramin.loading.models import read_plan
from paramin.objective import Parameters
from paramin.optimisers.plan import default_width
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.launcher import RESUMABLE
from paramin.results.parameter_file import stage_comments


class _ScoreRows(Observer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def evaluated(self, fit: Fit, rows: Evaluated) -> None:
        every = self._session.options.print_every or 1
        for row in range(-rows.first % every, len(rows.points), every):
            # Gadget counts its evaluations from 0.
            self._session.write_scores(rows.first + row - 1, rows.points[row], rows.scores[row])


def fit(options: Options, files: OutputFiles, evaluator: Evaluator) -> int:
    with reporting(options, files) as messages:
        with evaluator.stop.abandonable():
            session, search = _prepare(options, files, messages, evaluator)
        problem = _search(session, search, evaluator)
        best, count = search.best, search.evaluations
        if not math.isfinite(best.score):
            if problem or search.stop_reason:
                raise RunError(problem or "no evaluation gave a finite score")
            raise KeyboardInterrupt
        reason = search.stop_reason or evaluator.stop.reason or ""
        if problem:  # Rgadget knows this phrase, misspelling and all.
            reason = "an error occured during the optimisation"
        if options.prints:
            session.run(best.point)
        session.write_scores(count, best.point, best.scores)
        session.finish(
            best.point, stage_comments(search.optimiser.stages, count, best.score, reason)
        )
        names = [component.name for component in search.components]
        messages.say(f"\n{components_text(names, search.weights, best.scores)}\n")
        messages.say(f"Best score {best.score:.10g} after {count:,} evaluations.")
        messages.say(f"It stopped because {reason}. The parameters are in {files.params}")
    if problem:
        raise RunError(f"{problem}\nThe best point before that is in {files.params}")
    return 0 if search.stop_reason else RESUMABLE


def _prepare(
    options: Options, files: OutputFiles, messages: Messages, evaluator: Evaluator
) -> tuple[Session, Fit]:
    plan, _ = read_plan(options.data / options.opt if options.opt else None)
    session = Session(options, files, messages, plan.seed)
    messages.warn(plan.warnings)
    file, free = session.parameters, int(session.parameters.optimise.sum())
    if not free:
        raise InputError(
            f"{options.params}: no parameter has optimise 1, so there is nothing to fit"
        )
    if len(file.points) > 1:
        messages.warn(
            [f"{options.params}: a fit starts from its first point, and ignores the rest"]
        )
    start = file.values.clip(file.lower, file.upper)
    parameters = Parameters(file.names, start, file.lower, file.upper, file.optimise)
    objective = GadgetObjective(session.model, parameters)
    width = default_width(evaluator.ranks, free)
    where = ranks_text(evaluator.ranks, evaluator.library)
    messages.say(f"Fitting {free} free parameters, seed {session.seed}, width {width}, on {where}")
    return session, Fit(objective, plan, seed=session.seed, width=width)


def _search(session: Session, search: Fit, evaluator: Evaluator) -> str | None:
    """Returns what went wrong, if anything did."""
    options = session.options
    observers: list[Observer] = [_ScoreRows(session)] if options.scores_out else []
    try:
        with show_progress(lambda: [search], evaluator.stop) as progress:
            run_fits(lambda: [search], evaluator, observers + [progress] * (not options.is_quiet))
    except RunError as error:
        return str(error)
    return search.error
