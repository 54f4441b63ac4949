"""paramin uncertainty: standard errors, correlations and bands for a finished fit."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from paramin.commands.shared.fitted import load_fitted
from paramin.commands.shared.options import add_ranks_option
from paramin.commands.shared.run_folder import UNCERTAINTY_NOTES, remove_uncertainty
from paramin.commands.shared.values import share, whole_number
from paramin.display.summary import findings_text
from paramin.display.terminal import say, warn
from paramin.errors import InputError
from paramin.fisheries.fish_model import as_fish_model
from paramin.fisheries.stock_bands import stock_bands, uneven_components
from paramin.objective import Floats, Objective, parameters_on_bounds, weighted_totals
from paramin.parallel.evaluator import Evaluator
from paramin.results.stored_run import Fitted
from paramin.storage.checkpoint import has_run
from paramin.storage.files import make_output_folder
from paramin.studies.findings import Findings, write_files
from paramin.studies.setup import Setup
from paramin.uncertainty import mcmc
from paramin.uncertainty.caveats import caveats, scale_note
from paramin.uncertainty.covariance import DISPERSIONS, Covariance
from paramin.uncertainty.curvature import measure
from paramin.uncertainty.differences import Centre
from paramin.uncertainty.intervals import DeltaMethod, Method, parameter_tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("run", type=Path, metavar="RUN", help="a finished fit or reweighting")
    add("--out", type=Path, metavar="DIR", help="the folder for the tables (default: RUN)")
    add("--level", type=share, default=0.95, help="of the intervals (default 0.95)")
    add(
        "--score",
        choices=list(DISPERSIONS),
        help="the score is -log likelihood, or twice that (default: go by the residuals)",
    )
    steps = partial(whole_number, least=10)
    add("--mcmc", type=steps, metavar="STEPS", help="take the intervals from a chain this long")
    add("--seed", type=whole_number, metavar="S", help="of the chain (default: the run's)")
    add_ranks_option(parser)


def run_on_ranks(args: argparse.Namespace, evaluator: Evaluator) -> int:
    if args.mcmc:
        mcmc.require_emcee()
    out = args.out or args.run
    if has_run(out) and out.resolve() != args.run.resolve():
        raise InputError(f"--out {out} holds another run: give a folder of its own")
    with evaluator.stop.abandonable():
        fitted = load_fitted(args.run)
    make_output_folder(out)
    findings = _findings(args, fitted, evaluator)
    remove_uncertainty(out, but=findings.files)
    write_files(out, findings.files)
    for part in findings.summary:
        say(findings_text(part) + "\n")
    warn(findings.warnings)
    say(f"In {out}: {', '.join(findings.files)}")
    return 0


def covariance_at(
    evaluator: Evaluator, objective: Objective, setup: Setup, score: str | None = None
) -> Covariance:
    given = setup.parameters
    bounded = [index for index, _ in parameters_on_bounds(given, given.values)]
    on_bound = np.isin(np.flatnonzero(given.free), bounded)
    centre = Centre.of(given, objective.parameters.values, on_bound)
    uneven = uneven_components(setup) if as_fish_model(objective) else ()
    return Covariance(measure(evaluator, objective, setup, centre), centre, score, uneven)


def _findings(args: argparse.Namespace, fitted: Fitted, evaluator: Evaluator) -> Findings:
    objective, setup, given = fitted.model.objective, fitted.setup, fitted.setup.parameters
    given = replace(given, free=given.free & (given.lower < given.upper))
    setup = replace(setup, parameters=given).require_work(str(args.run))
    names = [given.names[index] for index in np.flatnonzero(given.free)]
    source = covariance_at(evaluator, objective, setup, args.score)
    findings = Findings(warnings=list(caveats(source, names, args.score)))
    method: Method = DeltaMethod(source, args.level)
    note = f"{args.level * 100:g}% intervals from the curvature of the score at the fitted point."
    if args.mcmc:

        def totals(values: Floats) -> Floats:
            scores = evaluator.evaluate(objective, given.points(values)).scores
            return weighted_totals(scores, setup.weights)

        seed = fitted.model.seed if args.seed is None else args.seed
        method = chain = mcmc.sample(totals, source, args.mcmc, args.level, seed)
        note = chain.note()
        findings.add(Findings({"samples.csv": chain.table(names)}, warnings=list(chain.caveats())))
    tables, notes = parameter_tables(names, source, method), [note, scale_note(source, args.score)]
    findings.add(Findings({**tables}, ["\n".join(notes), tables["intervals.csv"]]))
    if fish := as_fish_model(objective):
        findings.add(stock_bands(evaluator, fish, setup, method))
    notes += [f"Warning: {warning}." for warning in findings.warnings]
    findings.files[UNCERTAINTY_NOTES] = "\n".join(notes) + "\n"
    return findings
