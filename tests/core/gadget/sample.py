"""A small synthetic model, held in memory so that tests can edit it."""

import re
from pathlib import Path

import pytest

from paramin_core.errors import ModelError
from paramin_core.gadget.read import read_model

_PARTS = re.split(r"(?m)^=== (.*)\n", Path(__file__).with_suffix(".txt").read_text())
FILES = dict(zip(_PARTS[1::2], _PARTS[2::2], strict=True))


def edited(*edits):
    """Each edit is (file, old, new) for the first match, or (file, whole new text)."""
    files = dict(FILES)
    for name, *change in edits:
        if len(change) == 2:
            assert change[0] in files[name]
            files[name] = files[name].replace(*change, 1)
        else:
            files[name] = change[0]
    return files


def read(files):
    return read_model("model", saved={name: text.encode() for name, text in files.items()})


def model(*edits):
    return read(edited(*edits))


def problems(*edits):
    with pytest.raises(ModelError) as caught:
        model(*edits)
    return [str(problem) for problem in caught.value.problems]


def write(folder, files=FILES):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def meaning(thing):
    """A model as plain values, without places, spellings or notices, for comparing two."""
    if hasattr(thing, "__dataclass_fields__"):
        skipped = ("where", "line", "notices", "files")
        return {
            name: meaning(getattr(thing, name))
            for name in thing.__dataclass_fields__
            if name not in skipped
        }
    if isinstance(thing, dict):
        return {key: meaning(value) for key, value in thing.items()}
    if isinstance(thing, tuple):
        return [meaning(item) for item in thing]
    if isinstance(thing, str):
        return thing.lower()
    return thing.tolist() if hasattr(thing, "tolist") else thing
