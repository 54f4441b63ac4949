"""What `project` and `ypr` share: some options, and the writing of their tables."""

import argparse
from collections.abc import Mapping
from pathlib import Path

from paramin.commands.shared.values import span
from paramin.display.terminal import say
from paramin.fisheries.futures.base import Outlook
from paramin.studies.findings import Table, write_files


def add_outlook_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--params", type=Path, metavar="F", help="with a model's folder: its fitted parameters")
    add("--main", type=Path, metavar="F", help="with a model's folder: its main file")
    add("--stock", action="append", metavar="NAME", help="of a model with several populations")
    add("--fishing-years", type=span, metavar="A-B", help="whose pattern goes on (default: last 3)")
    add("--recruit-years", type=span, metavar="A-B", help="whose recruits count (default: all)")


def outlook_of(args: argparse.Namespace, years: int = 0) -> Outlook:
    return Outlook(years, args.fishing_years, args.recruit_years, tuple(args.stock or ()))


def write_tables(folder: Path, tables: Mapping[str, Table]) -> None:
    write_files(folder, tables)
    say(f"\nIn {folder}: {', '.join(tables)}")
