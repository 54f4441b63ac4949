"""Aggregation files: labelled groups of areas, ages or lengths."""

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget.grids import UNREAD_GRID, grid_from_edges
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.spec import Groups, LengthGrid
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text.words import quoted

UNREAD_GROUPS = Groups((), (), Where(""))


def length_file(context: Context, cursor: Cursor) -> LengthGrid:
    return context.read_file(cursor, _length_groups) or UNREAD_GRID


def age_file(context: Context, cursor: Cursor) -> Groups:
    return context.read_file(cursor, lambda file: _groups(file, "an age")) or UNREAD_GROUPS


def label_file(context: Context, cursor: Cursor) -> Groups:
    """A length file of which only the labels count."""

    def read(file: Cursor) -> Groups:
        file.skip_heading()
        where = file.where
        labels: dict[str, str] = {}
        while not labels or not file.done:
            take_label(file, labels)
            file.number("a length")
            while not file.at_line_start:
                file.number("a length")
        return Groups(tuple(labels.values()), ((),) * len(labels), where)

    return context.read_file(cursor, read) or UNREAD_GROUPS


def area_file(context: Context, cursor: Cursor) -> Groups:
    def read(file: Cursor) -> Groups:
        groups = _groups(file, "an area")
        members = tuple(tuple(context.known_areas(row, groups.where)) for row in groups.members)
        return Groups(groups.labels, members, groups.where)

    return context.read_file(cursor, read) or UNREAD_GROUPS


def take_label(cursor: Cursor, labels: dict[str, str]) -> None:
    """Add the next word to the labels, which are held by their lower case."""
    label = cursor.word("a label")
    if label.lower() in labels:
        raise ModelError.at(cursor.last, f"the label {quoted(label)} is used twice")
    if len(labels) == limits.LABELS:
        raise ModelError.at(cursor.last, f"this file is past the limit of {limits.LABELS:,} groups")
    labels[label.lower()] = label


def _length_groups(cursor: Cursor) -> LengthGrid:
    cursor.skip_heading()
    where = cursor.where
    labels: dict[str, str] = {}
    edges: list[float] = []
    while not labels or not cursor.done:
        take_label(cursor, labels)
        lower, upper = cursor.number("the lower length"), cursor.number("the upper length")
        if edges and abs(lower - edges[-1]) > 0:
            message = f"this group starts at {lower:g}, but the one before ends at {edges[-1]:g}"
            cursor.report.error(cursor.last, message)
        if upper <= lower:
            raise ModelError.at(cursor.last, f"the group from {lower:g} to {upper:g} is empty")
        edges += [upper] if edges else [lower, upper]
    return grid_from_edges(edges, list(labels.values()), where)


def _groups(cursor: Cursor, member: str) -> Groups:
    cursor.skip_heading()
    where = cursor.where
    labels: dict[str, str] = {}
    members = []
    while not labels or not cursor.done:
        take_label(cursor, labels)
        if not cursor.values_follow() and cursor.at_line_start:
            label = quoted(list(labels.values())[-1])
            raise ModelError.at(cursor.last, f"expected {member} after the label {label}")
        row = [cursor.whole(member)]
        while not cursor.at_line_start:
            row.append(cursor.whole(member))
        members.append(tuple(row))
    return Groups(tuple(labels.values()), tuple(members), where)
