"""The tables and warnings of a reweighting."""

import math
from collections.abc import Iterator

from paramin.studies.findings import Cell, Findings, Table, table
from paramin.studies.reweighting import EXACT, SETTLED, Reweighting, Round

#: Few data are fitted almost exactly if no other group's fit comes within this factor.
_FAR_BETTER = 100
#: Data are few if there are no more than this many for each free parameter.
_FEW = 2


def reweighting_findings(study: Reweighting) -> Findings:
    last = study.rounds[-1]
    weights = list(_weight_rows(study, last))
    columns = "component group df score_when_boosted weight"
    ratios = table(
        f"{columns} final_score final/boosted", weights, "Weights, and what the final fit gave up:"
    )
    scores = _score_table(study, last)
    files: dict[str, Table | str] = {
        "weights.tsv": table(columns, (row[:5] for row in weights)),
        "reweighting.csv": table(
            f"round {columns} final_score ratio",
            ((now.number, *row) for now in study.rounds for row in _weight_rows(study, now)),
        ),
        "boosted.csv": table(
            "component boosted score",
            (
                (row[0], column, score)
                for row in scores.rows
                for column, score in zip(scores.columns[1:], row[1:], strict=True)
            ),
        ),
    }
    findings = Findings(files, [scores, ratios], result=last.final.name)
    findings.warnings += [warning for now in study.rounds for warning in now.warnings]
    findings.warnings += _exact_fits(study, last)
    if len(study.rounds) > 1:
        change = f"round {last.number} changed them by at most {last.change:.2%}"
        if last.change <= SETTLED:
            findings.summary.append(f"The weights have settled: {change}.")
        else:
            findings.warnings.append(f"the weights have not settled: {change}")
    return findings


def _weight_rows(study: Reweighting, now: Round) -> Iterator[tuple[Cell, ...]]:
    least, final = study.least_scores(now), now.final
    for group, members in study.groups.members.items():
        for index in members:
            component, score = final.task.setup.components[index], final.scores[index]
            df = float(study.groups.degrees_of_freedom[index])
            ratio = score / least[index] if least[index] else math.nan
            count = int(df) if df.is_integer() else df
            yield component.name, group, count, least[index], component.weight, score, ratio


def _score_table(study: Reweighting, now: Round) -> Table:
    fits = [*now.boosted.values(), study.base, now.final]
    chosen = study.groups.reweighted
    order = chosen + [i for i in range(len(study.at_start)) if i not in chosen]
    rows = [
        (
            study.setup.component_names[i],
            *(math.nan if fit.problem else fit.scores[i] for fit in fits),
        )
        for i in order
    ]
    title = "Each component's score, with a column for each boosted group:"
    return Table(["component", *now.boosted, "(base)", "(final)"], rows, title)


def _exact_fits(study: Reweighting, now: Round) -> Iterator[str]:
    groups, least = study.groups, study.least_scores(now)
    free = study.setup.parameters.free.sum()
    for group, members in groups.members.items():
        others = [fit for name, fit in now.boosted.items() if name != group]
        for index in members:
            score, df = least[index], groups.degrees_of_freedom[index]
            elsewhere = min((fit.scores[index] for fit in others), default=0.0)
            is_far_better = df <= _FEW * free and _FAR_BETTER * score < elsewhere
            if is_far_better or score <= EXACT * study.at_start[index]:
                remedy = (
                    "the variance floor holds its weight down"
                    if score / df < groups.least_variance[index]
                    else "its weight is too high. Group it with other data, or floor its variance"
                )
                name = study.setup.component_names[index]
                yield f"{name} was fitted almost exactly when boosted ({score:.3g}): {remedy}"
