"""What every command that runs a batch of fits does: run its study, write and show the findings."""

import argparse
from collections.abc import Callable, Mapping
from typing import Any

from paramin.commands.shared import running
from paramin.display.summary import findings_text
from paramin.display.terminal import say, score_text, time_text, warn
from paramin.errors import RunError
from paramin.loading.models import LoadedModel
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.launcher import RESUMABLE
from paramin.results.parameter_file import PARAMETER_FILE, write_parameter_file
from paramin.storage.record import FAILED, FINISHED
from paramin.storage.tree import strings
from paramin.storage.writer import RunWriter
from paramin.studies.batch import Batch
from paramin.studies.findings import Findings, write_files
from paramin.studies.fit_tables import fit_tables
from paramin.studies.tasks import Outcome, is_cut_short
from paramin.wording import listed

Study = Callable[[Batch], Findings]


def run_study(
    args: argparse.Namespace,
    model: LoadedModel,
    evaluator: Evaluator,
    settings: Mapping[str, Any],
    subject: str,
    study: Study,
) -> int:
    with running.lock_run(args, model, evaluator, settings) as run:
        has_own_plan = model.options.opt is not None
        batch = Batch(run, evaluator, model.objective, args.max_evals, has_own_plan=has_own_plan)
        findings = None
        if batch.is_finished and run.is_intact:
            say(f"{run.folder} is already finished.")
            findings = _written(run, batch, study(batch))
            write_parameter_file(run.folder, run.record)
        else:
            running.announce(run, evaluator, subject)
            batch.on_end = _announce_end
            driving = running.driving(args, run, evaluator, lambda: batch.running, more_follow=True)
            with driving as batch.observers:
                findings = _written(run, batch, study(batch))
                run.save(FINISHED, _verdict(batch))
        if findings is None:
            say(f"Stopped early because {run.record.reason}; {running.how_to_resume(run)}")
            return RESUMABLE
        return _conclude(run, batch, findings)


def _announce_end(outcome: Outcome) -> None:
    if outcome.problem:
        say(f"{outcome.name} failed: {outcome.problem}")
    else:
        count = outcome.record.evaluations
        say(f"{outcome.name} ended at {score_text(outcome.total)} after {count:,} evaluations")


def _written(run: RunWriter, batch: Batch, findings: Findings) -> Findings:
    findings.files |= fit_tables(batch.outcomes)
    run.record.result = findings.result
    run.record.study["files"] = strings(findings.files)
    write_files(run.folder, findings.files)
    return findings


def _verdict(batch: Batch) -> str:
    count = len(batch.outcomes)
    if failed := [o for o in batch.outcomes if o.record.state == FAILED]:
        return f"every fit has ended, though {len(failed)} of {count} failed"
    if cut := [o for o in batch.outcomes if is_cut_short(o.record)]:
        return f"the budget was used up in {len(cut)} of {count} fits"
    return "every fit has ended"


def _conclude(run: RunWriter, batch: Batch, findings: Findings) -> int:
    record = run.record
    for part in findings.summary:
        say("\n" + findings_text(part))
    say()
    left_out = [o for o in batch.outcomes if o.problem]
    warn([*findings.warnings, *(f"{o.name!r} is left out: {o.problem}" for o in left_out)])
    if cut := [o.name for o in batch.outcomes if not o.problem and is_cut_short(o.record)]:
        warn([f"the budget cut {listed(map(repr, cut), 5)} short; a larger --max-evals carries on"])
    if result := record.fits.get(record.result):
        say(f"Best score {score_text(result.best.score)}, in {record.result!r}.")
    say(
        f"Finished because {record.reason}: {len(batch.outcomes)} fits, "
        f"{record.evaluations:,} evaluations, {time_text(record.seconds)}."
    )
    written = [PARAMETER_FILE] * bool(result) + list(findings.files)
    say(f"In {run.folder}: {', '.join(written)}")
    if failed := sum(o.record.state == FAILED for o in left_out):
        raise RunError(f"{failed} of the fits failed; {running.how_to_resume(run)}")
    return 0
