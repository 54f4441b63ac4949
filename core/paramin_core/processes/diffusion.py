"""Migration matrices from drift and diffusion between areas made of rectangles."""

import math

from paramin_core.native import inline, kernel
from paramin_core.native.maths import TINY, is_zero
from paramin_core.native.table import Floats, Floats2, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, refresh


class Rectangle(Table):
    area: int  # among the stock's
    share: float  # of that area's surface
    south: float
    west: float
    north: float
    east: float


class Diffusion(Table):
    coefficients: Coefficients  # diffusion, drift along x and y, lambda, the step's months
    in_force: Floats  # those that the matrix was made from
    rectangles: list[Rectangle]


@inline
def has_new_conditions(diffusion: Diffusion, clock: Clock) -> bool:
    """A change in the number of substeps alone goes unnoticed, as in Gadget."""
    refresh(diffusion.coefficients, clock)
    values, changed = diffusion.coefficients.values, clock.step == 0
    for i in range(len(values)):
        changed = changed or values[i] != diffusion.in_force[i]
        diffusion.in_force[i] = values[i]
    return changed


@kernel
def diffuse(diffusion: Diffusion, matrix: Floats2, clock: Clock) -> None:
    p, time = diffusion.coefficients.values, clock.months / clock.substeps
    spread_x, drift_x, drift_y = p[0] * time, p[1] * time, p[2] * time
    spread_y = spread_x * p[3]
    for to_area in range(len(matrix)):
        for from_area in range(len(matrix)):
            matrix[to_area, from_area] = 0.0
    if is_zero(p[0]) or is_zero(p[3]):
        return
    for source in diffusion.rectangles:
        for to in diffusion.rectangles:
            x = _flow(source.west, source.east, to.west - drift_x, to.east - drift_x, spread_x)
            y = _flow(source.south, source.north, to.south - drift_y, to.north - drift_y, spread_y)
            if not (x < TINY or y < TINY):
                matrix[to.area, source.area] += 0.5 * x * y * source.share


@kernel
def _flow(from_low: float, from_high: float, to_low: float, to_high: float, spread: float) -> float:
    """The heat kernel, integrated over both intervals."""
    apart = _twice_integrated(to_high - from_low, spread)
    apart += _twice_integrated(to_low - from_high, spread)
    alike = _twice_integrated(to_high - from_high, spread)
    alike += _twice_integrated(to_low - from_low, spread)
    return apart - alike


@inline
def _twice_integrated(z: float, spread: float) -> float:
    bell = 2 * math.sqrt(spread / math.pi) * math.exp(-z * z / (4 * spread))
    return bell + z * math.erf(z / (2 * math.sqrt(spread)))
