"""paramin project: a fitted model, run forward under several kinds of fishing."""

import argparse
from pathlib import Path

from paramin.commands.shared.fitted import load_run_or_model
from paramin.commands.shared.options import add_ranks_option
from paramin.commands.shared.outlook import add_outlook_options, outlook_of, write_tables
from paramin.commands.shared.values import amount, at_least_one, levels, whole_number
from paramin.display.summary import findings_text
from paramin.display.terminal import say, warn
from paramin.errors import InputError
from paramin.fisheries.futures import future_of
from paramin.fisheries.futures.base import MOST_MORTALITY, Past
from paramin.fisheries.projection import Scenario, project
from paramin.fisheries.recruitment import KINDS, recruitment_of
from paramin.parallel.evaluator import Evaluator
from paramin.storage.files import make_output_folder
from paramin_core.text.words import counted

_MOST_YEARS = 500
_REPLICATES = 200


def _rule(text: str) -> Scenario:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"expected F,TRIGGER, found {text!r}")
    mortality, trigger = map(amount, text.split(","))
    return Scenario(mortality, trigger)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="RUN", help="a finished run, or a model's folder with --params")
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the tables")
    add("--years", type=at_least_one, default=20, metavar="N", help="how far (default 20)")
    add("--f", type=levels, action="extend", metavar="LIST", help="such as 0.2,0.4 or 0:1:0.25")
    add("--catch", type=levels, action="extend", metavar="LIST", help="yearly, in the model's unit")
    add(
        "--rule",
        type=_rule,
        action="append",
        metavar="F,TRIGGER",
        help="fish at F, less in proportion when the spawning biomass is below TRIGGER",
    )
    add("--recruitment", choices=KINDS, default="resample", help="(default: resample)")
    add("--replicates", type=at_least_one, metavar="N", help=f"(default {_REPLICATES})")
    add("--limit", type=amount, metavar="B", help="of spawning biomass (default: lowest fitted)")
    add("--seed", type=whole_number, metavar="S", help="decides the recruits that are drawn")
    add_outlook_options(parser)
    add_ranks_option(parser)


def run_on_ranks(args: argparse.Namespace, evaluator: Evaluator) -> int:
    if args.years > _MOST_YEARS:
        raise InputError(f"--years: expected at most {_MOST_YEARS}, found {args.years}")
    outlook = outlook_of(args, args.years)
    with evaluator.stop.abandonable():
        model, point = load_run_or_model(args)
        future = future_of(model.objective, point, outlook)
    scenarios = _scenarios(args, future.past)
    recruitment = recruitment_of(future, outlook, args.recruitment)
    replicates = (args.replicates or _REPLICATES) if recruitment.is_random else 1
    warn(future.warnings)
    if args.replicates and replicates != args.replicates:
        warn(["this recruitment is not random, so one replicate stands for all"])
    limit = _lowest_spawning_biomass(future.past) if args.limit is None else args.limit
    make_output_folder(args.out)
    say(f"Recruits: {recruitment.description}.")
    say(f"Fishing: {future.past.recent_fishing}.")
    say(f"Risk is the chance that the spawning biomass is ever below {limit:.6g}.")

    seed = model.seed if args.seed is None else args.seed
    result = project(future, scenarios, recruitment, replicates, seed, evaluator)
    say(f"\n{result.years[0]}-{result.years[-1]}, {counted(replicates, 'replicate')}:")
    say(findings_text(result.summary(limit)))
    warn(result.misses())
    tables = {
        "projection.csv": result.by_year(),
        "projection-summary.csv": result.summary(limit),
        "projection-risk.csv": result.risk(limit),
        "projection-replicates.csv": result.by_replicate(),
    }
    write_tables(args.out, tables)
    return 0


def _scenarios(args: argparse.Namespace, past: Past) -> list[Scenario]:
    scenarios = [
        *map(Scenario, args.f or ()),
        *(Scenario(catch=catch) for catch in args.catch or ()),
        *(args.rule or ()),
    ]
    if (highest := max((x.mortality for x in scenarios), default=0)) > MOST_MORTALITY:
        raise InputError(f"expected an F of at most {MOST_MORTALITY:g}, found {highest:g}")
    recent = (float(f"{past.recent_fishing_mortality * x:.3g}") for x in (0, 0.5, 1, 1.5))
    return list(dict.fromkeys(scenarios or map(Scenario, recent)))


def _lowest_spawning_biomass(past: Past) -> float:
    return min(past.spawning_biomass[past.spawning_biomass > 0], default=0.0)
