"""`proglikelihood`, which is a harvest control rule rather than a likelihood."""

from paramin_core import limits
from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context, needed
from paramin_core.gadget.read.likelihoods.common import Head
from paramin_core.gadget.spec import Formula, HarvestRule, Variable
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text.words import quoted


def harvest_rule(context: Context, cursor: Cursor, head: Head) -> HarvestRule:
    report, time = context.report, context.time
    fleets = context.fleet_names.take_list(cursor.expect("fleetnames"), "stocknames")
    stocks = context.stock_names.take_list(cursor.expect("stocknames"), "biocoeffs")
    needed(stocks or None)

    def coefficients(keyword: str) -> tuple[tuple[Formula, ...], ...]:
        cursor.expect(keyword)
        return tuple(values.formulas(context, cursor, quoted(keyword), 3) for _ in stocks)

    biomass, trigger = coefficients("biocoeffs"), coefficients("triggercoeffs")
    triggers = _formula_list(context, cursor, "triggervalues")
    rates = _formula_list(context, cursor, "harvestrates")
    if (len(triggers), len(rates)) not in ((2, 2), (4, 3)):
        report.error(cursor.last, "expected 2 trigger values with 2 harvest rates, or 4 with 3")
    steps, proportions = _quota_steps(cursor)
    shares = _formula_list(context, cursor, "fleetproportions")
    if fleets and len(shares) != len(fleets):
        report.error(cursor.last, f"expected {len(fleets)} proportions, one per fleet")
    last_tac_weight = values.formula_after(context, cursor, "weightoflastyearstac")
    values.unrecorded_formula(context, cursor.expect("maxchange"), "'maxchange'")
    cursor.whole_after("functionnumber")
    # The rule looks back to the year before its first.
    first_year = cursor.whole_after("firsttacyear", time.first_year + 1, time.last_year + 1)
    assessment_step = cursor.whole_after("assessmentstep", 1, time.steps_per_year)
    assessment_error = values.variable(context, cursor.expect("asserr"), "'asserr'")
    implementation_error: Variable = values.ZERO
    if cursor.accept("implerr"):
        implementation_error = values.variable(context, cursor, "'implerr'")
    else:
        message = (
            "Gadget takes an absent 'implerr' for 0, so the fleets catch nothing; so does Paramin"
        )
        report.warn(cursor.last, "gadget-bug", message)
    return HarvestRule(
        **head,
        fleets=fleets,
        stocks=stocks,
        biomass_coefficients=biomass,
        trigger_coefficients=trigger,
        triggers=triggers,
        harvest_rates=rates,
        quota_steps=steps,
        quota_proportions=proportions,
        fleet_proportions=shares,
        last_tac_weight=last_tac_weight,
        first_tac_year=first_year,
        assessment_step_of_year=assessment_step,
        assessment_error=assessment_error,
        implementation_error=implementation_error,
    )


def _formula_list(context: Context, cursor: Cursor, keyword: str) -> tuple[Formula, ...]:
    cursor.expect(keyword)
    found = []
    while cursor.values_follow():
        found.append(values.formula(context, cursor, quoted(keyword)))
    return tuple(found)


def _quota_steps(cursor: Cursor) -> tuple[tuple[int, ...], tuple[float, ...]]:
    steps = cursor.expect("quotasteps").wholes("a quota step", 0, limits.STEPS)
    proportions = cursor.expect("quotaproportions").numbers("a quota proportion")
    if len(proportions) != len(steps):
        cursor.report.error(cursor.last, f"expected {len(steps)} proportions, one per quota step")
    elif abs(sum(proportions) - 1) > 1e-4:
        cursor.report.error(cursor.last, f"the proportions add up to {sum(proportions):g}, not 1")
    return tuple(steps), tuple(proportions)
