"""Survey indices and survey distributions."""

from itertools import product

from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.read.groups import take_label
from paramin_core.gadget.read.likelihoods import common
from paramin_core.gadget.read.likelihoods.common import Head, Labels
from paramin_core.gadget.spec import Function, Regression, SurveyDistribution, SurveyIndices
from paramin_core.gadget.text.cursor import Cursor

_INDEX_TYPES = ("lengths", "ages", "fleets", "acoustic", "effort")
_INDEX_ALIASES = {"length": "lengths", "age": "ages", "fleet": "fleets", "cpue": "effort"}
# The name of a fit -> what it fixes, whether it is on logarithms, and whether it is weighted.
_FITS = {
    f"{fixed}{log}{weight}linearfit": (fixed, bool(log), bool(weight))
    for weight, fixed, log in product(
        ("", "weight"), ("", "fixedslope", "fixedintercept", "fixed"), ("", "log")
    )
}


def survey_indices(context: Context, cursor: Cursor, head: Head) -> SurveyIndices:
    data_file = cursor.file_for_later("datafile")
    kind = cursor.expect("sitype").choice("type of survey index", _INDEX_TYPES, _INDEX_ALIASES)
    biomass = cursor.option("biomass")
    areas = common.areas(context, cursor)
    lengths = common.lengths(context, cursor) if kind in ("lengths", "fleets") else None
    lengths_at = cursor.last
    ages = common.ages(context, cursor) if kind == "ages" else None
    surveys = _survey_names(cursor) if kind == "acoustic" else ()
    fleets: tuple[int, ...] = ()
    if kind in ("fleets", "effort"):
        fleets, stocks = common.fleets_and_stocks(context, cursor, "fittype")
    else:
        stocks = context.stock_names.take_list(cursor.expect("stocknames"), "fittype")
    regression = _regression(cursor)

    if lengths is not None:
        require = common.require_catch_grids if kind == "fleets" else common.require_stock_grids
        require(context, stocks, lengths, lengths_at)
        column, labels = "length", Labels.of(lengths)
    elif ages is not None:
        column, labels = "age", Labels.of(ages)
    elif kind == "acoustic":
        column, labels = "survey", Labels(surveys, "'surveynames'")
    else:
        column, labels = "fleet", Labels(context.fleet_names.of(fleets), "'fleetnames'")
    columns = f"year step area {column} index" + (" weight" if regression.weighted else "")
    known = {"area": Labels.of(areas), column: labels}
    return SurveyIndices(
        **head,
        index_type=kind,
        biomass=biomass,
        areas=areas,
        labels=tuple(labels.labels),
        lengths=lengths,
        ages=ages,
        fleets=fleets,
        stocks=stocks,
        regression=regression,
        data=common.read_data(context, head, data_file, columns, known),
    )


def survey_distribution(context: Context, cursor: Cursor, head: Head) -> SurveyDistribution:
    data_file = cursor.file_for_later("datafile")
    areas = common.areas(context, cursor)
    lengths, lengths_at = common.lengths(context, cursor), cursor.last
    ages = common.ages(context, cursor)
    stocks = context.stock_names.take_list(cursor.expect("stocknames"), "fittype")
    common.require_stock_grids(context, stocks, lengths, lengths_at)
    fit = cursor.expect("fittype").choice("type of fit", ("linearfit", "powerfit"))
    parameters = values.variables(context, cursor.expect("parameters"), "'parameters'", 2)
    suitability: Function | tuple[float, ...]
    if cursor.accept("suitfile"):
        suitability = tuple(cursor.numbers("a suitability"))
        if len(lengths) not in (0, len(suitability)):
            message = f"expected {len(lengths)} suitabilities, one per length group"
            context.report.error(cursor.last, f"{message}, found {len(suitability)}")
    else:
        suitability = values.suitability(context, cursor.expect("function"))
    epsilon = common.epsilon(cursor, default=1.0)
    function = cursor.expect("likelihoodtype").choice(
        "type of likelihood", ("pearson", "multinomial", "gamma", "log")
    )
    labels = {"area": Labels.of(areas), "age": Labels.of(ages), "length": Labels.of(lengths)}
    return SurveyDistribution(
        **head,
        areas=areas,
        ages=ages,
        lengths=lengths,
        stocks=stocks,
        fit=fit,
        parameters=parameters,
        suitability=suitability,
        epsilon=epsilon,
        function=function,
        data=common.read_data(context, head, data_file, "year step area age length number", labels),
    )


def _survey_names(cursor: Cursor) -> tuple[str, ...]:
    cursor.expect("surveynames")
    names: dict[str, str] = {}
    while cursor.before("stocknames"):
        take_label(cursor, names)
    if not names:
        cursor.fail("the name of a survey")
    return tuple(names.values())


def _regression(cursor: Cursor) -> Regression:
    fixed, log, weighted = _FITS[cursor.expect("fittype").choice("type of fit", _FITS)]
    slope = cursor.number_after("slope") if fixed in ("fixedslope", "fixed") else None
    if slope is not None and slope < 0:
        cursor.report.error(cursor.last, "the slope may not be negative")
    intercept = cursor.number_after("intercept") if fixed in ("fixedintercept", "fixed") else None
    return Regression(log, weighted, slope, intercept)
