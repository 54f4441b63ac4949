"""Stomach contents."""

import numpy as np

from paramin_core.errors import ModelError
from paramin_core.gadget import grids
from paramin_core.gadget.read import links, values
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.read.groups import take_label
from paramin_core.gadget.read.likelihoods import common
from paramin_core.gadget.read.likelihoods.common import Head, Labels
from paramin_core.gadget.spec import Groups, LengthGrid, PreyGroup, StomachContent
from paramin_core.gadget.spec.frame import Indices
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import Table

_FUNCTIONS = ("scsimple", "scnumbers", "scamounts", "scratios")


def stomach_content(context: Context, cursor: Cursor, head: Head) -> StomachContent:
    function = cursor.expect("function").choice("function", _FUNCTIONS)
    data_file = cursor.file_for_later("datafile")
    sampled = function in ("scamounts", "scratios")
    sample_file = cursor.file_for_later("numberfile") if sampled else None
    epsilon = common.epsilon(cursor)
    areas = common.areas(context, cursor)
    cursor.expect("predatornames", "predators")
    predators = context.eating_stock_names.take_list(cursor, "predatorlengths", "predatorages")
    predator_groups = _predator_groups(context, cursor, function, predators)
    prey_file = cursor.expect("preyaggfile").peek()
    prey_groups = context.read_file(cursor, lambda file: _prey_groups(context, file)) or ()

    labels = {"area": Labels.of(areas), "predator": Labels.of(predator_groups)}
    preys = Labels([group.label for group in prey_groups], prey_file)
    columns = "year step area predator prey amount" + (" stddev" if sampled else "")
    data = common.read_data(context, head, data_file, columns, labels | {"prey": preys})

    def only_sampled_steps(table: Table, steps: Indices) -> None:
        table.drop(~np.isin(steps, data.step), f"{data.where.file} has nothing on that step")

    samples = None
    if sample_file:
        columns = "year step area predator number"
        samples = common.read_data(context, head, sample_file, columns, labels, only_sampled_steps)
    return StomachContent(
        **head,
        function=function,
        epsilon=epsilon,
        areas=areas,
        predators=predators,
        predator_groups=predator_groups,
        prey_groups=prey_groups,
        data=data,
        samples=samples,
    )


def _predator_groups(
    context: Context, cursor: Cursor, function: str, predators: tuple[int, ...]
) -> LengthGrid | Groups:
    if cursor.accept("predatorages"):
        if function == "scnumbers":
            raise ModelError.at(cursor.last, "'scnumbers' needs predators by length, not by age")
        return common.ages(context, cursor)
    lengths = common.lengths(context, cursor.expect("predatorlengths"))
    for predator in predators:
        own = links.predator_grid(context, predator)
        grids.require_nested(context.report, own, lengths, cursor.last)
    return lengths


def _prey_groups(context: Context, cursor: Cursor) -> tuple[PreyGroup, ...]:
    labels: dict[str, str] = {}
    groups = []
    while not labels or not cursor.done:
        label = cursor.peek()
        take_label(cursor, labels)
        preys = context.prey_names.take_list(cursor, "lengths")
        edges = cursor.number_after("lengths"), cursor.number("the upper length")
        where = cursor.last
        grid = grids.grid_from_edges(edges, (label,), where)
        for prey in preys:
            grids.require_nested(context.report, links.prey_grid(context, prey), grid, where)
        cursor.expect("digestioncoefficients")
        digestion = values.formulas(context, cursor, "'digestioncoefficients'", 3)
        groups.append(PreyGroup(label, preys, grid, digestion))
    return tuple(groups)
