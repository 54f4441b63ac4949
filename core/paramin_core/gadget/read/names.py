"""Looking up the name of a stock, a fleet or the like."""

from collections.abc import Iterable, Mapping, Sequence

from paramin_core.errors import ModelError
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text import words
from paramin_core.text.words import quoted


class Names:
    """The things of one kind, by name. None marks a place that this kind may not refer to."""

    def __init__(
        self,
        kind: str,
        names: Sequence[str | None],
        complete: bool = True,
        excluded: Mapping[str, str] = {},
    ) -> None:
        self.kind = kind
        self.names = names
        self.complete = complete  # if some file was unreadable, an unknown name proves nothing
        self.excluded = excluded  # why some names that the model has may not be used here
        self.index = {name.lower(): at for at, name in enumerate(names) if name is not None}

    def of(self, indices: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.names[index] or "" for index in indices)

    def unknown(self, name: str) -> str:
        known = [name for name in self.names if name is not None]
        missing = f"there is no {self.kind} named {quoted(name)}"
        return self.excluded.get(name.lower()) or missing + words.suggestion(name, known)

    def take(self, cursor: Cursor) -> int | None:
        name = cursor.word(f"the name of a {self.kind}")
        found = self.index.get(name.lower())
        if found is None and self.complete:
            cursor.report.error(cursor.last, self.unknown(name))
        return found

    def take_one(self, cursor: Cursor) -> int:
        found = self.take(cursor)
        if found is None:
            raise ModelError([])
        return found

    def take_list(self, cursor: Cursor, *until: str) -> tuple[int, ...]:
        """At least one name, and none twice."""
        if not cursor.before(*until, known=self.index):
            cursor.fail(f"the name of a {self.kind}")
        found: dict[int, None] = {}
        while cursor.before(*until, known=self.index):
            name, index = cursor.peek(), self.take(cursor)
            if index in found:
                cursor.report.error(cursor.last, f"{quoted(name)} is named twice")
            elif index is not None:
                found[index] = None
            elif cursor.report.is_full(cursor.source.name):
                raise ModelError([])
        return tuple(found)
