"""All that is read of one run. What cannot be read is left out, and the page says why."""

from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pandas import DataFrame, concat

from paramin.errors import InputError
from paramin.objective import Floats
from paramin.report.fish import Fish, read_fish, stock_series
from paramin.report.folder import Folder
from paramin.report.units import Units
from paramin.results.stored_run import StoredRun
from paramin.storage.files import DamagedError
from paramin.storage.history import Rows
from paramin.storage.record import FitRecord
from paramin.storage.segments import Segments
from paramin_core.errors import ModelError


@dataclass
class Subject:
    run: StoredRun
    name: str
    fish: Fish | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, folder: Path, model: Path | None, name: str) -> "Subject":
        run = StoredRun.open(folder, model)
        subject = cls(run, name, warnings=list(run.warnings))
        try:
            subject.fish = read_fish(run, subject.warnings)
        except (InputError, ModelError) as error:
            subject.warnings.append(
                f"the stock and the data of {name} are not shown: {error}. "
                "If the model as it was fitted is elsewhere, give its folder with --model"
            )
        if subject.fish and run.fit and not _reproduces(run.fit, subject.fish.scores):
            subject.warnings.append(
                f"the model of {name} now scores its best point differently, so the stock and "
                "the fitted values shown may not be quite those that were fitted"
            )
        for path in run.study_files:
            if not path.exists():
                subject.warnings.append(f"{path} is missing; `paramin resume` writes it again")
        return subject

    @property
    def units(self) -> Units:
        return self.fish.units if self.fish else Units()

    def stock_in(self, fits: Container[str]) -> DataFrame | None:
        """As a study's stock.csv, for fits that differ only in their weights and parameters."""
        if self.fish is None:
            return None
        model: Any = self.run.model.objective
        parts = [
            stock_series(model, fit.best.point).assign(fit=name)
            for name, fit in self.run.record.fits.items()
            if name in fits and np.isfinite(fit.best.score)
        ]
        return concat(parts) if parts else None

    @cached_property
    def history(self) -> Rows | None:
        if self.run.fit is None:
            return None
        try:
            return self.run.fit.history.table(Segments(self.run.folder))
        except DamagedError as damage:
            self.warnings.append(f"the history of {self.name} is not shown: a segment is {damage}")
            return None

    @property
    def folder(self) -> Folder:
        return Folder(self.run.folder, self.warnings)


def _reproduces(fit: FitRecord, scores: Floats) -> bool:
    # Components that were added in Python come last, and the report does not run them.
    used = np.flatnonzero(fit.weights[: len(scores)])
    then, now = (fit.weights[used] * each[used] for each in (fit.best.scores, scores))
    return bool(np.allclose(now, then, rtol=1e-6, atol=1e-6 * np.abs(then).sum()))
