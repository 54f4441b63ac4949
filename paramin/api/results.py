"""A point's tables, and a run's."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from paramin.api.calling import call, option_words, parse, public_errors
from paramin.cli.outlook import make_folder
from paramin.errors import InputError
from paramin.fisheries.frames import Frames
from paramin.fisheries.stored_run import StoredRun
from paramin.objective import Floats, Parameters, weighted_totals
from paramin.storage import files
from paramin.storage.record import has_run
from paramin.studies.findings import cell_text

#: The columns of a run's files that hold users' names, which stay text even if they are numerals.
_NAMES = ("fit", "stock", "parameter", "other", "component", "group", "boosted", "scenario")


def parameter_frame(given: Parameters) -> pd.DataFrame:
    columns = {"value": given.values, "lower": given.lower, "upper": given.upper}
    return pd.DataFrame({"parameter": given.names, **columns, "free": given.free})


class Result(Mapping[str, pd.DataFrame]):
    """The score at one point, and the model's tidy tables by name. Each table is a new copy."""

    def __init__(
        self,
        parameters: Parameters,
        components: Sequence[str],
        weights: Floats,
        scores: Floats,
        frames: Callable[[], Frames],
    ) -> None:
        #: The weighted total.
        self.score = float(weighted_totals(scores[np.newaxis], weights)[0])
        weighted = np.where(weights != 0, scores, 0.0) * weights
        columns = {"component": components, "score": scores, "weight": weights}
        self._own = {
            "parameters": parameter_frame(parameters),
            "scores": pd.DataFrame({**columns, "weighted": weighted}),
        }
        self._make_frames = frames

    def __repr__(self) -> str:
        return f"<paramin.Result: score {self.score:.10g}>"

    @cached_property
    def _frames(self) -> Frames:
        with public_errors():
            return self._make_frames()

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(f"there is no table {name!r}: expected one of {', '.join(self)}")
        return self._own[name].copy() if name in self._own else self._frames[name]

    def __contains__(self, name: object) -> bool:
        return name in self._own or name in self._frames

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys((*self._own, *self._frames)))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def export(
        self, folder: str | os.PathLike[str], tables: Iterable[str] | None = None
    ) -> list[Path]:
        """Write NAME.csv for each of `tables`, or else for every table that has rows."""
        folder, written = Path(folder), []
        names = list(self if tables is None else [tables] if isinstance(tables, str) else tables)
        if unknown := [name for name in names if name not in self]:
            raise InputError(f"there is no table {unknown[0]!r}: expected one of {', '.join(self)}")
        if has_run(folder):
            raise InputError(f"{folder} holds a run, with tables of its own: give another folder")
        make_folder(folder)
        if set(names) - set(self._own):
            self._frames.used.update(names)
        for name in names:
            if len(frame := self[name]) or tables is not None:
                written.append(folder / f"{name}.csv")
                files.replace(written[-1], _csv(frame).encode())
        return written


def _csv(frame: pd.DataFrame) -> str:
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        texts = {label: cell_text(label) for label in frame[column].dropna().unique()}
        frame[column] = frame[column].map(texts)
    flags = dict.fromkeys(frame.select_dtypes("bool"), int)
    return str(frame.astype(flags).to_csv(index=False, lineterminator="\n"))


def open_run(
    folder: str | os.PathLike[str], *, model: str | os.PathLike[str] | None = None
) -> "Run":
    """Read a run as of its last checkpoint. `model` is the model's folder, if that has moved."""
    return Run(
        StoredRun.open(Path(folder).absolute(), None if model is None else Path(model).absolute())
    )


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
        stored, fit = self._stored, self._stored.fit
        if fit is None:
            raise InputError(f"{self.folder} has no point with a finite score yet")
        return Result(
            replace(fit.parameters, values=fit.best.point),
            fit.component_names,
            fit.weights,
            fit.best.scores,
            lambda: Frames(stored.model.objective, fit.best.point),
        )

    def table(self, name: str) -> pd.DataFrame:
        """One of the CSV and TSV files in the run's folder, such as "weights" or "intervals"."""
        paths = {path.stem: path for path in sorted(self.folder.glob("*.[ct]sv"))}
        if name not in paths:
            raise KeyError(f"{self.folder} has no table {name!r}, but {', '.join(paths) or 'none'}")
        return pd.read_csv(
            paths[name],
            sep="\t" if paths[name].suffix == ".tsv" else ",",
            dtype=dict.fromkeys(_NAMES, str),
            keep_default_na=False,
            na_values=[""],
        )

    def uncertainty(self, **options: Any) -> pd.DataFrame:
        """`paramin uncertainty`, with its options as keywords. Gives the table "intervals"."""
        if "out" in options:
            raise InputError("uncertainty: the tables go into the run's own folder")
        call(parse("uncertainty", self.folder, option_words(options)))
        return self.table("intervals")
