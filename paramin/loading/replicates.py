"""Users' own bootstrap replicates: folders that hold the files of a model that differ."""

import hashlib
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from paramin.errors import InputError
from paramin.external.scratch import lay_out
from paramin.loading.models import LoadedModel
from paramin.loading.variants import load_variant
from paramin.objective import Objective


def read_replicates(
    model: LoadedModel, folder: Path
) -> tuple[LoadedModel, dict[str, Callable[[], Objective]]]:
    """Each is checked now, and read again when its turn comes. The model gains them as inputs."""
    if not Path(model.options.model).is_dir():
        raise InputError("--from needs a model that is a folder of files")
    found = sorted(folder.iterdir()) if folder.is_dir() else []
    found = [path for path in found if path.is_dir() and not path.name.startswith(".")]
    if len(found) < 2:
        raise InputError(f"--from {folder}: expected a folder for each of two or more replicates")
    own, inputs = _own_files(model), {}
    loaders: dict[str, Callable[[], Objective]] = {}
    for path in found:
        digest = inputs[f"the replicate {path.name}"] = _digest(_replaced(path, own))
        load = loaders[path.name] = partial(_load_replicate, model, own, path, digest)
        if _names(load()) != _names(model.objective):
            raise InputError(f"{path}: expected the fitted model's parameters and components")
    return model.with_inputs(inputs), loaders


def _names(objective: Objective) -> tuple[tuple[str, ...], list[str]]:
    return objective.parameters.names, [component.name for component in objective.components]


def _own_files(model: LoadedModel) -> dict[str, bytes]:
    return {
        name: data
        for name, data in model.inputs.items()
        if not PurePosixPath(name).is_absolute() and (model.options.folder / name).is_file()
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
    model: LoadedModel, own: dict[str, bytes], replicate: Path, digest: bytes
) -> Objective:
    files = _replaced(replicate, own)
    if _digest(files) != digest:
        raise InputError(f"{replicate} has changed since the study began")
    with tempfile.TemporaryDirectory(prefix="paramin-") as scratch:
        options = replace(model.options, model=str(lay_out(own | files, Path(scratch))))
        return load_variant(model, options, str(replicate)).objective
