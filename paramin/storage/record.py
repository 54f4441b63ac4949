"""What run.h5 holds, and its layout. docs/run-file.md is the specification."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from paramin.fit import Best, Fit
from paramin.objective import Floats, Parameters
from paramin.optimisers.base import Stage, State
from paramin.storage import files, segments
from paramin.storage.history import History
from paramin.storage.segments import Segments
from paramin.storage.tree import as_stored, key_of, link_name, read_tree, strings, write_tree

FORMAT = "paramin run"
FORMAT_VERSION = 1

RUNNING, STOPPED, FINISHED, FAILED = "running", "stopped", "finished", "failed"


@dataclass
class FitRecord:
    """One fit as a checkpoint has it. Reading one needs neither its model nor its optimiser."""

    state: str
    #: Completes "because ...". Empty while the fit has more to do.
    reason: str
    evaluations: int
    failed_evaluations: int
    seed: int
    width: int
    plan: str
    parameters: Parameters
    component_names: tuple[str, ...]
    weights: Floats
    best: Best
    stages: tuple[Stage, ...]
    restart: State
    history: History
    #: Where a finished fit of a batch was put, so that later checkpoints need only link to it.
    segment: int | None = None

    @classmethod
    def of(cls, fit: Fit, history: History, unfinished: str) -> "FitRecord":
        return cls(
            state=FAILED if fit.error else FINISHED if fit.stop_reason else unfinished,
            reason=fit.error or fit.stop_reason or "",
            evaluations=fit.evaluations,
            failed_evaluations=fit.failed_evaluations,
            seed=fit.seed,
            width=fit.width,
            plan=fit.plan.to_json(),
            parameters=fit.parameters,
            component_names=tuple(component.name for component in fit.components),
            weights=fit.weights,
            best=fit.best,
            stages=fit.optimiser.stages,
            restart=fit.state(),
            history=history,
        )

    def write(self, group: h5py.Group, segment_folder: str) -> None:
        parameters, best, stages = self.parameters, self.best, self.stages
        tree = {name: getattr(self, name) for name in _FIT_ATTRIBUTES} | {
            "parameters": {
                "name": strings(parameters.names),
                "start": parameters.values,
                "lower": parameters.lower,
                "upper": parameters.upper,
                "free": parameters.free.astype(np.int8),
            },
            "components": {"name": strings(self.component_names), "weight": self.weights},
            "best": {
                "score": best.score,
                "evaluation": best.evaluation,
                "parameters": best.point,
                "components": best.scores,
            },
            "stages": {
                "algorithm": strings(stage.algorithm for stage in stages),
                "evaluations": np.array([stage.evaluations for stage in stages], dtype=np.int64),
                "score": np.array([stage.best_score for stage in stages], dtype=np.float64),
                "reason": strings(stage.stop_reason or "" for stage in stages),
            },
            "restart": self.restart,
        }
        write_tree(group, tree)
        self.history.write(group, segment_folder)

    @classmethod
    def read(cls, group: h5py.Group) -> "FitRecord":
        tree = read_tree(group, skip=("history", "history_parts"))
        given, best = tree["parameters"], tree["best"]
        columns = ("algorithm", "evaluations", "score", "reason")
        stages = zip(*(tree["stages"][column].tolist() for column in columns), strict=True)
        return cls(
            **{name: tree[name] for name in _FIT_ATTRIBUTES},
            parameters=Parameters(
                tuple(given["name"].tolist()),
                given["start"],
                given["lower"],
                given["upper"],
                given["free"].astype(np.bool_),
            ),
            component_names=tuple(tree["components"]["name"].tolist()),
            weights=tree["components"]["weight"],
            best=Best(best["score"], best["parameters"], best["components"], best["evaluation"]),
            stages=tuple(
                Stage(name, count, score, why or None) for name, count, score, why in stages
            ),
            restart=tree["restart"],
            history=History.read(group),
        )


_FIT_ATTRIBUTES = ("state", "reason", "evaluations", "failed_evaluations", "seed", "width", "plan")


@dataclass
class RunRecord:
    """A whole run: one fit, or a batch of them."""

    #: The `paramin` command that carries it on.
    command: str
    #: The SHA-256 of every file that was read, by name.
    inputs: dict[str, str]
    #: What decides the results besides, by the name of its option. These never change.
    settings: dict[str, Any]
    #: The command's options as last given, with absolute paths, from which `resume` works.
    options: dict[str, Any] = field(default_factory=dict)
    state: str = RUNNING
    reason: str = ""
    #: Wall time, over all launches.
    seconds: float = 0.0
    #: For each time that the run was started: when, how, and with which versions and processor.
    launches: list[dict[str, str]] = field(default_factory=list)
    fits: dict[str, FitRecord] = field(default_factory=dict)
    #: The fit that stands for the run, if one does.
    result: str = ""
    #: Whatever else the command keeps, as a tree of arrays, numbers and strings.
    study: dict[str, Any] = field(default_factory=dict)
    segment_count: int = 0

    @property
    def model_seed(self) -> int:
        """A study has a seed of its own, besides the one that decided the model's random values."""
        return int(self.settings.get("the model's seed", self.settings["--seed"]))

    @property
    def evaluations(self) -> int:
        in_fits = sum(fit.evaluations for fit in self.fits.values())
        return in_fits + int(self.study.get("other_evaluations", 0))

    def write(self, file: h5py.File) -> None:
        columns = dict.fromkeys(column for launch in self.launches for column in launch)
        tree = {"format": FORMAT, "format_version": FORMAT_VERSION, "evaluations": self.evaluations}
        tree |= {name: getattr(self, name) for name in _RUN_ATTRIBUTES}
        tree |= {
            "settings": json.dumps(self.settings),
            "options": json.dumps(self.options),
            "inputs": {"name": strings(self.inputs), "sha256": strings(self.inputs.values())},
            "launches": {c: strings(row.get(c, "") for row in self.launches) for c in columns},
            "study": self.study,
        }
        write_tree(file, tree)
        fits = file.create_group("fits", track_order=True)
        for name, fit in self.fits.items():
            if fit.segment is None:
                fit.write(fits.create_group(link_name(name), track_order=True), _TO_SEGMENTS)
            else:
                target = _TO_SEGMENTS + segments.name(fit.segment)
                fits[link_name(name)] = h5py.ExternalLink(target, "/fit")
        if self.result in self.fits:
            file["result"] = h5py.SoftLink(f"/fits/{link_name(self.result)}")

    @classmethod
    def read(cls, file: h5py.File, folder: Path, warnings: list[str]) -> "RunRecord":
        tree = {**file.attrs, **{name: read_tree(file[name]) for name in _RUN_GROUPS}}
        launches = {column: values.tolist() for column, values in tree["launches"].items()}
        inputs = tree["inputs"]
        record = cls(
            **{name: np.asarray(tree[name]).item() for name in _RUN_ATTRIBUTES},
            inputs=dict(zip(inputs["name"].tolist(), inputs["sha256"].tolist(), strict=True)),
            settings=json.loads(tree["settings"]),
            options=json.loads(tree["options"]),
            launches=[
                dict(zip(launches, row, strict=True))
                for row in zip(*launches.values(), strict=True)
            ],
            study=tree["study"],
        )
        for name in file["fits"]:
            try:
                record.fits[key_of(name)] = _read_fit(file["fits"], name, Segments(folder))
            except files.DamagedError as damage:
                warnings.append(f"the segment of the fit {key_of(name)!r} is {damage}: it is lost")
                record.state, record.reason = STOPPED, "one of its fits was lost"
        return record


def checksums(inputs: Mapping[str, bytes]) -> dict[str, str]:
    """By name, as the run file will give that name back."""
    return {as_stored(name): hashlib.sha256(data).hexdigest() for name, data in inputs.items()}


_RUN_ATTRIBUTES = ("command", "state", "reason", "seconds", "result", "segment_count")
_RUN_GROUPS = ("inputs", "launches", "study")
_TO_SEGMENTS = segments.FOLDER + "/"


def _read_fit(fits: h5py.Group, name: str, stored: Segments) -> FitRecord:
    link = fits.get(name, getlink=True)
    if not isinstance(link, h5py.ExternalLink):
        return FitRecord.read(fits[name])
    number = int(Path(link.filename).stem)
    with stored.open(number) as file:
        fit = FitRecord.read(file[link.path])
    fit.segment = number
    return fit
