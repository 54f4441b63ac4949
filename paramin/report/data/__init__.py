"""Observed against fitted: a section for each likelihood component that has data."""

from collections.abc import Callable, Iterable

from paramin.report.data import distributions, indices, means, recaptures, series, stomachs
from paramin.report.data.cells import DataSet
from paramin.report.fish import Fish
from paramin.report.page import Block, Section, number_text, percent
from paramin.report.scores import score_shares
from paramin.storage.record import FitRecord

#: The first entry that names the component's type, or a column of its table, draws it.
_DRAWINGS: tuple[tuple[set[str], Callable[[DataSet], Iterable[Block]]], ...] = (
    ({"prey", "prey_length"}, stomachs.stomach_blocks),
    ({"sample_size"}, means.mean_blocks),
    ({"tag", "batch"}, recaptures.recapture_blocks),
    ({"stockdistribution"}, distributions.stock_share_blocks),
    ({"age", "length"}, distributions.distribution_blocks),
    ({"surveyindices"}, indices.index_blocks),
    ({"year"}, series.series_blocks),
)


def data_section(fish: Fish, fit: FitRecord) -> Section:
    sections, shares = [], score_shares(fit)
    for index, name in enumerate(fit.component_names):
        if name not in fish.fitted:
            continue
        data, kind = DataSet(fish, name), fish.kinds[name]
        draw = next(draw for marks, draw in _DRAWINGS if marks & {kind, *data.cells.columns})
        lead = (
            f"{' '.join((kind, fish.function(name))).strip()} · "
            f"score {number_text(fit.best.scores[index])} with weight "
            f"{number_text(fit.weights[index])} · {percent(shares[index])} of the total"
        )
        blocks = list(draw(data)) if len(data.cells) else []
        sections.append(
            Section(name, blocks or ["No observation is compared with the model."], lead)
        )
    lead = (
        "A residual is observed minus fitted, on the log scale if the component compares "
        "logarithms. A title such as 1990/2 gives the year and the step."
    )
    return Section("Fit to the data", sections, lead)
