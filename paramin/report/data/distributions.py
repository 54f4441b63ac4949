"""Distributions over length, age and stock."""

from collections.abc import Iterator

import numpy as np
from pandas import DataFrame

from paramin.report.data import cells, series
from paramin.report.data.cells import Along, DataSet, named, sample_lattice, split, summed
from paramin.report.page import Block

#: Functions that take shares within each group of this column, and not over the whole sample.
_SHARES_WITHIN = {"stratified": "length", "mvlogistic": "age"}
#: Groups at either end are left out while they stay below this share of the largest value.
_EMPTY = 1e-3


def distribution_blocks(data: DataSet) -> Iterator[Block]:
    axes = [column for column in ("age", "length") if data.varies(column)]
    if not axes:
        yield from series.series_blocks(data)
        return
    sampled = _sampled(data)
    if sampled.empty:
        return
    along = data.along(axes[0])
    unit = "Proportion" if data.holds_shares else data.count_unit("Number")
    for part, rows in split(sampled, data.keys()):
        whole = _whole_sample(data, rows) if len(axes) > 1 else rows
        margin = _trimmed(summed(whole, axes[:1]), along)
        title = named(f"{axes[0].capitalize()} distributions", part)
        caption = "Summed over lengths." if len(axes) > 1 else ""
        yield sample_lattice(margin, along, unit, title, caption)
        yield cells.bubble_plot([("", margin)], along, named(f"Residuals by {axes[0]}", part))
        if len(axes) > 1:
            means = _mean_lengths(whole)
            title = named("Mean length at age", part)
            caption = "From the middles of the length groups."
            length = f"Length ({data.length_unit})"
            yield sample_lattice(means, along, length, title, caption, as_points=True)
    if len(axes) > 1:  # Most pairs of age and length are empty, and would hide the rest.
        sampled = sampled[(sampled.observed > 0) | (sampled.fitted > _EMPTY * sampled.fitted.max())]
    yield cells.residual_summary(data, sampled, data.along(axes[-1]), unit)


def stock_share_blocks(data: DataSet) -> Iterator[Block]:
    axis = next((column for column in ("length", "age") if data.varies(column)), None)
    sampled = _sampled(data)
    if sampled.empty or not data.varies("stock"):
        yield from distribution_blocks(data)
        return
    keep = [*data.keys(), *([axis] if axis else [])]
    shares = summed(sampled, [*keep, "stock"])
    totals = shares.groupby(["time", *keep])[["observed", "fitted"]].transform("sum")
    shares = shares.assign(**(shares[["observed", "fitted"]] / totals.where(totals > 0)))
    shares = shares.assign(residual=shares.observed - shares.fitted)
    # Of two stocks, one tells all.
    stocks = list(shares.stock.unique())
    shares = shares[shares.stock.isin(stocks[1:] if len(stocks) == 2 else stocks)]
    if axis is None:
        yield series.series_plot(split(shares, [*keep, "stock"]), "Proportion")
        return
    along, parts = data.along(axis), list(split(shares, [*data.keys(), "stock"]))
    for part, rows in parts:
        title = named(f"Share of the sample at each {axis}", part)
        yield sample_lattice(rows, along, "Proportion", title, as_points=True)
    yield cells.bubble_plot(parts, along, "Residuals of those shares.")
    yield cells.residual_summary(data, shares.dropna(subset="observed"), along, "Proportion")


def _sampled(data: DataSet) -> DataFrame:
    """Without the dates and areas at which nothing was measured."""
    rows = data.cells
    return rows[rows.groupby(["time", *data.keys()])["observed"].transform("max") > 0]


def _whole_sample(data: DataSet, rows: DataFrame) -> DataFrame:
    """Shares within groups are weighted by the fish sampled in each, so that they can be summed."""
    if (column := _SHARES_WITHIN.get(data.fish.function(data.name))) is None:
        return rows
    weights = rows.groupby(["time", column]).data.transform("sum")
    weights /= rows.groupby("time").data.transform("sum")
    return rows.assign(observed=rows.observed * weights, fitted=rows.fitted * weights)


def _trimmed(rows: DataFrame, along: Along) -> DataFrame:
    if along.names:
        return rows
    x, sizes = along.x(rows), rows[["observed", "fitted"]].max(axis=1)
    filled = x[sizes > _EMPTY * sizes.groupby(rows.time).transform("max")]
    return rows[(x >= filled.min()) & (x <= filled.max())] if len(filled) else rows


def _mean_lengths(rows: DataFrame) -> DataFrame:
    middles, both = (rows.min_length + rows.max_length) / 2, ["observed", "fitted"]
    keys = [rows[column] for column in ("year", "step", "time", "age")]
    totals = rows[both].groupby(keys, sort=False).sum()
    moments = rows[both].mul(middles, axis=0).groupby(keys, sort=False).sum()
    return (moments / totals.where(totals > 0, np.nan)).reset_index()
