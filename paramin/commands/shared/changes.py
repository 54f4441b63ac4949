"""--fix, --free, --weight and --stages: changes to a model before it is fitted."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from paramin.commands.shared.values import assignments
from paramin.loading.models import LoadedModel
from paramin.loading.variants import read_stages
from paramin.studies.setup import Change, Setup
from paramin.studies.stages import check_stages
from paramin.studies.variants import Variant


def add_change_options(parser: argparse.ArgumentParser) -> None:
    def add(action: str, metavar: str, summary: str) -> None:
        def parse(text: str) -> list[list[Any]]:
            pairs = assignments(text, required=action == "weight")
            if action == "free" and "=" in text:
                raise argparse.ArgumentTypeError(f"expected names without values, found {text!r}")
            return [[action, *pair] for pair in pairs]

        parser.add_argument(
            f"--{action}",
            dest="changes",
            action="extend",
            type=parse,
            metavar=metavar,
            help=summary,
        )

    add("fix", "NAME[=V]", "fix parameters; names may hold * and ?, and later options overrule")
    add("free", "NAME", "estimate these parameters")
    add("weight", "NAME=W", "give components this weight")
    parser.add_argument("--stages", type=Path, metavar="F", help="a TOML file of stages to fit in")


@dataclass(frozen=True)
class Changed:
    #: With the file of stages among its inputs.
    model: LoadedModel
    setup: Setup
    stages: Sequence[Variant]
    #: For the run file.
    settings: dict[str, Any]


def apply_changes(args: argparse.Namespace, model: LoadedModel) -> Changed:
    """Check every name and every stage, before any work starts."""
    given = args.changes or []
    changes = [Change(action, name, value, f"--{action}") for action, name, value in given]
    setup, stages = Setup.of(model.objective).changed(changes), list[Variant]()
    if args.stages:
        model, stages = read_stages(model, args.stages)
        check_stages(setup, stages)
    elif changes:
        setup.require_work("after --fix, --free and --weight")
    words = [f"--{c.action} {c.pattern}{'' if c.value is None else f'={c.value}'}" for c in changes]
    return Changed(
        model, setup, stages, {"--fix, --free or --weight": " ".join(words) or "not given"}
    )
