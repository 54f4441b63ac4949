"""Free switches that no score depends on: an optimiser would leave them anywhere."""

from collections.abc import Callable, Iterator

import numpy as np

from paramin_core.errors import Notice
from paramin_core.gadget.parameters import ParameterFile
from paramin_core.gadget.spec.frame import Floats
from paramin_core.text.words import quoted

_ROUNDING = 1e-12  # a switch that cancels out can still move the last digits
_TRIED_SHARES = (0.3, 0.0, 1.0, 0.7)  # of the way from the lower bound to the upper
_JOLT = 0.01


def idle_switches(
    parameters: ParameterFile, scores_at: Callable[[Floats], Floats]
) -> Iterator[Notice]:
    """Move each free switch across its range. Most show an effect at the first try."""
    lower, upper = parameters.lower, parameters.upper

    def between(share: float) -> Floats:
        return np.clip(lower * (1 - share) + upper * share, lower, upper)

    def moves_a_score(index: int, base: Floats, base_scores: Floats) -> bool:
        for share in _TRIED_SHARES:
            point = base.copy()
            point[index] = between(share)[index]
            if not np.allclose(scores_at(point), base_scores, _ROUNDING, 0, equal_nan=True):
                return True
        return False

    # A switch may only be masked by another that is 0 at present, so try a second point too.
    given = parameters.values
    jolted = np.where(parameters.optimise, given * (1 - _JOLT) + between(0.6) * _JOLT, given)
    idle = np.flatnonzero(parameters.optimise).tolist()
    for base in (given, jolted):
        base_scores = scores_at(base)
        idle = [index for index in idle if not moves_a_score(index, base, base_scores)]
    for index in idle:
        message = (
            f"the switch {quoted(parameters.names[index])} is free, but has no effect on any score"
        )
        yield Notice(parameters.places[index], message, "switch")
