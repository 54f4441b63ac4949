"""Penalties, and the components on migration."""

from paramin_core.gadget.read.context import Context
from paramin_core.gadget.read.likelihoods import common
from paramin_core.gadget.read.likelihoods.common import Head, Labels
from paramin_core.gadget.spec import (
    BoundPenalty,
    MigrationPenalty,
    MigrationProportion,
    Penalty,
    Understocking,
)
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import Table


def penalty(context: Context, cursor: Cursor, head: Head) -> Penalty:
    source = context.open(cursor.expect("datafile")).source
    table = Table(source, context.report, ("switch", "power", "lower", "upper"))
    columns = [table.numbers(name).tolist() for name in table.columns[1:]]
    rows = {
        name.lower(): BoundPenalty(power, lower, upper, table.place(row))
        for row, (name, power, lower, upper) in enumerate(
            zip(table.words("switch"), *columns, strict=True)
        )
    }
    default = rows.pop("default", None)
    return Penalty(**head, default=default, switches=rows)


def understocking(context: Context, cursor: Cursor, head: Head) -> Understocking:
    if cursor.accept("areaaggfile"):
        context.report.warn(cursor.last, "ignored", "understocking ignores 'areaaggfile'")
        cursor.word("the name of a file")
    power = cursor.number("'powercoeff'") if cursor.accept("powercoeff") else 2.0
    predators: tuple[int, ...] = ()
    if cursor.accept("predatornames", "fleetnames"):
        predators = context.predator_names.take_list(cursor, "yearsandsteps")
    if cursor.accept("yearsandsteps"):
        context.report.warn(cursor.last, "ignored", "understocking ignores 'yearsandsteps'")
        while not cursor.done:
            cursor.line_words()
    return Understocking(**head, power=power, predators=predators)


def migration_penalty(context: Context, cursor: Cursor, head: Head) -> MigrationPenalty:
    index = context.stock_names.take_one(cursor.expect("stockname"))
    if (stock := context.stocks[index]) and not stock.migration:
        context.report.warn(
            cursor.last, "ignored", "this stock does not migrate, so the score is 0"
        )
    powers = cursor.number_after("powercoeffs"), cursor.number("the second of 'powercoeffs'")
    return MigrationPenalty(**head, stock=index, powers=powers)


def migration_proportion(context: Context, cursor: Cursor, head: Head) -> MigrationProportion:
    data_file = cursor.file_for_later("datafile")
    cursor.expect("function").choice("function", ("sumofsquares",))
    biomass = cursor.option("biomass", default=True)
    areas = common.areas(context, cursor)
    stocks = context.stock_names.take_list(cursor.expect("stocknames"))
    labels = {"area": Labels.of(areas)}
    data = common.read_data(context, head, data_file, "year step area proportion", labels)
    return MigrationProportion(**head, biomass=biomass, areas=areas, stocks=stocks, data=data)
