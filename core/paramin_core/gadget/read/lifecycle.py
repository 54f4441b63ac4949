"""The processes that send fish to other stocks: maturity, transition, spawning and straying."""

from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.read.stock_head import StockHead
from paramin_core.gadget.spec import Maturity, Spawning, Straying, Target, Transition, Variable
from paramin_core.gadget.spec.functions import MATURITIES, RECRUITMENTS
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text.words import quoted

_MATURITY_ALIASES = {"newconstant": "constant", "newconstantweight": "constantweight"}


def read_maturity(context: Context, cursor: Cursor, stock: StockHead) -> Maturity | None:
    name = cursor.expect("maturityfunction").choice(
        "maturity function", MATURITIES, _MATURITY_ALIASES
    )
    if name == "constantweight":
        stock.need_weights(context, stock.grid, cursor.last)
    cursor.expect("maturityfile")
    return context.read_file(cursor, lambda file: _maturity_file(context, file, name))


def read_transition(context: Context, cursor: Cursor) -> Transition:
    where = cursor.where
    targets = _targets(context, cursor.expect("transitionstocksandratios"), "transitionstep")
    step = cursor.whole_after("transitionstep", 1, context.time.steps_per_year)
    return Transition(targets, step, where)


def read_spawning(context: Context, cursor: Cursor, stock: StockHead) -> Spawning | None:
    cursor.expect("spawnfile")
    return context.read_file(cursor, lambda file: _spawn_file(context, file, stock))


def read_straying(context: Context, cursor: Cursor, stock: StockHead) -> Straying | None:
    cursor.expect("strayfile")
    return context.read_file(cursor, lambda file: _stray_file(context, file, stock))


def _maturity_file(context: Context, cursor: Cursor, name: str) -> Maturity:
    where = cursor.where
    cursor.expect("maturestocksandratios", "nameofmaturestocksandratio")
    parameters: tuple[Variable, ...]
    if name == "fixedlength":
        targets = _targets(context, cursor, "maturitysteps", "maturitystep")
        steps = _steps(context, cursor, "maturitysteps", "maturitystep")
        cursor.expect("maturitylengths")
        parameters = values.variables(context, cursor, "'maturitylengths'", len(steps))
    else:
        targets = _targets(context, cursor, "coefficients")
        cursor.expect("coefficients")
        parameters = values.variables(context, cursor, "'coefficients'", MATURITIES[name])
        steps = tuple(range(1, context.time.steps_per_year + 1))
        if name != "continuous":
            steps = _steps(context, cursor, "maturitysteps", "maturitystep")
    cursor.finish()
    return Maturity(name, targets, parameters, steps, where)


def _spawn_file(context: Context, cursor: Cursor, stock: StockHead) -> Spawning:
    where, time = cursor.where, context.time
    steps = _steps(context, cursor, "spawnsteps", "spawnstep")
    areas = _areas(context, cursor.expect("spawnareas", "spawnarea"), stock)
    first_year, last_year = time.first_year, time.last_year
    if cursor.accept("firstspawnyear"):
        first_year = cursor.whole("'firstspawnyear'", least=time.first_year)
    if cursor.accept("lastspawnyear"):
        last_year = cursor.whole("'lastspawnyear'", most=time.last_year)
    only_parent = cursor.accept("onlyparent")
    targets: tuple[Target, ...] = ()
    if not only_parent:
        targets = _targets(context, cursor.expect("spawnstocksandratios"), "proportionfunction")
    proportion = values.selection(context, cursor, "proportionfunction")
    mortality = values.selection(context, cursor, "mortalityfunction")
    weight_loss = values.selection(context, cursor, "weightlossfunction")
    recruitment = None
    recruits: tuple[Variable, ...] = ()
    if not only_parent:
        cursor.expect("recruitment")
        recruitment = values.function(context, cursor, "recruitment function", RECRUITMENTS)
        cursor.expect("stockparameters")
        recruits = values.variables(context, cursor, "'stockparameters'", 4)
    cursor.finish()
    return Spawning(
        steps_of_year=steps,
        areas=areas,
        first_year=first_year,
        last_year=last_year,
        targets=targets,
        proportion=proportion,
        mortality=mortality,
        weight_loss=weight_loss,
        recruitment=recruitment,
        stock_parameters=recruits,
        where=where,
    )


def _stray_file(context: Context, cursor: Cursor, stock: StockHead) -> Straying:
    where = cursor.where
    steps = _steps(context, cursor, "straysteps", "straystep")
    areas = _areas(context, cursor.expect("strayareas", "strayarea"), stock)
    targets = _targets(context, cursor.expect("straystocksandratios"), "proportionfunction")
    proportion = values.selection(context, cursor, "proportionfunction")
    cursor.finish()
    return Straying(steps, areas, targets, proportion, where)


def _steps(context: Context, cursor: Cursor, *keywords: str) -> tuple[int, ...]:
    steps = cursor.expect(*keywords).wholes("a step of the year", 1, context.time.steps_per_year)
    if not steps:
        context.report.warn(cursor.last, "ignored", "no step is listed, so this never happens")
    return tuple(steps)


def _areas(context: Context, cursor: Cursor, stock: StockHead) -> tuple[int, ...]:
    areas = context.known_areas(dict.fromkeys(cursor.wholes("an area")), cursor.last)
    if not set(areas) <= set(stock.areas):
        message = f"{stock.title} does not live on all of these areas; the others are left out"
        context.report.warn(cursor.last, "ignored", message)
    return tuple(area for area in areas if area in stock.areas)


def _targets(context: Context, cursor: Cursor, *until: str) -> tuple[Target, ...]:
    names = context.stock_names
    if not cursor.before(*until, known=names.index):
        cursor.fail("the name of a stock")
    targets: dict[int, Target] = {}
    while cursor.before(*until, known=names.index):
        name, where = cursor.peek(), cursor.where
        stock = names.take(cursor)
        ratio = values.formula(context, cursor, f"the ratio of {quoted(name)}")
        if stock in targets:
            context.report.error(where, f"{quoted(name)} is named twice")
        elif stock is not None:
            targets[stock] = Target(stock, ratio, where)
    return tuple(targets[stock] for stock in sorted(targets))
