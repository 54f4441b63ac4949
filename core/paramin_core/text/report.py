"""Collecting problems, so that reading can go on and list them all at once."""

from collections import Counter
from collections.abc import Callable
from typing import TypeVar

from paramin_core import limits
from paramin_core.errors import ModelError, Notice, NoticeKind, Problem, Where

T = TypeVar("T")


class Report:
    def __init__(self) -> None:
        # Dictionaries keep the order, and say a thing once when a file is read several times.
        self._problems: dict[Problem, None] = {}
        self._notices: dict[Notice, None] = {}
        self._per_file: Counter[str] = Counter()

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(self._notices)

    @property
    def failed(self) -> bool:
        return bool(self._problems)

    def error(self, where: Where, message: str) -> None:
        problem = Problem(where, message)
        if problem not in self._problems:
            self._per_file[where.file] += 1
            if self._per_file[where.file] <= limits.PROBLEMS_PER_FILE:
                self._problems[problem] = None

    def note(self, error: ModelError) -> None:
        for problem in error.problems:
            self.error(problem.where, problem.message)

    def is_full(self, file: str) -> bool:
        """Whether more problems in a file would go unlisted, so that looking for them is futile."""
        return self._per_file[file] > limits.PROBLEMS_PER_FILE

    def warn(self, where: Where, kind: NoticeKind, message: str) -> None:
        self._notices[Notice(where, message, kind)] = None

    def attempt(self, read: Callable[[], T]) -> T | None:
        """Run a reader; if it gives up, note why and return None."""
        try:
            return read()
        except ModelError as error:
            self.note(error)
            return None

    def as_error(self) -> ModelError:
        more = f"only the first {limits.PROBLEMS_PER_FILE} problems in this file are listed"
        unlisted = [Problem(Where(file), more) for file in self._per_file if self.is_full(file)]
        return ModelError([*self._problems, *unlisted], self._notices)

    def raise_if_failed(self) -> None:
        if self.failed:
            raise self.as_error()
