"""Splits a short batch among the ranks in one go, where the objective foresees its costs.

Shrinking chunks balance any costs, but each chunk starts the simulator afresh: its cheapest point
has nothing to share work with, and costs a whole evaluation. So cheap points are kept together.
The other ranks wait for this code, and for so few numbers lists are quicker than NumPy.
"""

#: With more points than this for each rank, shrinking chunks waste little.
MOST_POINTS_EACH = 16
#: How quickly a rank's speed is relearnt.
_LEARNING_RATE = 0.2


class Dealer:
    def __init__(self, ranks: int) -> None:
        #: Each rank's seconds for a whole evaluation, relative to the others'.
        self._slowness = [1.0] * ranks
        self._efforts = [0.0] * ranks
        self._seconds = [0.0] * ranks

    def deal(self, efforts: list[float]) -> list[int]:
        """How many points each rank should take, in turn, to end together. Efforts should rise."""
        self._learn()
        speeds = [1 / slowness for slowness in self._slowness]
        sizes, end, work_left, speed_left = [], 0, sum(efforts), sum(speeds)
        for rank, speed in enumerate(speeds):
            start, own, others = end, 0.0, len(speeds) - rank - 1
            while end < len(efforts):
                effort = efforts[end] if end > start else 1.0
                fresh_starts = others * (1 - efforts[end])
                whole = own + work_left + fresh_starts + (effort - efforts[end])
                if others and own + effort / 2 > whole * speed / speed_left:
                    break
                own, work_left, end = own + effort, work_left - efforts[end], end + 1
            self._efforts[rank], speed_left = own, speed_left - speed
            sizes.append(end - start)
        return sizes

    def hear(self, rank: int, seconds: float) -> None:
        """How long that rank took. Only its first answer after a deal counts."""
        self._seconds[rank] = self._seconds[rank] or seconds

    def _learn(self) -> None:
        found = {
            rank: seconds / effort
            for rank, (seconds, effort) in enumerate(zip(self._seconds, self._efforts, strict=True))
            if seconds > 0 and effort > 0
        }
        if len(found) > 1:
            scale = sum(self._slowness[rank] for rank in found) / sum(found.values())
            for rank, slowness in found.items():
                self._slowness[rank] += _LEARNING_RATE * (scale * slowness - self._slowness[rank])
        self._seconds = [0.0] * len(self._seconds)
