"""Single-coordinate moves, many at a time: what makes annealing and Hooke-Jeeves parallel.

A round tries several moves from one point. Those that are accepted are merged into a new point,
whose score is not known. Rather than spend a round on it, the next round evaluates it beside
further moves from it. If the merged moves turn out to conflict, the walk falls back on the best
of them, and merges fewer for a while.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paramin.objective import Floats
from paramin.optimisers.base import Indices


@dataclass
class Walk:
    point: Floats
    #: Where to go if `point` proves worse than `ceiling`.
    fallback: Floats
    #: The coordinate that each move of the current round changes.
    moved: Indices
    score: float = np.inf
    is_scored: bool = False
    fallback_score: float = np.inf
    ceiling: float = np.inf
    merge_limit: float = 8.0

    @classmethod
    def starting_at(cls, point: Floats) -> "Walk":
        return cls(point.copy(), point.copy(), np.empty(0, np.int64))

    def jump(self, point: Floats, score: float) -> None:
        self.point, self.score, self.is_scored = point.copy(), float(score), True

    def room(self, width: int) -> int:
        """How many moves fit in the next round."""
        return width if self.is_scored else width - 1

    def propose(self, coordinates: Indices, values: Floats) -> Floats:
        """The points of a round: the walk's own if it has no score, then one for each move."""
        self.moved = coordinates
        first = 0 if self.is_scored else 1
        points = np.empty((first + len(coordinates), len(self.point)))
        points[:] = self.point
        points[np.arange(first, len(points)), coordinates] = values
        return points

    def advance(self, points: Floats, scores: Floats, slack: Floats | float) -> NDArray[np.bool_]:
        """Take each move that raises the score by less than its slack, and say which did."""
        if not self.is_scored:
            self.score, self.is_scored = float(scores[0]), True
            points, scores = points[1:], scores[1:]
            if not self._merge_held():
                accepted = scores - self.score < slack
                self._fall_back(points, scores)
                return accepted
        rises = scores - self.score
        accepted = rises < slack
        chosen = accepted.nonzero()[0]
        if len(chosen) == 1:
            self.jump(points[chosen[0]], scores[chosen[0]])
        elif len(chosen):
            self._merge(points, scores, chosen[(rises - slack)[chosen].argsort(kind="stable")])
            # The moves' interaction is judged as any other rise is.
            self.ceiling += slack if isinstance(slack, float) else float(slack[chosen[0]])
        return accepted

    def settle(self, score: float) -> None:
        """Take the score of a merged point, and keep the better of it and its fallback."""
        self.score, self.is_scored = float(score), True
        self._merge_held()
        if self.fallback_score < score:
            self.jump(self.fallback, self.fallback_score)

    def _merge_held(self) -> bool:
        if self.score <= self.ceiling:
            self.merge_limit = min(self.merge_limit * 1.1, len(self.point) + 2.0)
            return True
        self.merge_limit = max(self.merge_limit * 0.6, 2.0)
        return False

    def _fall_back(self, points: Floats, scores: Floats) -> None:
        if len(scores) and scores.min() < self.fallback_score:
            self.jump(points[scores.argmin()], scores.min())
        else:
            self.jump(self.fallback, self.fallback_score)

    def _merge(self, points: Floats, scores: Floats, ranked: Indices) -> None:
        """Apply the best move of each coordinate, for as many coordinates as has been safe."""
        self.fallback, self.fallback_score = points[ranked[0]].copy(), float(scores[ranked[0]])
        point, expected = self.point.copy(), self.score
        taken: set[int] = set()
        for row, coordinate in zip(ranked.tolist(), self.moved[ranked].tolist(), strict=True):
            if coordinate not in taken and len(taken) < int(self.merge_limit):
                taken.add(coordinate)
                point[coordinate] = points[row, coordinate]
                expected += float(scores[row]) - self.score
        if len(taken) == 1 or self.score == np.inf:
            self.jump(self.fallback, self.fallback_score)
        else:
            self.ceiling = max(self.score, expected)
            self.point, self.is_scored = point, False
