"""The models of the papers, written out with synthetic observations."""

import importlib
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from paramin.errors import InputError
from paramin.loading import DEFAULT_SEED


@dataclass(frozen=True)
class Example:
    summary: str
    #: Passed to the writer as keywords.
    options: Mapping[str, object] = field(default_factory=dict)
    #: A module with `write(folder, name, *, seed, short, **options)`, which fills an empty folder.
    writer: str = "paramin.examples.gadget"


def _gadget(summary: str, template: str, **variant: object) -> Example:
    return Example(summary, {"template": template, **variant})


EXAMPLES = {
    "icelandic-cod": _gadget("immature and mature cod, one area", "icelandic_cod"),
    "icelandic-cod-cannibalism": _gadget(
        "cod that eat their young", "icelandic_cod", cannibalism=True
    ),
    "icelandic-cod-no-ages": _gadget("cod without age data", "icelandic_cod", no_ages=True),
    "icelandic-cod-coarse": _gadget("cod sampled in 10 cm groups", "icelandic_cod", coarse=True),
    "shrimp": _gadget("male and female shrimp, without age data", "shrimp"),
    "two-area-cod": _gadget("cod with migration and tagging", "two_area_cod"),
    "cod-shrimp": _gadget("two-area cod eating shrimp", "cod_shrimp"),
    "cod-shrimp-immature": _gadget("only immature cod eat shrimp", "cod_shrimp", immature=True),
    "arctic-cod": _gadget("Northeast Arctic cod in a closed life cycle", "arctic_cod"),
    "herring": _gadget("North Sea herring", "herring"),
    "celtic-cod": _gadget("Celtic Sea cod alone", "celtic_sea", only="cod"),
    "celtic-whiting": _gadget("Celtic Sea whiting alone", "celtic_sea", only="whiting"),
    "celtic-blue-whiting": _gadget("Celtic Sea blue whiting alone", "celtic_sea", only="blue"),
    "celtic-sea-unconnected": _gadget("the three species, without predation", "celtic_sea"),
    "celtic-sea": _gadget("the three species, with predation", "celtic_sea", predation=True),
    "greenland-cod": Example("statistical catch-at-age", {}, "paramin.examples.age.greenland_cod"),
    "sorfjord": Example("by age, with tags and cannibalism", {}, "paramin.examples.age.sorfjord"),
}


def write(name: str, folder: Path, *, seed: int = DEFAULT_SEED, short: bool = False) -> None:
    """Write an example to a new or empty folder. A short one has fewer years."""
    if name not in EXAMPLES:
        near = get_close_matches(name.lower(), EXAMPLES, 1)
        hint = f"did you mean {near[0]}?" if near else "`paramin example` lists them"
        raise InputError(f"there is no example called {name!r}: {hint}")
    example = EXAMPLES[name]
    try:
        _require_empty(folder)
        # Made elsewhere first, so that an interrupted command can simply be given again.
        with tempfile.TemporaryDirectory(prefix="paramin-") as scratch:
            writer = importlib.import_module(example.writer)
            writer.write(Path(scratch), name, seed=seed, short=short, **example.options)
            _require_empty(folder)
            folder.mkdir(parents=True, exist_ok=True)
            for path in Path(scratch).iterdir():
                shutil.move(path, folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot write the example: {error.strerror or error}") from None


def _require_empty(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: expected a new or empty folder, found a file")
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder}: expected a new or empty folder, and this one is not empty")
