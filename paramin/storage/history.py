"""The evaluations that a run keeps, as one table whose cost per checkpoint does not grow.

The newest rows lie in run.h5. When there are enough, they move to a segment. When there are
enough segments, one more is written that only links to them, and so on upwards.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import h5py
import numpy as np

from paramin.storage import segments as segment_files
from paramin.storage.segments import Segments
from paramin.storage.tree import read_tree, write_tree

Rows = dict[str, np.ndarray]

SEGMENT_BYTES = 1 << 20
FAN_OUT = 32
#: Rows arrive a few at a time, and an array costs more memory than a row does.
_LOOSE_BLOCKS = 256


class Part(NamedTuple):
    segment: int
    rows: int
    #: 0 if the segment holds rows, 1 if it links to such segments, and so on.
    level: int


def empty_table(parameters: int, components: int) -> Rows:
    return {
        "evaluation": np.empty(0, dtype=np.int64),
        "stage": np.empty(0, dtype=np.int32),
        "improved": np.empty(0, dtype=np.int8),
        "score": np.empty(0),
        "parameters": np.empty((0, parameters)),
        "components": np.empty((0, components)),
    }


@dataclass
class History:
    #: The rows that are in no segment yet. There is always one block, which may be empty.
    blocks: list[Rows]
    parts: list[Part] = field(default_factory=list)
    _loose: list[Rows] = field(default_factory=list)

    def append(self, rows: Rows) -> None:
        self._loose.append(rows)
        if len(self._loose) >= _LOOSE_BLOCKS:
            self.blocks.append(_join(self._loose))
            self._loose = []

    def seal(self, segments: Segments) -> None:
        """Move the newest rows to a segment, if there are enough of them."""
        recent = self._recent()
        if table_bytes(recent) < SEGMENT_BYTES:
            return
        self.parts.append(_write_segment(segments, History([recent]), len(recent["score"]), 0))
        self.blocks = [{name: column[:0].copy() for name, column in recent.items()}]
        while len(last := self.parts[-FAN_OUT:]) == FAN_OUT and last[0].level == last[-1].level:
            rows, level = sum(part.rows for part in last), last[0].level + 1
            index = _write_segment(segments, History(self.blocks, last), rows, level)
            self.parts[-FAN_OUT:] = [index]

    def write(self, parent: h5py.Group, folder: str) -> None:
        """Write `history` and `history_parts`. `folder` leads from this file to the segments."""
        recent, group = self._recent(), parent.create_group("history", track_order=True)
        if not self.parts:
            write_tree(group, recent)
            return
        store = parent.create_group("history_parts")
        write_tree(store, {"segments": np.array(self.parts, dtype=np.int64), "recent": recent})
        for name, column in recent.items():
            sources = [
                (folder + segment_files.name(part.segment), f"/history/{name}", part.rows)
                for part in self.parts
            ]
            if len(column):
                sources.append((".", f"{store.name}/recent/{name}", len(column)))
            _link_column(group, name, column, sources)

    @classmethod
    def read(cls, parent: h5py.Group) -> "History":
        if "history_parts" not in parent:
            return cls([read_tree(parent["history"])])
        stored = read_tree(parent["history_parts"])
        return cls([stored["recent"]], [Part(*row) for row in stored["segments"].tolist()])

    def table(self, segments: Segments) -> Rows:
        """Every row. Unlike HDF5's links, this checks each segment and keeps none open."""
        tables = []
        for part in self.parts:
            with segments.open(part.segment) as file:
                tables.append(History.read(file).table(segments))
        return _join([*tables, self._recent()])

    def _recent(self) -> Rows:
        self.blocks, self._loose = [_join(self.blocks + self._loose)], []
        return self.blocks[0]


def table_bytes(table: Rows) -> int:
    return sum(column.nbytes for column in table.values())


def _join(tables: list[Rows]) -> Rows:
    if len(tables) == 1:
        return tables[0]
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _write_segment(segments: Segments, content: History, rows: int, level: int) -> Part:
    return Part(segments.add(lambda file: content.write(file, "")), rows, level)


def _link_column(
    group: h5py.Group, name: str, like: np.ndarray, sources: list[tuple[str, str, int]]
) -> None:
    width = like.shape[1:]
    layout = h5py.VirtualLayout((sum(rows for *_, rows in sources), *width), like.dtype)
    start = 0
    for file, path, rows in sources:
        # In the source of a virtual dataset, "%" begins a pattern.
        source = h5py.VirtualSource(file, path.replace("%", "%%"), (rows, *width), like.dtype)
        layout[start : start + rows] = source
        start += rows
    group.create_virtual_dataset(name, layout, fillvalue=np.nan if like.dtype.kind == "f" else -1)
