"""paramin bench: what a model costs here, beside Gadget."""

import argparse
import math
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from paramin.bench import scaling
from paramin.bench.evaluation import evaluation_costs
from paramin.bench.peer import GADGET_SEARCH, Peer
from paramin.bench.race import our_curve, write_race
from paramin.bench.search import evaluations_to_score, rounds_to_score
from paramin.commands.shared.options import add_model_options
from paramin.commands.shared.values import at_least_one, duration
from paramin.display.terminal import say, score_text, table_text
from paramin.errors import InputError
from paramin.loading.models import LoadedModel, ModelOptions, load_model
from paramin.objective import weighted_totals
from paramin.optimisers.plan import OPTIMISERS, Plan, default_plan, default_width

_SEEDS = range(1, 6)
_WIDTHS = (1, 8, 64)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    add = parser.add_argument
    add("--gadget", metavar="PATH", help="the Gadget program, to measure beside Paramin")
    add("--measure", action="append", choices=_MEASURES, help="repeatable (default: evaluation)")
    add("--opt", type=Path, metavar="F", help="race: the optinfo file that both programs follow")
    add("--target", type=float, metavar="SCORE", help="search, rounds: the score to reach")
    add("--max-evals", type=at_least_one, default=60_000, metavar="N", help="for each search")
    add("--wall-time", type=duration, default=60.0, metavar="1m", help="race: Gadget's time")
    add("--out", type=Path, metavar="FOLDER", help="race: where its table and plot go")


def run(args: argparse.Namespace) -> int:
    measures = list(dict.fromkeys(args.measure or ["evaluation"]))
    for measure in measures:
        for option in _NEEDS.get(measure, ()):
            if getattr(args, option) is None:
                raise InputError(f"--measure {measure} needs --{option}")
    model = load_model(ModelOptions.of(vars(args)))
    if not model.objective.parameters.free.any():
        raise InputError(
            f"{args.params}: no parameter has optimise 1, so no optimiser can be timed"
        )
    peer = _peer(args, model) if args.gadget else None
    for measure in measures:
        _MEASURES[measure](args, model, peer)
    return 0


def _peer(args: argparse.Namespace, model: LoadedModel) -> Peer:
    from paramin.fisheries.gadget_objective import GadgetObjective

    if not isinstance(model.objective, GadgetObjective):
        raise InputError(f"--gadget belongs to Gadget models, and {args.model} is not one")
    files = model.objective.model.spec.files
    return Peer(args.gadget, files, next(iter(files)), model.objective.parameters)


def _evaluation(_args: argparse.Namespace, model: LoadedModel, peer: Peer | None) -> None:
    objective = model.objective
    objective.prepare()
    scores = objective.evaluate(objective.parameters.values[np.newaxis]).scores
    total = weighted_totals(scores, np.array([x.weight for x in objective.components]))[0]
    beside = f", and {score_text(peer.score())} in Gadget" if peer else ""
    say(f"The score at the start is {score_text(total)}{beside}.")
    say(f"This process holds {psutil.Process().memory_info().rss / 1e6:.0f} MB.\n")
    rows = [["CPU time per evaluation", "Paramin", "Gadget", "ratio", "its range"]]
    for cost in evaluation_costs(objective, model.seed, peer):
        rows.append([cost.setting, f"{cost.paramin * 1e3:.3f} ms"])
        if cost.gadget is not None:
            spread = f"{min(cost.ratios):.1f}-{max(cost.ratios):.1f}"
            ratio = f"{statistics.median(cost.ratios):.1f}"
            rows[-1] += [f"{cost.gadget * 1e3:.2f} ms", ratio, spread]
    columns = len(rows[-1])
    say(table_text([row[:columns] for row in rows], "<>>>>"[:columns]) + "\n")


def _count(count: int | None) -> str:
    return "not reached" if count is None else f"{count:,}"


