"""Components that compare a fleet's catch with samples of it."""

import numpy as np

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget import grids
from paramin_core.gadget.read import links, values
from paramin_core.gadget.read.context import Context, check_size
from paramin_core.gadget.read.groups import label_file
from paramin_core.gadget.read.likelihoods import common
from paramin_core.gadget.read.likelihoods.common import Head, Labels
from paramin_core.gadget.spec import (
    CatchDistribution,
    CatchInKilos,
    CatchStatistics,
    CatchTable,
    Formula,
    LengthGrid,
    StockDistribution,
)
from paramin_core.gadget.spec.frame import LENGTH_TOLERANCE
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text.words import quoted

_BY_STEP_ONLY = ("multinomial", "mvn", "mvlogistic")
_DISTRIBUTIONS = ("sumofsquares", "stratified", "pearson", "gamma", "log", *_BY_STEP_ONLY)
LENGTH_STATISTICS = ("lengthcalcstddev", "lengthgivenstddev", "lengthnostddev")
_STATISTICS = (
    *LENGTH_STATISTICS,
    "weightgivenstddev",
    "weightnostddev",
    "weightgivenstddevlen",
    "weightnostddevlen",
)


def variance_spellings(functions: tuple[str, ...]) -> dict[str, str]:
    return {function.replace("stddev", "var"): function for function in functions}


def catch_distribution(context: Context, cursor: Cursor, head: Head) -> CatchDistribution:
    data_file = cursor.file_for_later("datafile")
    function = cursor.expect("function").choice("function", _DISTRIBUTIONS)
    sigma: Formula | None = None
    lag = cursor.whole_after("lag", 0, limits.MVN_LAG) if function == "mvn" else 0
    if function in ("mvn", "mvlogistic"):
        sigma = values.formula_after(context, cursor, "sigma")
    lag_parameters = tuple(values.formula_after(context, cursor, "param") for _ in range(lag))
    table, lengths_at = _catch_table(context, cursor, head, function)
    if function == "mvn":
        check_size(lengths_at, "mvn", rows=len(table.lengths), columns=len(table.lengths))
    columns = "year step area age length number"
    data = common.read_data(context, head, data_file, columns, _labels(table))
    return CatchDistribution(**vars(table), sigma=sigma, lag_parameters=lag_parameters, data=data)


def stock_distribution(context: Context, cursor: Cursor, head: Head) -> StockDistribution:
    data_file = cursor.file_for_later("datafile")
    function = cursor.expect("function").choice(
        "function", ("sumofsquares", "multinomial"), {"stratified": "sumofsquares"}
    )
    table, _ = _catch_table(context, cursor, head, function)
    labels = _labels(table, stock=Labels(context.stock_names.of(table.stocks), "'stocknames'"))
    columns = "year step area stock age length number"
    data = common.read_data(context, head, data_file, columns, labels)
    return StockDistribution(**vars(table), data=data)


def catch_statistics(context: Context, cursor: Cursor, head: Head) -> CatchStatistics:
    data_file = cursor.file_for_later("datafile")
    # Gadget knows weightgivenvar only by a misspelling.
    aliases = variance_spellings(_STATISTICS) | {"weiguhtgivenvar": "weightgivenstddev"}
    function = cursor.expect("function").choice("function", _STATISTICS, aliases)
    overconsumption = cursor.option("overconsumption")
    areas = common.areas(context, cursor)
    lengths = None
    if function.endswith("len"):
        lengths = label_file(context, cursor.expect("lenaggfile"))
    ages = common.ages(context, cursor)
    fleets, stocks = common.fleets_and_stocks(context, cursor)
    grid = joint_prey_grid(context, stocks, cursor.last)
    if lengths and len(lengths) > len(grid) > 0:
        context.report.error(
            lengths.where,
            f"these labels stand for the prey's length groups in turn, but there are "
            f"{len(lengths)} of them for the {len(grid)} groups {grids.describe(grid)}",
        )
    by, groups = ("age", ages) if lengths is None else ("length", lengths)
    columns = f"year step area {by} number mean" + (" stddev" if "given" in function else "")
    labels = {"area": Labels.of(areas), by: Labels.of(groups)}
    check_size(
        head["where"], quoted(head["name"]), areas=len(areas), ages=len(ages), lengths=len(grid)
    )
    return CatchStatistics(
        **head,
        function=function,
        overconsumption=overconsumption,
        areas=areas,
        ages=ages,
        grid=grid,
        length_labels=lengths.labels if lengths else (),
        fleets=fleets,
        stocks=stocks,
        data=common.read_data(context, head, data_file, columns, labels),
    )


