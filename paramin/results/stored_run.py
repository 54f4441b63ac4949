"""The one way from a run's folder to its model and its tidy tables. It never writes."""

import math
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from paramin.errors import InputError
from paramin.loading.kinds import is_code
from paramin.loading.models import LoadedModel, ModelOptions, load_model
from paramin.results.parameter_file import PARAMETER_FILE
from paramin.storage.checkpoint import read_current
from paramin.storage.record import FINISHED, FitRecord, RunRecord, checksums
from paramin.studies.setup import Setup

if TYPE_CHECKING:
    from paramin_core.outputs import Outputs


@dataclass(frozen=True)
class Fitted:
    """A finished run, for the commands that start from one."""

    model: LoadedModel
    #: At the best point, with the free flags and weights of the fit that found it.
    setup: Setup
    score: float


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

    def required_fit(self) -> FitRecord:
        if (fit := self.fit) is None:
            raise InputError(f"{self.folder} has no point with a finite score yet")
        return fit

    @property
    def runs_code(self) -> bool:
        """Loading such a model runs its author's code."""
        return is_code(self._options.model)

    @property
    def study_files(self) -> list[Path]:
        """The tables that a batch of fits wrote at its end."""
        return [self.folder / Path(name).name for name in self.record.study.get("files", ())]

    @cached_property
    def model(self) -> LoadedModel:
        """For its tables alone, so without the components that were added in Python."""
        # The run holds its own point and bounds, so the first parameter file may have changed.
        best = self.folder / PARAMETER_FILE
        params = best if best.exists() else self._options.params
        model = load_model(replace(self._options, params=params, add_component=()))
        self._require_unchanged(x for x in model.inputs.items() if not x[0].startswith("--params "))
        return model

    def outputs(self, tables: Iterable[str] = ("yearly",)) -> "Outputs | None":
        """The model's tables at the best point. None without fish."""
        from paramin.fisheries.frames import model_outputs

        point = self.required_fit().best.point
        return model_outputs(self.model.objective, point, tables)

    def fitted(self) -> Fitted:
        """The whole objective as it was fitted, to evaluate or to fit again."""
        record, folder = self.record, self.folder
        if record.state != FINISHED:
            resume = f"paramin resume {shlex.quote(str(folder))}"
            raise InputError(f"{folder} has not finished. Wait for it, or: {resume}")
        fit = record.fits.get(record.result)
        if fit is None or not math.isfinite(fit.best.score):
            raise InputError(
                f"{folder}: expected a run with a fitted point, as from fit or reweight"
            )
        model = load_model(self._options)
        self._require_unchanged(model.inputs.items(), ": put it back, or refit")
        setup = Setup(fit.parameters, model.objective.components)
        return Fitted(model, setup.at(fit.best.point).weighted(fit.weights), fit.best.score)

    @property
    def _options(self) -> ModelOptions:
        """Without the optinfo file, which has done its work."""
        stored = self.record.options
        paths = {name: self._now_at(stored.get(name)) for name in ("model", "params", "main")}
        return ModelOptions.of(stored | paths | {"opt": None, "seed": self.record.model_seed})

    def _now_at(self, path: str | None) -> str | None:
        old = self.record.options["model"]
        if path and self.moved_to and Path(path).is_relative_to(old):
            return str(self.moved_to.absolute() / Path(path).relative_to(old))
        return path

    def _require_unchanged(self, inputs: Iterable[tuple[str, bytes]], advice: str = "") -> None:
        for name, checksum in checksums(dict(inputs)).items():
            if self.record.inputs.get(name) != checksum:
                raise InputError(f"{name} has changed since {self.folder} was fitted{advice}")
