"""The numbered files beside run.h5, which never change once they are written."""

from collections.abc import Callable
from pathlib import Path

import h5py

from paramin.storage import files

FOLDER = "segments"


class Segments:
    def __init__(self, run: Path, count: int = 0) -> None:
        self._folder = run / FOLDER
        #: Those numbered from here on belong to no checkpoint.
        self.count = count

    def add(self, fill: Callable[[h5py.File], None]) -> int:
        files.replace(self.path(self.count), files.build(fill))
        self.count += 1
        return self.count - 1

    def open(self, number: int) -> h5py.File:
        return files.open_checked(files.read(self.path(number)))

    def path(self, number: int) -> Path:
        return self._folder / name(number)

    def remove_unclaimed(self) -> None:
        """Delete what was written after the checkpoint in use."""
        for path in self._folder.glob("*.h5*"):
            number, _, ending = path.name.partition(".")
            ours = number.isdecimal() and len(number) >= 6 and ending in ("h5", "h5.partial")
            if ours and int(number) >= self.count:
                path.unlink()

    def damaged(self) -> list[Path]:
        found = []
        for number in range(self.count):
            try:
                self.open(number).close()
            except files.DamagedError:
                found.append(self.path(number))
        return found


def name(number: int) -> str:
    return f"{number:06d}.h5"
