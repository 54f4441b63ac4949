"""paramin reweight: estimates the weights of the components, and fits with them."""

import argparse
from typing import Any

from paramin.commands.shared.batches import run_study
from paramin.commands.shared.changes import add_change_options, apply_changes
from paramin.commands.shared.options import add_fit_options
from paramin.commands.shared.run_folder import WEIGHTS_FILE
from paramin.commands.shared.values import assignments, at_least_one, names, number
from paramin.display.terminal import warn
from paramin.errors import InputError
from paramin.fisheries.fish_model import as_fish_model
from paramin.loading.brevity import in_brief
from paramin.loading.models import ModelOptions, load_model
from paramin.parallel.evaluator import Evaluator
from paramin.studies.batch import Batch
from paramin.studies.findings import Findings
from paramin.studies.groups import form_groups
from paramin.studies.reweighting import BOOST, Reweighting
from paramin.studies.reweighting_findings import reweighting_findings
from paramin.studies.stages import fit_in_stages

_SETTINGS = ("group", "df", "variance_floor", "boost", "rounds")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_fit_options(parser)
    add = parser.add_argument
    add("--group", action="append", type=_group, metavar="NAME=A,B", help="boost these together")
    add(
        "--df",
        action="extend",
        type=assignments,
        metavar="NAME=N",
        help="a component's degrees of freedom (default: its observations above zero)",
    )
    add("--variance-floor", type=number, metavar="V", help="a survey's least variance")
    add("--boost", type=number, default=BOOST, help="multiplies a group's weights (10000)")
    add(
        "--rounds",
        type=at_least_one,
        default=1,
        metavar="N",
        help="repeat from the new weights until they settle, N times at most (default 1)",
    )
    add_change_options(parser)


def run_on_ranks(args: argparse.Namespace, evaluator: Evaluator) -> int:
    _check_numbers(args)
    with evaluator.stop.abandonable():
        changed = apply_changes(args, load_model(ModelOptions.of(vars(args))))
    model, setup = changed.model, changed.setup.require_work(args.model)
    groups = form_groups(setup, args.group or (), args.df or (), args.variance_floor)
    warn([*in_brief(model.warnings), *groups.warnings])

    def study(batch: Batch) -> Findings:
        reweighting = Reweighting(batch, setup, groups, args.boost)
        reweighting.run(args.rounds, later=len(changed.stages))
        findings, final = reweighting_findings(reweighting), reweighting.rounds[-1].final.setup
        if fish := as_fish_model(model.objective):
            weights = {component.name: component.weight for component in final.components}
            findings.files[WEIGHTS_FILE] = fish.weights_file(weights)
        if changed.stages:
            findings.add(fit_in_stages(batch, final, changed.stages, "final: "))
        return findings

    settings = changed.settings | {
        f"--{name.replace('_', '-')}": getattr(args, name) or "not given" for name in _SETTINGS
    }
    subject = f"{len(groups.reweighted)} components in {len(groups.members)} groups"
    return run_study(args, model, evaluator, settings, subject, study)


def _group(text: str) -> list[Any]:
    name, equals, members = text.partition("=")
    if not (equals and name.strip() and name.isprintable()):
        raise argparse.ArgumentTypeError(f"expected NAME=A,B, found {text!r}")
    return [name.strip(), names(members)]


def _check_numbers(args: argparse.Namespace) -> None:
    if args.boost <= 1:
        raise InputError(f"--boost: expected a number above 1, found {args.boost:g}")
    if (args.variance_floor or 0) < 0:
        raise InputError(f"--variance-floor: expected 0 or more, found {args.variance_floor:g}")
    for name, df in args.df or ():
        if df <= 0:
            raise InputError(f"--df {name}: expected a number above 0, found {df:g}")
