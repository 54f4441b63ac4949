"""What every command that runs a batch of fits does: run its study, write and show the findings."""

import argparse
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from paramin.cli import running
from paramin.cli.terminal import say, score_text, table_text, time_text, warn
from paramin.errors import RunError
from paramin.loading.models import Model
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.launcher import RESUMABLE
from paramin.storage import files
from paramin.storage.record import FAILED, FINISHED
from paramin.storage.run import Run
from paramin.storage.tree import strings
from paramin.studies.batch import Batch, Outcome, is_cut_short
from paramin.studies.findings import Cell, Findings, Table, fit_tables

Study = Callable[[Batch], Findings]


def run_study(
    args: argparse.Namespace,
    model: Model,
    evaluator: Evaluator,
    settings: Mapping[str, Any],
    subject: str,
    study: Study,
) -> int:
    with running.open_run(args, model, evaluator, settings) as run:
        has_own_plan = model.absolute["opt"] is not None
        batch = Batch(run, evaluator, model.objective, args.max_evals, has_own_plan=has_own_plan)
        findings = None
        if batch.is_finished and run.is_intact:
            say(f"{run.folder} is already finished.")
            findings = _written(run, batch, study(batch))
            running.write_parameter_file(run)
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


def _written(run: Run, batch: Batch, findings: Findings) -> Findings:
    findings.files |= fit_tables(batch.outcomes)
    run.record.result = findings.result
    run.record.study["files"] = strings(findings.files)
    for name, content in findings.files.items():
        if isinstance(content, Table):
            content = content.text("\t" if name.endswith(".tsv") else ",")
        data, path = content.encode(errors="surrogateescape"), run.folder / name
        if not path.exists() or path.read_bytes() != data:
            files.replace(path, data)
    return findings


def _verdict(batch: Batch) -> str:
    count = len(batch.outcomes)
    if failed := [o for o in batch.outcomes if o.record.state == FAILED]:
        return f"every fit has ended, though {len(failed)} of {count} failed"
    if cut := [o for o in batch.outcomes if is_cut_short(o.record)]:
        return f"the budget was used up in {len(cut)} of {count} fits"
    return "every fit has ended"


def _conclude(run: Run, batch: Batch, findings: Findings) -> int:
    record = run.record
    for part in findings.summary:
        say("\n" + (part if isinstance(part, str) else shown(part)))
    say()
    left_out = [o for o in batch.outcomes if o.problem]
    warn([*findings.warnings, *(f"{o.name!r} is left out: {o.problem}" for o in left_out)])
    if cut := [o.name for o in batch.outcomes if not o.problem and is_cut_short(o.record)]:
        listed = ", ".join(map(repr, cut[:5])) + (" and others" if len(cut) > 5 else "")
        warn([f"the budget cut {listed} short; a larger --max-evals carries on"])
    if result := record.fits.get(record.result):
        say(f"Best score {score_text(result.best.score)}, in {record.result!r}.")
    say(
        f"Finished because {record.reason}: {len(batch.outcomes)} fits, "
        f"{record.evaluations:,} evaluations, {time_text(record.seconds)}."
    )
    written = [running.PARAMETER_FILE] * bool(result) + list(findings.files)
    say(f"In {run.folder}: {', '.join(written)}")
    if failed := sum(o.record.state == FAILED for o in left_out):
        raise RunError(f"{failed} of the fits failed; {running.how_to_resume(run)}")
    return 0


def shown(table: Table) -> str:
    first = table.rows[0] if table.rows else table.columns
    align = "".join("<" if isinstance(cell, str) else ">" for cell in first)
    text = table_text([table.columns, *([_cell(c) for c in row] for row in table.rows)], align)
    return f"{table.title}\n{text}" if table.title else text


def _cell(cell: Cell) -> str:
    if isinstance(cell, str | int | np.integer):
        return str(cell)
    return "" if math.isnan(cell) else f"{cell:.6g}"