def _search(args: argparse.Namespace, model: LoadedModel, _peer: Peer | None) -> None:
    objective, seeds = model.objective, _SEEDS
    rows = [[f"Evaluations to reach {score_text(args.target)}", *(f"seed {x}" for x in seeds)]]
    for ranks in (1, 2):
        width = default_width(ranks, int(objective.parameters.free.sum()))
        counts = evaluations_to_score(
            objective, default_plan(), args.target, width=width, budget=args.max_evals, seeds=seeds
        )
        rows.append([f"width {width}, as with -n {ranks}", *map(_count, counts.values())])
    say(table_text(rows, "<>>>>>") + "\n")


def _rounds(args: argparse.Namespace, model: LoadedModel, _peer: Peer | None) -> None:
    """The median over the seeds, since one annealing run is luck."""
    rows = [[f"Median rounds to reach {score_text(args.target)}", *(f"width {x}" for x in _WIDTHS)]]
    for name, plan in _single_optimisers(model.plan, args.max_evals).items():
        count = partial(rounds_to_score, model.objective, plan, args.target, budget=args.max_evals)
        runs = [count(widths=_WIDTHS, seed=seed) for seed in _SEEDS]
        medians = (statistics.median(run[width] or math.inf for run in runs) for width in _WIDTHS)
        rows.append([f"[{name}]", *(_count(None if x == math.inf else int(x)) for x in medians)])
    say(table_text(rows, "<>>>") + "\n")


def _single_optimisers(given: Plan, budget: int) -> dict[str, Plan]:
    """Each optimiser alone: with the settings of --opt if it has some, and no limit of its own."""
    settings = {name: defaults() for name, (_, defaults) in OPTIMISERS.items()} | dict(given.steps)
    return {
        name: Plan(((name, replace(chosen, max_evaluations=budget)),))
        for name, chosen in settings.items()
    }


def _ranks(_args: argparse.Namespace, model: LoadedModel, _peer: Peer | None) -> None:
    rates = scaling.two_rank_throughput(model.objective, model.plan)
    say(
        f"Two ranks make {rates.ranks:,.0f} evaluations a second, and two separate fits "
        f"{rates.independent:,.0f}: {rates.ratio:.0%}.\n"
    )


def _scaling(_args: argparse.Namespace, _model: LoadedModel, _peer: Peer | None) -> None:
    rows = [["Efficiency on an objective that sleeps", *(f"[{name}]" for name in OPTIMISERS)]]
    for ranks in (16, 64):
        shares = scaling.sleeping_efficiency(ranks).values()
        rows.append([f"{ranks} ranks", *(f"{share:.0%}" for share in shares)])
    say(table_text(rows, "<" + ">" * len(OPTIMISERS)) + "\n")


def _latency(_args: argparse.Namespace, _model: LoadedModel, _peer: Peer | None) -> None:
    narrow, wide = scaling.round_seconds((2, 128))
    say(
        f"Besides its evaluations, a round on two ranks costs {narrow * 1e6:.0f} us, "
        f"and each further point {(wide - narrow) / 126 * 1e6:.1f} us.\n"
    )


def _race(args: argparse.Namespace, model: LoadedModel, peer: Peer | None) -> None:
    assert peer is not None
    plans = {"Paramin, default search": default_plan()}
    optinfo = GADGET_SEARCH
    if opt := model.options.opt:
        plans["Paramin, optinfo file"], optinfo = model.plan, Path(opt).read_bytes()
    curves = {
        name: our_curve(model.objective, plan, model.seed, args.max_evals)
        for name, plan in plans.items()
    }
    curves["Gadget, optinfo file" if opt else "Gadget"] = peer.race(
        optinfo, model.seed, args.wall_time
    )
    write_race(curves, Path(args.model).absolute().name, args.out)
    rows = [[name, f"{x[-1]:.1f} s", score_text(best[-1])] for name, (x, best) in curves.items()]
    say(table_text([["Race", "CPU time", "best score"], *rows], "<>>"))
    say(f"The curves are in {args.out / 'race.png'} and race.csv.\n")


_MEASURES: dict[str, Callable[[argparse.Namespace, LoadedModel, Peer | None], None]] = {
    "evaluation": _evaluation,
    "search": _search,
    "rounds": _rounds,
    "ranks": _ranks,
    "scaling": _scaling,
    "latency": _latency,
    "race": _race,
}
_NEEDS = {"search": ("target",), "rounds": ("target",), "race": ("gadget", "out")}
