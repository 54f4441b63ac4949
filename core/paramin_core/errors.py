"""Errors and warnings that point at a line of the user's files."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

NoticeKind = Literal[
    "gadget-bug",  # the model meets a bug of Gadget's; the message says which number we give
    "dropped-rows",  # data rows that take no part
    "data",  # data that count, but perhaps not as the user thinks
    "switch",  # missing, unused, out of bounds or without effect
    "grid",  # length groups that do not line up
    "population",  # empty stocks, vanishing fish, understocking
    "ignored",  # a setting that is accepted and has no effect
    "file",  # a file that was understood in spite of how it was saved
]


@dataclass(frozen=True, order=True)
class Where:
    """A file, named as the user would name it, and a line in it (0 for the file as a whole)."""

    file: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


@dataclass(frozen=True)
class Problem:
    """Something that stops a model from running."""

    where: Where
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


@dataclass(frozen=True)
class Notice:
    """A warning: the model runs, but its author should know."""

    where: Where
    message: str
    kind: NoticeKind

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


class ModelError(Exception):
    """The user's files are wrong. It prints as one line per problem."""

    def __init__(self, problems: Iterable[Problem], notices: Iterable[Notice] = ()) -> None:
        self.problems = tuple(problems)
        self.notices = tuple(notices)  # warnings gathered before reading had to stop
        super().__init__(self.problems, self.notices)

    @classmethod
    def at(cls, where: Where, message: str) -> "ModelError":
        return cls([Problem(where, message)])

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
