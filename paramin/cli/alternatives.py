"""Other versions of a fitted model: scenarios with files of their own, and users' replicates."""

import argparse
import hashlib
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from paramin.cli.changes import model_folder, read_variant_file
from paramin.cli.terminal import warn
from paramin.errors import InputError
from paramin.loading.models import Model, load_model
from paramin.objective import Objective
from paramin.studies.sensitivity import Scenario
from paramin.studies.setup import Setup
from paramin_core.errors import ModelError

_FILE_KEYS = ("model", "main", "params")
_KEPT = (*_FILE_KEYS, "add_component")


def read_scenarios(model: Model, name: Path | str, seed: int) -> tuple[Model, list[Scenario]]:
    """The model gains the scenarios' files as inputs."""
    model, variants = read_variant_file(model, "scenarios", name, "scenario", _FILE_KEYS)
    beside, scenarios = Path(model.absolute["scenarios"] or "").parent, []
    for variant in variants:
        objective = None
        if variant.files:
            options = {key: model.absolute[key] for key in _KEPT}
            if "model" in variant.files:
                options |= {"model": str(beside / variant.files["model"]), "main": None}
            folder = model_folder(replace(model, absolute=options))
            for key in variant.files.keys() - {"model"}:
                own = beside / variant.files[key]
                options[key] = str(own if own.is_file() else folder / variant.files[key])
            other = _load(options, seed, variant.where)
            warn(f"{variant.name}: {text}" for text in other.warnings if text not in model.warnings)
            inputs = {f"{key} (in {variant.name})": data for key, data in other.inputs.items()}
            model, objective = replace(model, inputs=model.inputs | inputs), other.objective
        scenarios.append(Scenario(variant.name, variant.changes, variant.where, objective))
    return model, scenarios


def read_replicates(
    model: Model, folder: Path, seed: int
) -> tuple[Model, dict[str, Callable[[], Objective]]]:
    """Each folder within holds the files of the model that differ, under their own names."""
    if not Path(model.absolute["model"] or "").is_dir():
        raise InputError("--from needs a model that is a folder of files")
    found = sorted(folder.iterdir()) if folder.is_dir() else []
    found = [path for path in found if path.is_dir() and not path.name.startswith(".")]
    if len(found) < 2:
        raise InputError(f"--from {folder}: expected a folder for each of two or more replicates")
    own, inputs, loaders = _own_files(model), {}, {}
    for path in found:
        files = _replaced(path, own)
        loaders[path.name] = partial(_load_replicate, model, own, path, seed, _digest(files))
        inputs[f"the replicate {path.name}"] = _digest(files)
        other, setup = Setup.of(loaders[path.name]()), Setup.of(model.objective)
        if (other.parameters.names, other.component_names) != (
            setup.parameters.names,
            setup.component_names,
        ):
            raise InputError(f"{path}: expected the fitted model's parameters and components")
    return replace(model, inputs=model.inputs | inputs), dict(loaders)


def _own_files(model: Model) -> dict[str, bytes]:
    folder = model_folder(model)
    return {
        name: data
        for name, data in model.inputs.items()
        if not PurePosixPath(name).is_absolute() and (folder / name).is_file()
    }


def _replaced(replicate: Path, own: dict[str, bytes]) -> dict[str, bytes]:
    within = [name for name in own if ".." not in PurePosixPath(name).parts]
    try:
        files = {n: (replicate / n).read_bytes() for n in within if (replicate / n).is_file()}
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from error
    if not files:
        example = max(own, key=lambda name: len(own[name]), default="")
        raise InputError(f"{replicate}: expected files named as in the model, such as {example}")
    return files


def _digest(files: dict[str, bytes]) -> bytes:
    return b"".join(hashlib.sha256(repr(item).encode()).digest() for item in files.items())


def _load_replicate(
    model: Model, own: dict[str, bytes], replicate: Path, seed: int, digest: bytes
) -> Objective:
    files = _replaced(replicate, own)
    if _digest(files) != digest:
        raise InputError(f"{replicate} has changed since the study began")
    with tempfile.TemporaryDirectory(prefix="paramin-") as scratch:
        # A model may name files above its own folder.
        depth = max(PurePosixPath(name).parts.count("..") for name in own)
        folder = Path(scratch, *["model"] * depth)
        for name, data in (own | files).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        options = {key: model.absolute[key] for key in _KEPT} | {"model": str(folder)}
        return _load(options, seed, str(replicate)).objective


def _load(options: dict[str, Any], seed: int, where: str) -> Model:
    try:
        return load_model(argparse.Namespace(**options, seed=seed))
    except (InputError, ModelError) as error:
        raise InputError(f"{where}: {error}") from error