def catch_in_kilos(context: Context, cursor: Cursor, head: Head) -> CatchInKilos:
    data_file = cursor.file_for_later("datafile")
    cursor.expect("function").choice("function", ("sumofsquares",))
    yearly = cursor.option("aggregationlevel", "aggregation_level")
    epsilon = common.epsilon(cursor)
    areas = common.areas(context, cursor)
    fleets, stocks = common.fleets_and_stocks(context, cursor)
    columns = "year step area fleet biomass"
    if yearly:
        rows = map(str.split, reversed(context.open(data_file.copy()).source.lines))
        if len(next(filter(None, rows), [])) == 4:
            columns = "year area fleet biomass"
    labels = {
        "area": Labels.of(areas),
        "fleet": Labels(context.fleet_names.of(fleets), "'fleetnames'"),
    }
    data = common.read_data(context, head, data_file, columns, labels)
    return CatchInKilos(
        **head, yearly=yearly, epsilon=epsilon, areas=areas, fleets=fleets, stocks=stocks, data=data
    )


def joint_prey_grid(context: Context, stocks: tuple[int, ...], where: Where) -> LengthGrid:
    """One grid that holds the prey groups of several stocks, which must agree where they meet."""
    own = sorted((links.prey_grid(context, index) for index in stocks), key=lambda g: g.minimum)
    if not own or not all(own):
        return grids.UNREAD_GRID
    joint = own[0]
    for grid in own[1:]:
        apart = grid.minimum > joint.maximum + LENGTH_TOLERANCE
        if apart or grids.cutting_edge(joint, grid) or grids.cutting_edge(grid, joint):
            both = f"{grids.describe(joint)} and {grids.describe(grid)}"
            raise ModelError.at(where, f"the stocks' prey length groups {both} do not line up")
        beyond = grid.edges[grid.edges > joint.maximum + LENGTH_TOLERANCE]
        if len(beyond):
            joint = grids.grid_from_edges(np.append(joint.edges, beyond).tolist(), (), joint.where)
    return joint


def _catch_table(
    context: Context, cursor: Cursor, head: Head, function: str
) -> tuple[CatchTable, Where]:
    """Also returns the line that names the length groups."""
    yearly = cursor.option("aggregationlevel", "aggregation_level")
    if yearly and function in _BY_STEP_ONLY:
        message = f"'aggregationlevel' has no effect with {quoted(function)}"
        cursor.report.warn(cursor.last, "ignored", message)
        yearly = False
    overconsumption, epsilon = cursor.option("overconsumption"), common.epsilon(cursor)
    areas, ages = common.areas(context, cursor), common.ages(context, cursor)
    lengths, lengths_at = common.lengths(context, cursor), cursor.last
    fleets, stocks = common.fleets_and_stocks(context, cursor)
    common.require_catch_grids(context, stocks, lengths, lengths_at)
    table = CatchTable(
        **head,
        function=function,
        yearly=yearly,
        overconsumption=overconsumption,
        epsilon=epsilon,
        areas=areas,
        ages=ages,
        lengths=lengths,
        fleets=fleets,
        stocks=stocks,
    )
    return table, lengths_at


def _labels(table: CatchTable, **before_ages: Labels) -> dict[str, Labels]:
    ages, lengths = Labels.of(table.ages), Labels.of(table.lengths)
    return {"area": Labels.of(table.areas), **before_ages, "age": ages, "length": lengths}
