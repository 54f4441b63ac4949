"""Splits a short batch among the ranks in one go, where the objective foresees its costs.

Shrinking chunks balance any costs, but each chunk starts the simulator afresh.
"""

import numpy as np

from paramin.objective import Floats

#: With more points than this for each rank, shrinking chunks waste little.
MOST_POINTS_EACH = 16
#: How quickly a rank's speed is relearnt.
_LEARNING_RATE = 0.2


class Dealer:
    def __init__(self, ranks: int) -> None:
        #: Each rank's seconds for a whole evaluation, relative to the others'.
        self._slowness = np.ones(ranks)
        self._efforts = np.zeros(ranks)
        self._seconds = np.zeros(ranks)

    def deal(self, efforts: Floats) -> list[int]:
        """How many neighbouring points each rank should take, in turn, to end together."""
        self._learn()
        ranks = len(self._slowness)
        # One point of each chunk has nothing to share work with.
        efforts = efforts + (1 - efforts) * min(ranks / len(efforts), 1.0)
        before = np.append(0.0, efforts.cumsum())
        speeds = (1 / self._slowness).cumsum()
        ends = np.searchsorted(before[:-1] + efforts / 2, speeds * (before[-1] / speeds[-1]))
        self._efforts = np.diff(before[ends], prepend=0.0)
        return np.diff(ends, prepend=0).tolist()

    def hear(self, rank: int, seconds: float) -> None:
        """How long that rank took. Only its first answer after a deal counts."""
        self._seconds[rank] = self._seconds[rank] or seconds

    def _learn(self) -> None:
        worked = (self._efforts > 0) & (self._seconds > 0)
        if worked.sum() > 1:
            found = self._seconds[worked] / self._efforts[worked]
            found *= self._slowness[worked].mean() / found.mean()
            self._slowness[worked] += _LEARNING_RATE * (found - self._slowness[worked])
        self._seconds[:] = 0.0
