"""paramin study: many refits of a fitted run. Every name is checked before any of them starts."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from paramin.commands.shared.batches import Study, run_study
from paramin.commands.shared.fitted import load_fitted
from paramin.commands.study.options import add_arguments, own_options
from paramin.display.terminal import warn
from paramin.errors import InputError
from paramin.fisheries import perturb, retro, stock_series
from paramin.fisheries.fish_model import FishModel, as_fish_model
from paramin.loading.models import LoadedModel
from paramin.loading.replicates import read_replicates
from paramin.loading.variants import read_scenarios
from paramin.parallel.evaluator import Evaluator
from paramin.studies import bootstrap, profile, sensitivity, starts
from paramin.studies.batch import Batch
from paramin.studies.findings import Findings
from paramin.studies.refits import base_warnings
from paramin.studies.setup import Setup, matching, matching_any

__all__ = ["add_arguments", "run_on_ranks"]


@dataclass
class _Subject:
    """What is studied. A study that reads more files adds them to `model`."""

    model: LoadedModel
    setup: Setup

    @cached_property
    def fish(self) -> FishModel | None:
        return as_fish_model(self.model.objective)

    def required_fish(self, study: str) -> FishModel:
        if self.fish is None:
            raise InputError(f"{study} needs a model of fish, with years and surveys")
        return self.fish

    def last_year(self, fish: FishModel) -> int:
        return stock_series.last_year_with_data(fish, self.setup.weights)

    def with_stock(self, study: Study, *, shown: bool = False) -> Study:
        """The study, and for a model of fish what each of its fits says of the stock."""

        def both(batch: Batch) -> Findings:
            findings = study(batch)
            if self.fish:
                series = stock_series.series_by_fit(batch, self.fish, rebuild=True)
                findings.add(stock_series.stock_findings(series))
                if shown:
                    year = self.last_year(self.fish)
                    findings.summary.append(stock_series.last_year_table(series, year))
            return findings

        return both


def run_on_ranks(args: argparse.Namespace, evaluator: Evaluator) -> int:
    if args.out.resolve() == Path(args.run).resolve():
        raise InputError(f"--out {args.out} is the fitted run: give the study a folder of its own")
    with evaluator.stop.abandonable():
        fitted = load_fitted(Path(args.run))
        subject = _Subject(fitted.model, fitted.setup)
        study = _STUDIES[args.study](args, subject)
    # The fitted run's optinfo file suits a cold start, so a study takes only its own.
    model, setup = subject.model.with_search(args.opt, args.seed), fitted.setup
    warn(model.plan.warnings)
    point = (setup.parameters.values, setup.parameters.free, setup.weights)
    model = model.with_inputs({"the fitted run": b"".join(array.tobytes() for array in point)})
    settings = {"the study": args.study, "the model's seed": fitted.model.seed, **own_options(args)}

    def checked(batch: Batch) -> Findings:
        findings = study(batch)
        findings.warnings += base_warnings(batch.outcomes[0], fitted.score)
        return findings

    return run_study(args, model, evaluator, settings, args.study, checked)


def _starts(args: argparse.Namespace, subject: _Subject) -> Study:
    if args.random:
        starts.check_random(subject.setup)
    jitter = None if args.random else args.jitter
    return subject.with_stock(lambda batch: starts.starts(batch, subject.setup, args.count, jitter))


def _sensitivity(args: argparse.Namespace, subject: _Subject) -> Study:
    setup, warnings = subject.setup, list[str]()
    if min(args.factors) < 0:
        raise InputError(f"--factors: expected 0 or more, found {min(args.factors):g}")
    components = matching_any(
        args.component or (), setup.component_names, "component", "--component"
    )
    if not (args.component or args.parameter or args.scenarios):
        components = setup.data_sets
    parameters = matching_any(
        args.parameter or (), setup.parameters.names, "parameter", "--parameter"
    )
    scenarios = [
        *sensitivity.weight_scenarios(setup, components, args.factors),
        *sensitivity.parameter_scenarios(setup, parameters, args.change, warnings),
    ]
    if args.scenarios:
        subject.model, named = read_scenarios(subject.model, args.scenarios, warnings)
        scenarios += named
    warn(warnings)
    sensitivity.check_scenarios(setup, subject.model.objective, scenarios)
    study = partial(sensitivity.sensitivity, setup=setup, scenarios=scenarios)
    return subject.with_stock(study, shown=True)


def _profile(args: argparse.Namespace, subject: _Subject) -> Study:
    setup = subject.setup
    index, *others = matching(args.parameter, setup.parameters.names, "parameter", "--parameter")
    if others:
        raise InputError(f"--parameter: expected one, but {len(others) + 1} match")
    if args.range and len(args.range) != 2:
        raise InputError("--range: expected two numbers, such as 0.1,0.4")
    low, high = args.range or profile.default_range(setup, index)
    for value in args.values or (low, high):
        setup.require_within_bounds(index, value, "--values" if args.values else "--range")
    values = args.values or [
        float(np.clip(float(f"{value:.10g}"), min(low, high), max(low, high)))
        for value in np.linspace(low, high, args.points)
    ]
    return subject.with_stock(lambda batch: profile.profile(batch, setup, index, values))


def _retro(args: argparse.Namespace, subject: _Subject) -> Study:
    fish = subject.required_fish("retro")
    if subject.model.options.add_component:
        raise InputError("retro cannot take years off the data of a component added in Python")
    last_year = subject.last_year(fish)
    retro.check_peels(fish, last_year, args.peels)
    return lambda batch: retro.retro(batch, fish, subject.setup, last_year, args.peels)


def _perturb(args: argparse.Namespace, subject: _Subject) -> Study:
    fish, setup = subject.required_fish("perturb"), subject.setup
    surveys = perturb.chosen_surveys(fish, setup, args.survey or ())
    years, last = perturb.survey_years(fish, surveys, args.years or ()), subject.last_year(fish)
    return lambda batch: perturb.perturb(batch, fish, setup, surveys, years, args.factor, last)


def _bootstrap(args: argparse.Namespace, subject: _Subject) -> Study:
    fish, setup, replicates = subject.fish, subject.setup, None
    if subject.model.options.add_component:
        warn(["the data of a component added in Python stay the same in every replicate"])
    if args.replicates:
        subject.model, replicates = read_replicates(subject.model, Path(args.replicates))
    elif fish is None:
        bootstrap.ResampledResiduals.check(setup)
    draw = (
        fish.resampled if fish else partial(bootstrap.ResampledResiduals, subject.model.objective)
    )

    def study(batch: Batch) -> Findings:
        if replicates:
            bootstrap.refit_replicates(batch, setup, replicates)
        else:
            bootstrap.refit_resampled(batch, setup, draw, args.count)
        findings = bootstrap.parameter_intervals(batch.outcomes, args.level)
        if fish:
            series = stock_series.series_by_fit(batch, fish, rebuild=bool(replicates))
            findings.add(stock_series.stock_intervals(series, args.level, subject.last_year(fish)))
            findings.add(stock_series.stock_findings(series))
        return findings

    return study


_STUDIES: dict[str, Callable[[argparse.Namespace, _Subject], Study]] = {
    "starts": _starts,
    "sensitivity": _sensitivity,
    "perturb": _perturb,
    "retro": _retro,
    "profile": _profile,
    "bootstrap": _bootstrap,
}
