"""Whether the fit can be trusted, in a few lines."""

import json
import re
import shlex
from collections.abc import Iterator

import numpy as np

from paramin.objective import parameters_on_bounds
from paramin.optimisers.base import Stage
from paramin.optimisers.search import CONVERGED
from paramin.optimisers.starts import ECHO, NEGLIGIBLE, Starts, StartsSettings
from paramin.report.page import Finding, Level, number_text, percent, score
from paramin.report.scores import score_shares
from paramin.report.subject import Subject
from paramin.report.uncertainty import Uncertainty
from paramin.storage.record import FAILED, FINISHED, RUNNING, FitRecord
from paramin.studies.tasks import is_cut_short
from paramin.wording import listed
from paramin_core.text.words import counted

#: A component dominates if it has more than this share of the score.
_DOMINANT = 0.5
#: Understocking matters from this share of the score, or of all that was taken.
_NOTICEABLE = 1e-3
_COUNTED = re.compile(r"(\d+) of (\d+) (?:starts agreed|reached)")


def findings(subject: Subject, uncertainty: Uncertainty) -> Iterator[Finding]:
    yield from _progress(subject)
    if fit := subject.run.fit:
        yield convergence(fit)
        yield from agreement(subject, fit)
        yield _bounds(fit)
        if loose := uncertainty.undetermined:
            headline = f"{counted(len(loose), 'parameter')} not determined"
            yield Finding("warning", headline, f"{listed(loose)}. See “Uncertainty”.")
        yield from _understocking(subject, fit)
        yield from _dominance(fit)
        if fit.failed_evaluations:
            count = f"{fit.failed_evaluations:,} of {fit.evaluations:,} evaluations failed"
            yield Finding("note", count, "They gave NaN or overflowed, and scored infinity.")
        if subject.fish and (notices := subject.fish.warnings):
            headline = f"{counted(len(notices), 'warning')} about the model"
            yield Finding("note", headline, "They are listed under “Reproduce”.")
    else:
        yield Finding("bad", "No fit to show", "No evaluation has given a finite score so far.")


def _progress(subject: Subject) -> Iterator[Finding]:
    record = subject.run.record
    if record.state == RUNNING:
        yield Finding("note", "Still running", "This page shows the run's last checkpoint.")
    elif record.state != FINISHED:
        resume = f"paramin resume {shlex.quote(str(subject.run.folder))}"
        yield Finding("warning", "Stopped early", f"Because {record.reason}. Carry on: `{resume}`")
    if failed := [name for name, fit in record.fits.items() if fit.state == FAILED]:
        yield Finding("bad", f"{counted(len(failed), 'fit')} failed", f"{listed(failed)}.")
    cut = [name for name, fit in record.fits.items() if fit.state == FINISHED and is_cut_short(fit)]
    if cut and len(record.fits) > 1:
        headline = f"{len(cut)} of {len(record.fits)} fits were cut short"
        yield Finding("warning", headline, f"{listed(cut, 4)}. A larger --max-evals carries on.")


def convergence(fit: FitRecord) -> Finding:
    if fit.state != FINISHED:
        level: Level = "note" if fit.state == RUNNING else "warning"
        return Finding(level, "Not converged yet", f"The best score is {score(fit.best.score)}.")
    because = f"The search ended because {fit.reason}."
    if fit.reason.startswith(CONVERGED) or fit.reason.endswith("of the sequence agreed"):
        return Finding("good", "Converged", because)
    ends = [stage.best_score for stage in fit.stages if stage.stop_reason == CONVERGED]
    if ends and _agree(fit, min(ends), fit.best.score):
        if len(_starts(fit)) == 1 and not is_cut_short(fit):
            return Finding("good", "Converged", "Its one start met the convergence criteria.")
        detail = f"A stage met its convergence criteria at the best score. {because}"
        return Finding("warning", "Converged, but not confirmed", detail)
    return Finding("bad", "Not converged", because)


def _starts(fit: FitRecord) -> list[Stage]:
    return [stage for stage in fit.stages if stage.algorithm.startswith(f"{Starts.title} (start")]


