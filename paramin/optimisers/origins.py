"""Where the default search begins its later starts."""

import numpy as np

from paramin.objective import Floats
from paramin.optimisers.base import Problem
from paramin.optimisers.search import generator
from paramin.optimisers.space import Space

#: How far a random start lies from the given one at most, in the coordinates of `Space`.
REACH = 2.0
#: How far a blended start may lie beyond the two points that it blends, in the same coordinates.
JITTER = 0.15


def random_start(problem: Problem) -> Floats:
    """Uniform within the bounds, but near enough to the given start that wide ones do no harm."""
    low, high = Space(problem).moved(problem.start, np.array([[-REACH], [REACH]]))
    return np.clip(generator(problem.seed, 0).uniform(low, high), problem.lower, problem.upper)


def blended_start(problem: Problem, best: Floats) -> Floats:
    """Each parameter goes a random share of the way back from the best point to the given one.

    That keeps much of what has been learnt, but frees parameters that are trapped.
    """
    space, random = Space(problem), generator(problem.seed, 0)
    back = space.inward(problem.start) - space.inward(best)
    jitter = random.uniform(-JITTER, JITTER, len(best))
    return space.moved(best, random.random(len(best)) * back + jitter)
