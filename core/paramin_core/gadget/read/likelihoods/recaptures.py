"""Components that compare tagged fish in the catch with recaptures."""

from dataclasses import replace

import numpy as np

from paramin_core.gadget.read.context import Context, check_size
from paramin_core.gadget.read.likelihoods import common
from paramin_core.gadget.read.likelihoods.catches import (
    LENGTH_STATISTICS,
    joint_prey_grid,
    variance_spellings,
)
from paramin_core.gadget.read.likelihoods.common import Head, Labels
from paramin_core.gadget.spec import Recaptures, RecaptureStatistics, Rows
from paramin_core.gadget.spec.stocks import tagged_stocks
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text.words import quoted


def recaptures(context: Context, cursor: Cursor, head: Head) -> Recaptures:
    data_file = cursor.file_for_later("datafile")
    cursor.expect("function").choice("function", ("poisson",))
    areas = common.areas(context, cursor)
    lengths, lengths_at = common.lengths(context, cursor), cursor.last
    fleets = context.fleet_names.take_list(cursor.expect("fleetnames"))
    labels = {"area": Labels.of(areas), "length": Labels.of(lengths)}
    columns = "tagid year step area length number"
    tags, data = _tag_data(context, head, data_file, columns, labels)
    extents = {"tags": len(tags), "areas": len(areas), "lengths": len(lengths)}
    check_size(head["where"], quoted(head["name"]), steps=context.time.step_count, **extents)
    listed = {area for members in areas.members for area in members}
    for index in {index for tag in tags for index in _followed(context, head, tag)}:
        common.require_catch_grids(context, [index], lengths, lengths_at)
        stock = context.stocks[index]
        if stock and not listed <= set(stock.areas):
            message = f"the tagged stock {quoted(stock.name)} must live on every area of this file"
            context.report.error(areas.where, message)
    return Recaptures(**head, areas=areas, lengths=lengths, fleets=fleets, tags=tags, data=data)


def recapture_statistics(context: Context, cursor: Cursor, head: Head) -> RecaptureStatistics:
    data_file = cursor.file_for_later("datafile")
    function = cursor.expect("function").choice(
        "function", LENGTH_STATISTICS, variance_spellings(LENGTH_STATISTICS)
    )
    areas = common.areas(context, cursor)
    fleets = context.fleet_names.take_list(cursor.expect("fleetnames"))
    columns = "tagid year step area number mean" + (" stddev" if "given" in function else "")
    tags, data = _tag_data(context, head, data_file, columns, {"area": Labels.of(areas)})
    for tag in tags:
        joint_prey_grid(context, _followed(context, head, tag), head["where"])
    return RecaptureStatistics(
        **head, function=function, areas=areas, fleets=fleets, tags=tags, data=data
    )


def _tag_data(
    context: Context, head: Head, data_file: Cursor, columns: str, labels: dict[str, Labels]
) -> tuple[tuple[int, ...], Rows]:
    names = context.tag_names
    if names.complete and not names.names:
        context.report.error(head["where"], "the model has no tagging experiments to recapture")
    known = Labels(names.of(range(len(names.names))), "the model")
    data = common.read_data(context, head, data_file, columns, {"tagid": known} | labels)
    tags = tuple(dict.fromkeys(data.labels[:, 0].tolist()))
    position = np.zeros(len(names.names), dtype=np.int64)
    position[list(tags)] = np.arange(len(tags))
    renumbered = data.labels.copy()
    renumbered[:, 0] = position[data.labels[:, 0]]
    return tags, replace(data, labels=renumbered)


def _followed(context: Context, head: Head, tag: int) -> tuple[int, ...]:
    """The stocks that carry an experiment's tags, all of which must be caught."""
    tagging = context.tags[tag]
    followed = tagged_stocks(context.stocks, tagging) if tagging else []
    for index in followed:
        stock = context.stocks[index]
        if stock and not stock.prey:
            message = f"the tagged stock {quoted(stock.name)} cannot be caught: it has 'iseaten 0'"
            context.report.error(head["where"], message)
    return tuple(followed)
