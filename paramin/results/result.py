"""The score and the tidy tables at one point. `Result` is public, as `paramin.Result`."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from paramin.errors import InputError
from paramin.fisheries.frames import Frames
from paramin.loading.errors import public_errors
from paramin.objective import Floats, Objective, Parameters, weighted_totals
from paramin.parallel.evaluator import Evaluator
from paramin.results.stored_run import StoredRun
from paramin.storage import files
from paramin.storage.checkpoint import has_run
from paramin.studies.findings import cell_text
from paramin.studies.setup import Setup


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
        files.make_output_folder(folder)
        if set(names) - set(self._own):
            self._frames.used.update(names)
        for name in names:
            if len(frame := self[name]) or tables is not None:
                written.append(folder / f"{name}.csv")
                files.replace(written[-1], _csv(frame).encode())
        return written


def evaluated_at(objective: Objective, point: Floats) -> Result:
    setup = Setup.of(objective).at(point)
    scores = Evaluator().evaluate(objective, point[np.newaxis]).scores[0]
    frames = Frames(objective, point)
    return Result(setup.parameters, setup.component_names, setup.weights, scores, lambda: frames)


def best_of(run: StoredRun) -> Result:
    """Only the tables of the simulation need the model's files."""
    fit = run.required_fit()
    return Result(
        replace(fit.parameters, values=fit.best.point),
        fit.component_names,
        fit.weights,
        fit.best.scores,
        lambda: Frames(run.model.objective, fit.best.point),
    )


def _csv(frame: pd.DataFrame) -> str:
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        texts = {label: cell_text(label) for label in frame[column].dropna().unique()}
        frame[column] = frame[column].map(texts)
    flags = dict.fromkeys(frame.select_dtypes("bool"), int)
    return str(frame.astype(flags).to_csv(index=False, lineterminator="\n"))
