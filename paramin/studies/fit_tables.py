"""The tables that every batch leaves: its fits, with their components and parameters."""

from collections.abc import Sequence

from paramin.studies.findings import Table, table
from paramin.studies.tasks import Outcome, is_cut_short, usable


def fit_tables(outcomes: Sequence[Outcome]) -> dict[str, Table | str]:
    good = usable(outcomes)
    return {
        "fits.csv": table(
            "fit state evaluations score reason",
            (
                (o.name, _state(o), o.record.evaluations, o.total, o.problem or o.record.reason)
                for o in outcomes
            ),
        ),
        "components.csv": table(
            "fit component weight score",
            (
                (o.name, component.name, component.weight, score)
                for o in good
                for component, score in zip(o.task.setup.components, o.scores, strict=True)
            ),
        ),
        "parameters.csv": table(
            "fit parameter free value",
            (
                (o.name, name, int(o.task.setup.parameters.free[index]), o.point[index])
                for o in good
                for index, name in enumerate(o.task.setup.parameters.names)
            ),
        ),
    }


def _state(outcome: Outcome) -> str:
    if outcome.problem:
        return "failed"
    return "cut short" if is_cut_short(outcome.record) else "finished"
