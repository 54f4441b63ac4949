"""The weights that a reweighting found, and how the data sets pull against each other."""

import re
from collections.abc import Iterator

import numpy as np
from pandas import DataFrame

from paramin.report.canvas import Canvas
from paramin.report.marks import heat_map
from paramin.report.page import Block, Finding, Plot, Table, frame_table
from paramin.report.quantities import MAIN_LOOK, trajectories
from paramin.report.scales import log_scale, rough_text
from paramin.report.style import styles
from paramin.report.subject import Subject
from paramin.wording import listed

#: The ratio that gets the deepest shade.
_DEEPEST = 100
_FAR_BETTER = 100
_AGAIN = re.compile(r"^round \d+: | \(try \d+\)$")


def reweighting_blocks(subject: Subject) -> Iterator[Block]:
    numbers = "df score_when_boosted weight final_score ratio"
    rounds = subject.folder.table("reweighting.csv", "component group", f"round {numbers}")
    if rounds is not None:
        last = rounds[rounds["round"] == rounds["round"].max()].drop(columns="round")
        is_floored = last.weight * last.score_when_boosted < 0.999 * last.df
        if len(exact := last.component[(last.ratio > _FAR_BETTER) & ~is_floored]):
            detail = (
                f"{listed(exact)} scored over {_FAR_BETTER} times less when boosted than in the "
                "end. Group such data with others, or floor their variance."
            )
            yield Finding("warning", "Weights that may be too high", detail)
        caption = (
            "A weight is the degrees of freedom divided by the score when boosted, unless a floor "
            "holds it down. A large ratio of final to boosted score marks data that conflict "
            "with the rest."
        )
        yield frame_table("Weights", last.rename(columns={"df": "degrees_of_freedom"}), caption)
        if rounds["round"].nunique() > 1:
            yield _by_round(rounds)
    if (boosted := subject.folder.table("boosted.csv", "component boosted", "score")) is not None:
        wide = boosted.groupby(["component", "boosted"], sort=False).score.first().unstack()
        wide = wide.loc[boosted.component.unique(), boosted.boosted.unique()]
        if len(ratios := wide.div(wide.min(axis=1), axis=0)[wide.min(axis=1) > 0]):
            yield heat_map(
                np.log(ratios) / np.log(_DEEPEST),
                ratios.map(lambda ratio: rough_text(ratio) if ratio > 0 else ""),
                "What each data set gives up when another is boosted.",
                "A row is a component and a column a fit. Scores are divided by their row's least.",
            )
        rows = list(wide.itertuples())
        yield Table("Scores in each boosted fit", ["Component", *wide], rows, is_folded=True)
    yield from _stock_when_boosted(subject)


def _stock_when_boosted(subject: Subject) -> Iterator[Plot]:
    record = subject.run.record
    # A group that was boosted again, or in a later round, is shown as it ended.
    latest = {_AGAIN.sub("", name): name for name in record.fits if "boost " in name}
    looks = {name: {"lw": 1.1, "label": label} for label, name in latest.items()}
    looks = {name: look | looks[name] for name, look in styles(list(looks)).items()}
    looks[record.result] = MAIN_LOOK
    if (stock := subject.stock_in(looks)) is not None:
        yield from trajectories(subject.units, stock, looks, "What each group of data would say.")


def _by_round(rounds: DataFrame) -> Plot:
    canvas, looks = Canvas(1, 2.0), styles(list(rounds.component.unique()))
    axes = canvas.panel("", "Round", "Weight / first weight")
    relative = rounds.weight / rounds.groupby("component").weight.transform("first")
    for name, own in rounds.groupby("component", sort=False):
        canvas.key(name, axes.plot(own["round"], relative[own.index], marker="o", **looks[name]))
    axes.set_xticks(rounds["round"].unique())
    log_scale(axes, "y", relative)
    return canvas.plot("The weights from round to round.")