def _agree(fit: FitRecord, other: float, best: float) -> bool:
    """By the tolerance with which the search itself compares its starts."""
    own = (step["tolerance"] for step in json.loads(fit.plan)["steps"] if "agreeing" in step)
    return other - best <= next(own, StartsSettings().tolerance) * abs(best) + NEGLIGIBLE


def agreement(subject: Subject, fit: FitRecord) -> Iterator[Finding]:
    if (optima := subject.folder.table("optima.csv", "", "score fits")) is not None:
        agreeing, count = int(optima.fits.iloc[0]), int(optima.fits.sum())
        best, *others = optima.score
    else:
        starts = _starts(fit)
        best = min((stage.best_score for stage in starts), default=np.inf)
        ends = [stage.best_score for stage in starts if stage.stop_reason not in (None, ECHO)]
        others = sorted(end for end in ends if not _agree(fit, end, best))
        agreeing, count = len(ends) - len(others), len(ends)
        if said := _COUNTED.search(fit.reason):  # The search knows which starts were independent.
            agreeing, count = int(said[1]), int(said[2])
    if count < 2:
        if subject.run.record.command != "study":  # Its base fit only repeats the fitted run.
            detail = "A better optimum may lie elsewhere; `paramin study starts` looks for one."
            yield Finding("note", "No starts to compare", detail)
        return
    detail = f"{agreeing} reached the best score by themselves."
    if agreeing == count:
        detail = "Each reached the best score."
    elif others:
        detail = f"The best reached {score(best)}, and others {listed(map(score, others), 4)}."
    if agreeing < 2:
        yield Finding("warning", f"The {count} starts do not agree", detail)
    else:
        yield Finding("good", f"{agreeing} of {count} starts agree", detail)


def _bounds(fit: FitRecord) -> Finding:
    given = fit.parameters
    if found := parameters_on_bounds(given, fit.best.point):
        names = listed(f"{given.names[index]} ({side})" for index, side in found)
        return Finding("warning", f"{counted(len(found), 'parameter')} on a bound", f"{names}.")
    return Finding("good", "No parameter on a bound", f"{given.free.sum()} were estimated.")


def _understocking(subject: Subject, fit: FitRecord) -> Iterator[Finding]:
    if (fish := subject.fish) is None:
        return
    is_penalty = ["understocking" in (name, fish.kinds.get(name)) for name in fit.component_names]
    share = score_shares(fit)[is_penalty].sum()
    details = [f"Its penalty is {percent(share)} of the score."] if any(is_penalty) else []
    shortfall, yearly, is_short = fish.table("shortfall"), fish.table("yearly"), False
    if len(shortfall):
        shortfall = shortfall[shortfall.prey.isin(yearly.stock)]
        taken = (yearly.catch + yearly.eaten).groupby(yearly.year).sum()
        lacking = shortfall.groupby("year").biomass.sum().reindex(taken.index, fill_value=0.0)
        years = taken.index[lacking > _NOTICEABLE * taken]
        if is_short := len(years) > 0:
            tonnes = number_text(lacking.sum() * (fish.units.tonnes or 1.0), 3)
            details.insert(0, f"{tonnes} t could not be caught or eaten, in {listed(years)}.")
    elif not details:
        return
    if is_short or share >= _NOTICEABLE:
        yield Finding("warning", "Understocking", " ".join(details))
    else:
        yield Finding("good", "No understocking", "There are enough fish for what is taken.")


def _dominance(fit: FitRecord) -> Iterator[Finding]:
    shares = score_shares(fit)
    order = [index for index in np.argsort(-shares, kind="stable") if shares[index] > 0]
    if len(order) < 2:
        return
    named = ", ".join(f"{fit.component_names[i]} ({shares[i]:.0%})" for i in order[:3])
    detail = f"The largest shares of the score: {named}."
    if shares[order[0]] <= _DOMINANT:
        yield Finding("good", "No component dominates", detail)
    else:
        level: Level = "warning" if len(order) > 2 else "note"
        yield Finding(level, f"{fit.component_names[order[0]]} dominates", detail)
