"""A fit in stages. Each starts where the last ended, and keeps the changes made before it."""

from collections.abc import Sequence

from paramin.studies.batch import Batch
from paramin.studies.findings import Findings, table
from paramin.studies.setup import Setup
from paramin.studies.tasks import WHOLE_SEARCH, Task
from paramin.studies.variants import Variant


def check_stages(setup: Setup, stages: Sequence[Variant]) -> None:
    for stage in stages:
        setup = setup.changed(stage.changes).require_work(stage.where)


def fit_in_stages(
    batch: Batch, setup: Setup, stages: Sequence[Variant], prefix: str = ""
) -> Findings:
    rows = []
    for done, stage in enumerate(stages, 1):
        task = Task(prefix + stage.name, setup.changed(stage.changes), effort=WHOLE_SEARCH)
        batch.record.result = task.name
        (outcome,) = batch.run([task], later=len(stages) - done)
        setup = outcome.required().setup
        free, counted = setup.parameters.free.sum(), (setup.weights != 0).sum()
        rows.append((stage.name, free, counted, outcome.record.evaluations, outcome.total))
    summary = table("stage free components evaluations score", rows)
    return Findings(summary=[summary], result=batch.record.result)
