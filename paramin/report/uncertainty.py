"""Intervals and correlations, from `paramin uncertainty` or the bootstrap."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pandas import DataFrame

from paramin.report.marks import heat_map
from paramin.report.page import Block, Finding, Table, frame_table
from paramin.report.subject import Subject

_STRONGEST = 10


@dataclass(frozen=True)
class Uncertainty:
    parameters: DataFrame | None = None
    stock: DataFrame | None = None
    #: Such as "95% interval".
    label: str = "Interval"
    #: The parameters that the data do not determine.
    undetermined: Sequence[str] = ()
    blocks: Sequence[Block] = ()


def read_uncertainty(subject: Subject) -> Uncertainty:
    folder, fit = subject.folder, subject.run.fit
    parameters = folder.table("intervals.csv", "parameter", "estimate sd lower upper")
    if fit is None or parameters is None:
        return Uncertainty()
    best = parameters.parameter.map(dict(zip(fit.parameters.names, fit.best.point, strict=True)))
    if not np.allclose(parameters.estimate, best, rtol=1e-9, atol=0):
        subject.warnings.append(
            "the intervals are not shown, since they were found at another point than the run's "
            "best. Run `paramin uncertainty` again"
        )
        return Uncertainty()
    path = folder.path / "uncertainty.txt"
    notes = path.read_text("utf-8", "replace") if path.is_file() else ""
    blocks, undetermined = [_note(line) for line in notes.splitlines() if line], []
    if (loose := folder.table("undetermined.csv", "combination parameter", "change")) is not None:
        undetermined = list(parameters.parameter[parameters.parameter.isin(loose.parameter)])
        blocks.append(_combinations(loose))
    if (pairs := folder.table("correlations.csv", "parameter other", "correlation")) is not None:
        blocks += _correlations(pairs.dropna())
    stock = folder.table("stock_intervals.csv", "stock quantity", "year lower upper")
    level = re.match(r"[\d.]+%", notes)
    label = f"{level[0]} interval" if level else interval_label(subject)
    return Uncertainty(parameters, stock, label, undetermined, blocks)


def interval_label(subject: Subject) -> str:
    """For a bootstrap, which has the level among its options."""
    level = subject.run.record.options.get("level")
    return f"{100 * level:g}% interval" if level else "Interval"


def _note(line: str) -> Block:
    _, is_warning, text = line.partition("Warning: ")
    return Finding("warning", "", text[:1].upper() + text[1:]) if is_warning else line


def _combinations(loose: DataFrame) -> Table:
    rows = [
        (number, ", ".join(f"{x.parameter} by {x.change:.3g}" for x in own.itertuples()))
        for number, own in loose.groupby("combination", sort=False)
    ]
    title = f"What the data do not determine ({len(rows)})"
    caption = "The score barely changes if the parameters of one row move together like this."
    return Table(title, ("", "Move"), rows, caption, is_folded=len(rows) > _STRONGEST)


def _correlations(pairs: DataFrame) -> list[Block]:
    names = list(dict.fromkeys([*pairs.parameter, *pairs.other]))
    if len(names) < 2:
        return []
    half = pairs.groupby(["parameter", "other"]).correlation.first().unstack()
    half = half.reindex(index=names, columns=names)
    square = half.fillna(half.T)
    above = square.where(np.triu(np.ones(square.shape, bool), 1)).stack().dropna()
    strongest = above.loc[above.abs().nlargest(_STRONGEST).index]
    listed = strongest.round(3).rename_axis(["parameter", "other"]).reset_index(name="correlation")
    texts = square.map(lambda value: "" if np.isnan(value) else f"{value:z.2f}")
    return [
        frame_table("The strongest correlations", listed),
        heat_map(square, texts, "Correlations,", "from blue at -1 to orange at 1."),
    ]
