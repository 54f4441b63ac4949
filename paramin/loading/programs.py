"""Reads the TOML file that describes an external program."""

import os
import shutil
from pathlib import Path

from paramin.external.gadget import without_printers
from paramin.external.program import FORMATS, VALUES, Description
from paramin.objective import Parameters
from paramin_core.gadget.parameters import DEFAULT_BOUND
from paramin_core.gadget.read import read_model
from paramin_core.text.toml import Section, read_toml

_MOST_COPIED_BYTES = 1 << 30


def read_description(path: Path, parameters: Parameters) -> Description:
    settings, folder = read_toml(path), path.parent
    command = _names(settings, "command", 'a list of arguments, such as ["./model", "{input}"],')
    if not command:
        raise settings.error("command", "the command is empty")
    form = settings.choice("format", tuple(FORMATS), "table")
    takes_batches = settings.choice("batch", (True, False), False)
    seconds = settings.positive("time_limit")
    files, weights = _copied(settings, folder), {}
    if "gadget_main" in settings:
        main = settings.text("gadget_main")
        spec = read_model(folder, main, printers=False)
        files |= spec.files
        weights = {component.name: component.weight for component in spec.components}
        files[main] = without_printers(files[main])
    settings.refuse_unknown_keys()

    if takes_batches and VALUES in command:
        raise settings.error("batch", f"{VALUES} gives one point, so it cannot take a batch")
    widest = max(abs(parameters.lower).max(initial=0), abs(parameters.upper).max(initial=0))
    if takes_batches and form == "gadget" and widest > DEFAULT_BOUND:
        raise settings.error(
            "batch",
            f"in a batch Gadget bounds every switch by {DEFAULT_BOUND:g}, but a bound here is "
            f"{widest:g}: narrow the bounds, or set batch = false",
        )
    command[0] = _program(settings, command[0], folder, files)
    return Description(str(path), tuple(command), form, seconds, takes_batches, files, weights)


def _names(
    settings: Section, key: str, expected: str, default: list[str] | None = None
) -> list[str]:
    names = settings.get(key, default)
    if not isinstance(names, list) or not all(isinstance(x, str) and "\0" not in x for x in names):
        raise settings.unexpected(key, expected)
    return list(names)


def _copied(settings: Section, folder: Path) -> dict[str, bytes]:
    files, size = {}, 0
    for name in _names(settings, "copy", "a list of files and folders", []):
        source = folder / name
        if (
            Path(name).is_absolute()
            or not source.exists()
            or folder.resolve().is_relative_to(source.resolve())
        ):
            raise settings.error("copy", f"{name!r} is no file or folder beside this description")
        for file in [source] if source.is_file() else sorted(source.rglob("*")):
            try:
                if file.is_file():
                    size += file.stat().st_size
                    if size > _MOST_COPIED_BYTES:
                        raise settings.error("copy", "that is over 1 GB: use an absolute path")
                    files[os.path.relpath(file, folder)] = file.read_bytes()
            except OSError as error:
                raise settings.error("copy", f"{file}: {error.strerror}") from None
    return files


def _program(settings: Section, name: str, folder: Path, copied: dict[str, bytes]) -> str:
    """It runs in a scratch folder, so a relative path holds only if the program is copied too."""
    if os.sep in name and os.path.normpath(name) in copied:
        return name
    path = str((folder / name).absolute()) if os.sep in name else name
    if shutil.which(path) is None:
        raise settings.error("command", f"there is no program {name!r} that may be run")
    return path
