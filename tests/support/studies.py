"""Reads what a study leaves, as a user would."""

import csv
import shutil
from pathlib import Path

LINE_PARAMETERS = "switch value lower upper optimise\na 1 -10 10 1\nb 1 -10 10 1\n"


def add_lines(folder):
    shutil.copy(Path(__file__).with_name("lines.py"), folder)
    (folder / "ab").write_text(LINE_PARAMETERS)


def rows(path, **wanted):
    with path.open(newline="") as file:
        found = csv.DictReader(file, delimiter="\t" if path.suffix == ".tsv" else ",")
        return [row for row in found if wanted.items() <= row.items()]


def column(path, key, value, **wanted):
    return {row[key]: float(row[value]) for row in rows(path, **wanted)}


def point(run, fit):
    return column(run / "parameters.csv", "parameter", "value", fit=fit)


def results(run):
    """Every file that must not depend on ranks or kills."""
    kinds = (".csv", ".tsv", ".out", ".final")
    return {path.name: path.read_bytes() for path in run.iterdir() if path.suffix in kinds}
