"""The command's output files.

Rgadget ignores exit statuses, so an old or half-written file would pass for a result. Old ones are
cleared before anything can fail, and new ones are removed if the run does.
"""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise, takewhile
from pathlib import Path
from typing import TextIO

from paramin import __version__
from paramin.cli.gadget.flags import Options
from paramin.errors import InputError, RunError
from paramin_core.errors import ModelError
from paramin_core.text.files import Files

#: How the output files of both programs begin.
_SIGNATURES = (b"; Gadget version", b"; Paramin")
_PARAMETER_HEADING = re.compile(rb"(?im)^\s*switch(es)?\s")


def program_name() -> str:
    return f"Paramin {__version__}, in place of Gadget version 2.3.11"


class OutputFiles:
    def __init__(self, options: Options) -> None:
        self._options = options
        self.params = options.working / options.params_out
        # It may hold days of work, so it is hidden until a run succeeds, rather than deleted.
        target = _real(self.params)
        self._kept = target.with_name(f".{target.name}.old") if target.name else target
        self._inputs = set(map(_real, options.named_inputs))
        self._opened: list[tuple[Path, TextIO]] = []
        self._is_complete = False

    def clear_old(self) -> None:
        options = self._options
        named = (options.scores_out, options.initial_out, options.final_out, options.log)
        paths = [options.working / name for name in named if name]
        if options.prints:
            paths += [options.data / name for name in _printer_files(options)]
        for path in set(map(_real, paths)) - self._inputs:
            with suppress(OSError):  # Writing the new one will say what is wrong.
                if _is_output(path):
                    path.unlink()
        if _real(self.params) not in self._inputs:
            with suppress(OSError):
                if self.params.is_file() and _PARAMETER_HEADING.search(self.params.read_bytes()):
                    _real(self.params).replace(self._kept)

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse to overwrite these too, and find out now whether the parameters can be written."""
        self._inputs |= set(map(_real, inputs))
        self._check(self.params)
        folder = _real(self.params).parent
        if self.params.is_dir() or not (_is_device(self.params) or os.access(folder, os.W_OK)):
            raise InputError(f"-p {self.params}: expected a file in a folder that can be written")

    def create(self, path: Path) -> TextIO:
        self._check(path)
        if _real(path) == _real(self.params) and not _is_device(path):
            raise InputError(f"{path} is named for two outputs")
        try:
            file = path.open("w", encoding="utf-8", errors="replace")
        except (OSError, ValueError) as error:
            raise InputError(f"cannot write {path}: {_cause(error)}") from None
        self._opened.append((path, file))
        file.write(f"; {program_name()}\n")
        return file

    def write_parameters(self, text: str) -> None:
        """The last file, which appears whole and only once the others are complete."""
        for _, file in self._opened:
            file.flush()
        if _is_device(self.params):
            self.params.write_text(text, encoding="utf-8")
        else:
            self._replace_parameters(text)
        self._is_complete = True

    def _replace_parameters(self, text: str) -> None:
        partial = self._kept.with_suffix(".partial")
        try:
            partial.write_text(text, encoding="utf-8")
            partial.replace(_real(self.params))
        finally:
            partial.unlink(missing_ok=True)
        self._kept.unlink(missing_ok=True)

    @contextmanager
    def removed_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            for path, file in self._opened:
                with suppress(OSError):
                    file.close()
                with suppress(OSError):
                    if path.is_file() and not self._is_complete:
                        path.unlink()
            if isinstance(error, OSError) and not isinstance(error, BrokenPipeError):
                raise RunError(f"cannot write the output: {_cause(error)}") from error
            raise
        for _, file in self._opened:
            file.close()

    def log_failure(self, path: Path, text: str) -> None:
        """The model may not have been read, so an unknown file could be one of its own."""
        with suppress(OSError):
            if not path.is_file() or _is_output(path):
                path.write_text(f"; {program_name()}\n{text}", encoding="utf-8", errors="replace")

    def note_on_old_parameters(self) -> list[str]:
        is_kept = os.path.isfile(self._kept) and not os.path.exists(self.params)  # noqa: PTH110, PTH113
        return [f"the earlier {self.params} is kept as {self._kept}"] if is_kept else []

    def _check(self, path: Path) -> None:
        if _real(path) in self._inputs:
            raise InputError(f"{path} is an input of this run, so it cannot also be an output")
        if any(_real(path) == _real(other) for other, _ in self._opened) and not _is_device(path):
            raise InputError(f"{path} is named for two outputs")


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def _is_device(path: Path) -> bool:
    """Such as /dev/null or a pipe, which must be neither renamed nor replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _is_output(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(32).startswith(_SIGNATURES)


def _printer_files(options: Options) -> Iterator[str]:
    """Found without reading the model, which may be too broken to read."""
    files = Files(options.data)

    def words_of(name: str) -> list[str]:
        try:
            return files.read(name).words[0]
        except ModelError:
            return []

    main = words_of(options.main)
    start = next((i for i, word in enumerate(main, 1) if word.lower() == "printfiles"), len(main))
    for name in takewhile(lambda word: not word.startswith("["), main[start:]):
        for keyword, value in pairwise(words_of(name)):
            if keyword.lower() == "printfile":
                yield value.replace("\\", "/")
