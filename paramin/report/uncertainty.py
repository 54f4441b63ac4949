"""Intervals and correlations, from `paramin uncertainty` or the bootstrap."""

from dataclasses import dataclass, field

import numpy as np
from pandas import DataFrame

from paramin.report.marks import heat_map
from paramin.report.page import Block, Section, frame_table
from paramin.report.subject import Subject
from paramin.storage.record import FitRecord

_STRONGEST = 10


@dataclass(frozen=True)
class Uncertainty:
    parameters: DataFrame | None = None
    stock: DataFrame | None = None
    section: Section = field(default_factory=lambda: Section("Uncertainty", []))


def read_uncertainty(subject: Subject, fit: FitRecord) -> Uncertainty:
    folder = subject.folder
    parameters = folder.table("intervals.csv", "parameter", "estimate sd lower upper")
    if parameters is None:
        return Uncertainty()
    best = parameters.parameter.map(dict(zip(fit.parameters.names, fit.best.point, strict=True)))
    if not np.allclose(parameters.estimate, best, rtol=1e-9, atol=0):
        subject.warnings.append(
            "the intervals are not shown, since they were found at another point than the run's "
            "best. Run `paramin uncertainty` again"
        )
        return Uncertainty()
    blocks: list[Block] = []
    if (notes := folder.path / "uncertainty.txt").is_file():
        blocks += filter(None, notes.read_text("utf-8", "replace").splitlines())
    if (loose := folder.table("undetermined.csv", "combination parameter", "change")) is not None:
        caption = "The data barely notice if the parameters of one combination change together."
        blocks.append(frame_table("What the data do not determine", loose, caption))
    if (pairs := folder.table("correlations.csv", "parameter other", "correlation")) is not None:
        blocks += _correlations(pairs.dropna())
    stock = folder.table("stock_intervals.csv", "stock quantity", "year lower upper")
    return Uncertainty(parameters, stock, Section("Uncertainty", blocks))


def _correlations(pairs: DataFrame) -> list[Block]:
    names = list(dict.fromkeys([*pairs.parameter, *pairs.other]))
    if len(names) < 2:
        return []
    half = pairs.groupby(["parameter", "other"]).correlation.first().unstack()
    half = half.reindex(index=names, columns=names)
    square = half.fillna(half.T)
    above = square.where(np.triu(np.ones(square.shape, bool), 1)).stack().dropna()
    strongest = above.loc[above.abs().nlargest(_STRONGEST).index]
    listed = strongest.rename_axis(["parameter", "other"]).reset_index(name="correlation")
    texts = square.map(lambda value: "" if np.isnan(value) else f"{value:.2f}")
    return [
        frame_table("The strongest correlations", listed),
        heat_map(square, texts, "Correlations,", "from blue at -1 to orange at 1."),
    ]
