"""A model's folder to a model."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from paramin_core.age import MAIN_FILE
from paramin_core.age.catch_at_age.read import read_catch_at_age
from paramin_core.age.model import AgeModel
from paramin_core.age.settings import Settings
from paramin_core.age.sorfjord.read import read_sorfjord
from paramin_core.errors import Notice

KINDS: dict[str, Callable[[Settings], AgeModel[Any]]] = {
    "catch-at-age": read_catch_at_age,
    "sorfjord": read_sorfjord,
}


@dataclass(frozen=True)
class AgeFiles:
    model: AgeModel[Any]
    text: str  # of the TOML file
    tables: dict[str, bytes]
    notices: tuple[Notice, ...]


def read_age_model(folder: Path, main: Path | None = None) -> AgeFiles:
    settings = Settings(main or folder / MAIN_FILE, folder)
    model = KINDS[settings.choice("kind", list(KINDS))](settings)
    settings.refuse_unknown_keys()
    return AgeFiles(model, settings.source.text, settings.files.contents, settings.report.notices)
