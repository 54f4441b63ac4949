"""What the writers of the age-structured examples share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from paramin.examples.parameter_files import START, TRUE, rounded, write_parameters
from paramin.objective import Floats
from paramin_core.age.data import DataSet, Parameter


def copy_texts(package: str, folder: Path, **fields: object) -> None:
    """Write out the text files that lie beside an example's code, filling in each $field."""
    for source in files(package).iterdir():
        if source.name.endswith((".toml", ".md")):
            text = Template(source.read_text(encoding="utf-8")).substitute(fields)
            (folder / source.name).write_text(text, encoding="utf-8", newline="\n")


def write_rows(path: Path, heading: Iterable[object], rows: Iterable[Iterable[Any]]) -> None:
    lines = [map(str, heading), *((f"{value:.6g}" for value in row) for row in rows)]
    path.write_text("".join(",".join(line) + "\n" for line in lines), newline="\n")


def write_wide(path: Path, names: Sequence[str], data: DataSet) -> None:
    """A data set whose last label runs along the columns."""
    *row_labels, column_labels = data.labels.values()
    columns = np.unique(column_labels)
    keys = np.column_stack(row_labels)[:: len(columns)]
    write_rows(path, [*names, *columns], np.hstack((keys, data.observed.reshape(len(keys), -1))))


def with_values(parameters: Iterable[Parameter], values: Mapping[str, float]) -> list[Parameter]:
    return [replace(p, value=rounded(values.get(p.name, p.value))) for p in parameters]


def as_point(parameters: Iterable[Parameter]) -> Floats:
    return np.array([parameter.value for parameter in parameters], dtype=np.float64)


def write_start_and_truth(folder: Path, start: list[Parameter], truth: list[Parameter]) -> None:
    write_parameters(folder / START, map(astuple, start))
    write_parameters(folder / TRUE, map(astuple, truth))
