"""The one way from a run's folder to its model and its tidy tables. It never writes."""

import argparse
import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from paramin.errors import InputError
from paramin.fisheries.frames import model_outputs
from paramin.loading.models import Model, load_model
from paramin.storage.current import read_current
from paramin.storage.record import FitRecord, RunRecord
from paramin_core.outputs import Outputs


@dataclass
class StoredRun:
    """A run as of its last checkpoint, whether finished or not."""

    folder: Path
    record: RunRecord
    warnings: list[str]
    #: Where the model's folder is now, if it has moved.
    moved_to: Path | None = None

    @classmethod
    def open(cls, folder: Path, moved_to: Path | None = None) -> "StoredRun":
        checkpoint = read_current(folder)
        return cls(folder, checkpoint.record, checkpoint.warnings, moved_to)

    @property
    def fit_name(self) -> str | None:
        """The run's result, or else a batch's first fit. None until one has a finite score."""
        fits = self.record.fits
        scored = (name for name in (self.record.result, *fits) if name in fits)
        return next((name for name in scored if math.isfinite(fits[name].best.score)), None)

    @property
    def fit(self) -> FitRecord | None:
        return None if (name := self.fit_name) is None else self.record.fits[name]

    @property
    def is_python(self) -> bool:
        """Loading such a model runs its author's code."""
        model = str(self.record.options["model"])
        file, _, name = model.rpartition(":")
        return (file.endswith(".py") and name.isidentifier()) or model.lower().endswith(".toml")

    @cached_property
    def model(self) -> Model:
        """Read again from its files, which must be those that were fitted."""
        options = self.record.options
        # The run holds its own point and bounds, so the first parameter file may have changed.
        best = self.folder / "params.out"
        given = argparse.Namespace(
            model=self._now_at(options["model"]),
            main=self._now_at(options.get("main")),
            params=best if best.exists() else self._now_at(options.get("params")),
            seed=self.record.model_seed,
        )
        model = load_model(given)
        for name, data in model.inputs.items():
            is_same = self.record.inputs.get(name) == hashlib.sha256(data).hexdigest()
            if not (is_same or name.startswith("--params ")):
                raise InputError(f"{name} has changed since {self.folder} was fitted")
        return model

    def outputs(self, tables: Iterable[str] = ("yearly",)) -> Outputs | None:
        """The model's tables at the best point. None without fish."""
        if (fit := self.fit) is None:
            raise InputError(f"{self.folder} has no point with a finite score yet")
        return model_outputs(self.model.objective, fit.best.point, tables)

    @property
    def study_files(self) -> list[Path]:
        """The tables that a batch of fits wrote at its end."""
        return [self.folder / Path(name).name for name in self.record.study.get("files", ())]

    def _now_at(self, path: str | None) -> str | None:
        old = self.record.options["model"]
        if path and self.moved_to and Path(path).is_relative_to(old):
            return str(self.moved_to.absolute() / Path(path).relative_to(old))
        return path
