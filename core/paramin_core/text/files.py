"""Finding the files that a model names, and remembering the bytes of each."""

import os
import posixpath
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.text.decoding import decode
from paramin_core.text.words import quoted, suggestion

_COMMENT = re.compile(";.*")


@dataclass(frozen=True)
class Source:
    """A decoded file."""

    name: str
    text: str

    @cached_property
    def lines(self) -> list[str]:
        """Without comments. Line n is at n - 1."""
        return _COMMENT.sub("", self.text).split("\n")

    @cached_property
    def words(self) -> tuple[list[str], list[int]]:
        """Every word, and the line of each."""
        words: list[str] = []
        numbers: list[int] = []
        for number, line in enumerate(self.lines, 1):
            if found := line.split():
                words += found
                numbers += [number] * len(found)
        return words, numbers

    def separator_hint(self, line: int) -> str:
        """Why a row may have too few columns."""
        written = self.text.split("\n", line)[line - 1]
        if re.match(r"[^;]*[^;\s];[^;\s]", written):
            return "; a semicolon starts a comment, so separate columns with spaces or tabs"
        if "," in self.lines[line - 1]:
            return "; separate columns with spaces or tabs, not commas"
        return ""


class Files:
    """A model's folder. With `saved`, the `contents` of an earlier reading, no disk is touched."""

    def __init__(self, folder: Path, saved: Mapping[str, bytes] | None = None) -> None:
        self.folder = folder
        self.contents: dict[str, bytes] = {}
        self._saved = saved
        self._sources: dict[str, Source] = {}
        self._bytes = 0
        self._references = 0

    @property
    def exhausted(self) -> bool:
        return self._bytes > limits.TOTAL_BYTES or self._references > limits.FILE_REFERENCES

    def find(self, name: str) -> list[str]:
        """The file of that name or, failing that, those that differ only in letter case."""
        name = name.replace("\\", "/")
        if self._saved is not None:
            name = posixpath.normpath(name)
            if name in self._saved:
                return [name]
            return [saved for saved in self._saved if _folded(saved) == _folded(name)]
        if self._is_file(name):
            return [self._shortest(name)]
        found = ["/" if name.startswith("/") else ""]
        for part in filter(None, name.split("/")):
            found = [
                posixpath.join(parent, entry)
                for parent in found
                for entry in (".", "..", *self._listing(parent))
                if _folded(entry) == _folded(part)
            ]
        return [self._shortest(path) for path in found if self._is_file(path)]

    def read(self, name: str, named_at: Where | None = None) -> Source:
        """A failure is reported at the line that names the file, if there is one."""
        where = named_at or Where(str(self.folder / name))
        found = self.find(name)
        if not found:
            raise ModelError.at(where, self._why_missing(name))
        if len(found) > 1:
            options = " or ".join(map(quoted, sorted(found)))
            raise ModelError.at(where, f"{quoted(name)} could be {options}: match the letter case")
        name = found[0]
        if name not in self._sources:
            content = self._content(name, where)
            self.contents[name] = content
            self._sources[name] = Source(name, decode(content, name))
        self._references += 1
        self._bytes += len(self.contents[name])
        if self.exhausted:
            raise ModelError.at(
                where,
                f"the model is past the limit of {limits.FILE_REFERENCES:,} references to files "
                f"or {limits.TOTAL_BYTES >> 20} MB in all",
            )
        return self._sources[name]

    def _content(self, name: str, where: Where) -> bytes:
        if self._saved is not None:
            return self._saved[name]
        path = self.folder / name
        try:
            if path.stat().st_size <= limits.FILE_BYTES:
                return path.read_bytes()
        except OSError as error:
            raise ModelError.at(where, f"cannot read {quoted(name)}: {error.strerror}") from None
        limit = limits.FILE_BYTES >> 20
        raise ModelError.at(where, f"{quoted(name)} is past the limit of {limit} MB for one file")

    def _shortest(self, name: str) -> str:
        """One name for ./a and a, unless a link makes x/../a another file."""
        short = posixpath.normpath(name)
        same = os.path.realpath(self.folder / short) == os.path.realpath(self.folder / name)
        return short if same else name

    def _is_file(self, name: str) -> bool:
        try:
            return (self.folder / name).is_file()
        except (OSError, ValueError):
            return False

    def _listing(self, parent: str) -> list[str]:
        if self._saved is not None:
            return [posixpath.basename(n) for n in self._saved if posixpath.dirname(n) == parent]
        try:
            return sorted(path.name for path in (self.folder / parent).iterdir())
        except (OSError, ValueError):
            return []

    def _why_missing(self, name: str) -> str:
        parent, base = posixpath.split(name.replace("\\", "/"))
        entries = self._listing(parent)
        if base in entries:
            return f"{quoted(name)} is not a plain file (it may be a folder or a broken link)"
        return f"cannot find the file {quoted(name)}{suggestion(base, entries)}"


def read_single(path: Path) -> tuple[Source, bytes]:
    """A file that the user names directly, such as a parameter file."""
    files = Files(Path())
    source = files.read(str(path))
    return source, files.contents[source.name]


def _folded(name: str) -> str:
    # A name that is Latin-1 on disk reaches Python with surrogates in place of its letters.
    try:
        name.encode()
    except UnicodeEncodeError:
        name = os.fsencode(name).decode("latin-1")
    return unicodedata.normalize("NFC", name).lower()
