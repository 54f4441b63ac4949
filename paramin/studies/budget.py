"""Shares of --max-evals that no timing can change."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from paramin.storage.tree import strings


class Budget:
    """Shares out what was left when the limit was last changed.

    A resumed study goes through its steps again from the first, and so arrives at the same shares.
    `stored` is kept in the run file.
    """

    def __init__(self, stored: dict[str, Any]) -> None:
        self._stored = stored
        self._before = dict(zip(stored["name"].tolist(), stored["before"].tolist(), strict=True))
        self._left = stored["limit"] - stored["spent"]

    @staticmethod
    def begin(limit: int | None, spent: int, by_name: Mapping[str, int]) -> dict[str, Any]:
        counts = np.array(list(by_name.values()), dtype=np.int64)
        return {"limit": limit or 0, "spent": spent, "name": strings(by_name), "before": counts}

    def share(self, among: int) -> int | None:
        return max(self._left, 0) // among if self._stored["limit"] else None

    def allowance(self, name: str, share: int | None) -> int | None:
        return None if share is None else share + self._before.get(name, 0)

    def charge(self, name: str, evaluations: int) -> None:
        self._left -= evaluations - self._before.get(name, 0)

    def forget(self, name: str) -> None:
        """The work of this name begins again from nothing."""
        if self._before.pop(name, None) is not None:
            self._stored |= self.begin(self._stored["limit"], self._stored["spent"], self._before)
