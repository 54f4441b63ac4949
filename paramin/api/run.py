"""A run's folder, to read and to add intervals to."""

import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from paramin.api.calling import call, option_words, parse
from paramin.errors import InputError
from paramin.results.result import Result, best_of
from paramin.results.stored_run import StoredRun
from paramin.studies.findings import GUARD

#: The columns of a run's files that hold users' names, which stay text even if they are numerals.
_NAMES = ("fit", "stock", "parameter", "other", "component", "group", "boosted", "scenario")


def open_run(
    folder: str | os.PathLike[str], *, model: str | os.PathLike[str] | None = None
) -> "Run":
    """Read a run as of its last checkpoint. `model` is the model's folder, if that has moved."""
    stored = StoredRun.open(
        Path(folder).absolute(), None if model is None else Path(model).absolute()
    )
    for text in stored.warnings:
        warnings.warn(text, stacklevel=2)
    return Run(stored)


class Run:
    """Made by `open_run`, `Model.fit` and `Model.reweight`."""

    def __init__(self, stored: StoredRun) -> None:
        self._stored = stored
        self.folder = stored.folder
        #: "running", "stopped" or "finished".
        self.state = stored.record.state
        self.evaluations = stored.record.evaluations

    def __repr__(self) -> str:
        return f"<paramin.Run {self.folder}: {self.state}, {self.evaluations:,} evaluations>"

    @cached_property
    def best(self) -> Result:
        """At the best point. Only the tables of the simulation need the model's files."""
        return best_of(self._stored)

    def table(self, name: str) -> pd.DataFrame:
        """One of the CSV and TSV files in the run's folder, such as "weights" or "intervals"."""
        paths = {path.stem: path for path in sorted(self.folder.glob("*.[ct]sv"))}
        if name not in paths:
            raise KeyError(f"{self.folder} has no table {name!r}, but {', '.join(paths) or 'none'}")
        frame = pd.read_csv(
            paths[name],
            sep="\t" if paths[name].suffix == ".tsv" else ",",
            dtype=dict.fromkeys(_NAMES, str),
            keep_default_na=False,
            na_values=[""],
        )
        return frame.replace(GUARD, "", regex=True)

    def uncertainty(self, **options: Any) -> pd.DataFrame:
        """`paramin uncertainty`, with its options as keywords. Gives the table "intervals"."""
        if "out" in options:
            raise InputError("uncertainty: the tables go into the run's own folder")
        call(parse("uncertainty", self.folder, option_words(options)))
        return self.table("intervals")
