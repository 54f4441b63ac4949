"""Everything public, as plain values, so that a release's can be compared with today's."""

import argparse
import inspect
from dataclasses import fields

import paramin
from paramin.cli.gadget import flags
from paramin.cli.main import _parser
from paramin.commands import COMMANDS
from paramin.optimisers.plan import OPTIMISERS
from paramin.optimisers.sequence import Repeat
from tests.core.gadget import sample
from tests.support import age_models


def commands():
    """By command: each flag, and each positional argument by its place, with what it takes."""
    found = {"paramin": _arguments(_parser([]))}
    for name in COMMANDS:
        parser = _subcommands(_parser([name]))[name]
        for inner, own in {"": parser, **_subcommands(parser)}.items():
            found[f"{name} {inner}".strip()] = _arguments(own)
    return found


def _subcommands(parser):
    groups = [x for x in parser._actions if isinstance(x, argparse._SubParsersAction)]
    return groups[0].choices if groups else {}


def _arguments(parser):
    found, places = {}, iter(range(1, 100))
    for action in parser._actions:
        takes = [f"values: {1 if action.nargs is None else action.nargs}"]
        takes += [] if action.required else ["optional"]
        takes += ["repeatable"] * isinstance(action, argparse._AppendAction)
        takes += [f"choice: {choice}" for choice in action.choices or ()]
        found |= dict.fromkeys(action.option_strings or [f"argument {next(places)}"], takes)
    return found


def gadget_flags():
    return {"alone": list(flags._SWITCHES), "with a value": list(flags._VALUED)}


def optinfo_keys():
    sections = {name: kinds[1] for name, kinds in OPTIMISERS.items()} | {"repeat": Repeat}
    return {
        name: [k for x in fields(kind) if "option" in x.metadata for k in x.metadata["option"].keys]
        for name, kind in sections.items()
    }


def signatures():
    """Each public function, class, method and property, with the ways to pass each argument."""
    found = {}
    for name in paramin.__all__:
        thing = getattr(paramin, name)
        found[name] = _parameters(thing)
        for member, inner in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            if not member.startswith("_") and not hasattr(Exception, member):
                found[f"{name}.{member}"] = _parameters(inner)
    return found


def _parameters(function):
    if not callable(function) or (inspect.isclass(function) and issubclass(function, Exception)):
        return {}
    found = {}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found[each.kind.description] = ["optional"]
        else:
            found[each.name] = [f"place {place}"] * (each.kind is not each.KEYWORD_ONLY)
            if each.default is not each.empty:
                found[each.name] += ["optional", f"default: {each.default!r}"]
    return found


def tables(folder):
    """The columns of each table, for each kind of fish model."""
    models = {
        "gadget": (sample.write(folder / "gadget"), "params"),
        "catch-at-age": (age_models.write_model(folder / "a", age_models.CATCH_AT_AGE),),
        "sorfjord": (age_models.write_model(folder / "b", age_models.SORFJORD),),
    }
    results = {kind: paramin.load_model(*files).evaluate() for kind, files in models.items()}
    return {kind: {name: list(own[name]) for name in own} for kind, own in results.items()}


def surface(folder):
    return {
        "commands": commands(),
        "paramin-gadget": gadget_flags(),
        "optinfo": optinfo_keys(),
        "python": signatures(),
        "tables": tables(folder),
    }
