"""--fix, --free, --weight and --stages, and the kinds of option that studies share."""

import argparse
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from paramin.loading.models import Model, find_file
from paramin.studies.setup import Change, Setup
from paramin.studies.stages import check_stages
from paramin.studies.variants import Variant, read_variants
from paramin_core.text.files import read_single


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"expected a number, found {text!r}")
    return value


def above_zero(text: str) -> float:
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"expected a number above 0, found {text!r}")
    return value


def share(text: str) -> float:
    if not 0 < (value := number(text)) < 1:
        raise argparse.ArgumentTypeError(f"expected a share between 0 and 1, found {text!r}")
    return value


def names(text: str) -> list[str]:
    found = [name.strip() for name in text.split(",")]
    if not all(found):
        raise argparse.ArgumentTypeError(f"expected names separated by commas, found {text!r}")
    return found


def numbers(text: str) -> list[float]:
    return [number(word) for word in text.split(",")]


def assignments(text: str, *, required: bool = True) -> list[list[Any]]:
    """[name, value] pairs from A=1,B=2. In A,B=1 both take the value."""
    pairs: list[list[Any]] = []
    value = None
    for item in reversed(names(text)):
        name, equals, written = item.partition("=")
        value = number(written) if equals else value if required else None
        if not name or (required and value is None):
            raise argparse.ArgumentTypeError(f"expected NAME=NUMBER, found {text!r}")
        pairs.insert(0, [name.strip(), value])
    return pairs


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
    model: Model
    setup: Setup
    stages: Sequence[Variant]
    #: For the run file.
    settings: dict[str, Any]


def apply_changes(args: argparse.Namespace, model: Model) -> Changed:
    """Check every name and every stage, before any work starts."""
    given = args.changes or []
    changes = [Change(action, name, value, f"--{action}") for action, name, value in given]
    setup, stages = Setup.of(model.objective).changed(changes), list[Variant]()
    if args.stages:
        model, stages = read_variant_file(model, "stages", args.stages, "stage")
        check_stages(setup, stages)
    elif changes:
        setup.require_work("after --fix, --free and --weight")
    words = [f"--{c.action} {c.pattern}{'' if c.value is None else f'={c.value}'}" for c in changes]
    return Changed(
        model, setup, stages, {"--fix, --free or --weight": " ".join(words) or "not given"}
    )


def read_variant_file(
    model: Model, option: str, name: Path | str, noun: str, file_keys: Sequence[str] = ()
) -> tuple[Model, list[Variant]]:
    path = find_file(name, option, model_folder(model))
    assert path is not None
    source, content = read_single(path)
    inputs = model.inputs | {f"--{option} {path.name}": content}
    absolute = model.absolute | {option: str(path.absolute())}
    variants = read_variants(source.text, str(path), noun, file_keys)
    return replace(model, inputs=inputs, absolute=absolute), variants


def model_folder(model: Model) -> Path:
    path = Path(model.absolute["model"] or "")
    return path if path.is_dir() else path.parent
