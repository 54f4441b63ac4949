"""Curvature that J'J cannot see, estimated from how the gradient changed over each step."""

from dataclasses import dataclass

import numpy as np

from paramin.objective import Floats
from paramin.optimisers.algebra import secant_update

#: The remainder's curvature matters if it is at least this share of that of the squares.
MATERIAL_SHARE = 0.2
#: How much of an estimate is kept at each step that does not renew it.
MEMORY = 0.6


@dataclass
class Secants:
    #: Of the part of the score that is not a sum of squares.
    remainder: Floats
    #: Of kinks, such as where a catch meets its cap, and of large residuals.
    bends: Floats

    @classmethod
    def zero(cls, count: int) -> "Secants":
        return cls(np.zeros((count, count)), np.zeros((count, count)))

    def learn(
        self, step: Floats, squares: Floats, change: Floats, remainder_change: Floats
    ) -> None:
        """Take the change over `step` in the whole gradient and in the remainder's.

        `squares` is the change that the Gauss-Newton Hessian accounts for.
        """
        self._learn_remainder(step, remainder_change, float(step @ squares))
        self.bends *= MEMORY
        expected = squares + self.remainder @ step + self.bends @ step
        # Across a kink the gradient jumps along its normal. Stiffening that direction alone lets
        # the next step run along the kink, where more damping would only shorten it.
        jump = change - expected
        if jump @ step > 0:
            bend = np.outer(jump, jump) / (jump @ step + 0.1 * abs(expected @ step))
            self.bends += bend if np.isfinite(bend).all() else 0

    def _learn_remainder(self, step: Floats, change: Floats, squares_curvature: float) -> None:
        curvature = step @ change
        if abs(curvature) <= MATERIAL_SHARE * squares_curvature:
            self.remainder *= MEMORY**2
        elif self.remainder.any():
            self.remainder = secant_update(self.remainder, step, change)
        elif curvature > 0:
            involved = change != 0
            first = np.diag(involved * curvature / (step[involved] ** 2).sum())
            self.remainder = secant_update(first, step, change)
