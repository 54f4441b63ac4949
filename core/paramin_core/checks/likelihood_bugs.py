"""The places where a model's likelihood components meet one of Gadget's bugs."""

from collections.abc import Iterator

from paramin_core.checks.bugs import copied, mended
from paramin_core.checks.data import CatchSample
from paramin_core.errors import Notice
from paramin_core.gadget.arithmetic import switches_in
from paramin_core.gadget.spec import (
    CatchDistribution,
    CatchStatistics,
    Component,
    Formula,
    Groups,
    HarvestRule,
    ModelSpec,
    RecaptureStatistics,
    StockDistribution,
    StomachContent,
    SurveyDistribution,
    SurveyIndices,
    Time,
    Understocking,
)
from paramin_core.text.words import counted, quoted


def notices(spec: ModelSpec) -> Iterator[Notice]:
    for component in spec.components:
        where = component.where
        if isinstance(component, CatchSample):
            yield from _catch_with_substeps(spec, component)
        if isinstance(component, CatchDistribution | StockDistribution) and component.yearly:
            yield from _yearly_pool(spec.time, component)
        if behaviour := _odd_function(component):
            yield copied(where, behaviour)
        if fault := _stray_read(spec, component):
            yield mended(where, fault)
        if isinstance(component, SurveyIndices):
            yield from _survey_indices(component)
        if isinstance(component, StomachContent):
            yield from _stomachs(component)
        if isinstance(component, RecaptureStatistics) and len(component.data):
            yield mended(where, "Gadget crashes on 'recstatistics'")
        if isinstance(component, SurveyDistribution) and isinstance(component.suitability, tuple):
            yield mended(where, "Gadget follows an unset pointer after 'suitfile'")
        if any(any(switches_in(formula)) for formula in _own_formulas(component)):
            yield mended(where, "a switch here makes Gadget crash, or cut its -o file short")


def _odd_function(x: Component) -> str | None:
    if isinstance(x, CatchDistribution) and x.function == "mvn":
        return (
            "in 'mvn' Gadget doubles the lag terms of each variance, and adds the determinant "
            "once per area rather than per age"
        )
    if isinstance(x, CatchStatistics) and x.length_labels:
        return (
            f"in {quoted(x.function)} Gadget divides mean weights by the catch, and takes label k "
            "for prey length group k"
        )
    return None


def _stray_read(spec: ModelSpec, x: Component) -> str | None:
    if isinstance(x, Understocking):
        for predator in (spec.predators[index] for index in x.predators):
            if len(predator.areas) < len(spec.areas.numbers):
                return f"Gadget reads outside an array on the areas without {quoted(predator.name)}"
    if isinstance(x, CatchStatistics) and 0 < len(x.length_labels) < len(x.grid):
        return "Gadget reads outside an array for the prey length groups that have no label"
    if isinstance(x, StomachContent) and isinstance(x.predator_groups, Groups):
        ages = {age for members in x.predator_groups.members for age in members}
        for stock in (spec.stocks[index] for index in x.predators):
            if any(age in stock.ages and age >= len(stock.growth_grid) for age in ages):
                return (
                    f"Gadget takes an age of {quoted(stock.name)} for a length group that it lacks"
                )
    return None


def _catch_with_substeps(spec: ModelSpec, component: CatchSample) -> Iterator[Notice]:
    steps = {spec.time.date(step)[1] for step in component.data.sampled_steps.tolist()}
    if any(spec.time.substeps[step - 1] > 1 for step in steps):
        behaviour = (
            f"with s substeps {quoted(component.name)} sees only part of the catch in Gadget: "
            "about 1/s^2 of a total fleet's"
        )
        yield copied(component.where, behaviour)


def _yearly_pool(time: Time, component: CatchDistribution | StockDistribution) -> Iterator[Notice]:
    dates = {time.date(step) for step in component.data.sampled_steps.tolist()}
    years = sorted({year for year, _ in dates})
    if unscored := [year for year in years if (year, time.steps_per_year) not in dates]:
        behaviour = (
            f"Gadget scores a year only if its last step is sampled, so {quoted(component.name)} "
            f"skips {counted(len(unscored), 'year')} (the first is {unscored[0]})"
        )
        yield copied(component.where, behaviour)
    if mixed := [year for year in years[1:] if (year, 1) not in dates]:
        behaviour = (
            f"Gadget starts a new year only if step 1 is sampled, so {quoted(component.name)} "
            f"carries old data into {counted(len(mixed), 'year')} (the first is {mixed[0]})"
        )
        yield copied(component.where, behaviour)


def _survey_indices(component: SurveyIndices) -> Iterator[Notice]:
    fit, where = component.regression, component.where
    if fit.intercept is not None and fit.slope is None:
        yield copied(where, "with a fixed intercept Gadget's slope is not the least-squares one")
    if fit.weighted and fit.intercept is None and fit.slope is None:
        behaviour = "if this weighted fit has a negative slope, Gadget repeats the previous score"
        yield copied(where, behaviour)
    if component.index_type == "acoustic" and len(component.labels) > 1:
        yield copied(where, "Gadget models only the first of 'surveynames', and the others as 0")
    if component.index_type == "effort" and len(component.stocks) > 1:
        yield copied(where, "Gadget adds a fleet's effort once for each stock that it catches")


def _stomachs(component: StomachContent) -> Iterator[Notice]:
    where = component.where
    if isinstance(component.predator_groups, Groups):
        behaviour = (
            "with 'predatorages' Gadget divides by the number of predators again for each age, "
            "area and prey stock in a group"
        )
        yield copied(where, behaviour)
    if component.function != "scnumbers":
        return
    steps, groups = len(component.data.sampled_steps), len(component.predator_groups)
    rule = "in 'scnumbers' Gadget takes as many predator groups as there are sampled steps"
    if steps < groups:
        yield copied(where, f"{rule}: {steps} of the {groups}")
    elif steps > groups:
        yield mended(where, f"{rule}, and so reads past the last")


def _own_formulas(component: Component) -> Iterator[Formula]:
    if isinstance(component, CatchDistribution) and component.sigma:
        yield from (component.sigma, *component.lag_parameters)
    elif isinstance(component, StomachContent):
        for group in component.prey_groups:
            yield from group.digestion
    elif isinstance(component, HarvestRule):
        for row in (*component.biomass_coefficients, *component.trigger_coefficients):
            yield from row
        yield from (*component.triggers, *component.harvest_rates, *component.fleet_proportions)
        yield component.last_tac_weight
