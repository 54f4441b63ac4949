"""Penalties: for eating fish that are not there, leaving bounds, and faulty migration matrices."""

from paramin_core.likelihoods.ledger import Ledger
from paramin_core.native import inline, kernel
from paramin_core.native.maths import is_zero
from paramin_core.native.table import Floats, Floats2, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.prey import Shortfall


class AreaShortfalls(Table):
    shortfalls: list[Shortfall]


class Understocking(Table):
    ledger: Ledger  # its scores are by step, and its residuals by step and area
    power: float
    areas: list[AreaShortfalls]


class BoundPenalty(Table):
    ledger: Ledger  # by switch, like the rest
    powers: Floats
    lower_weights: Floats
    upper_weights: Floats


class MigrationPenalty(Table):
    ledger: Ledger
    faults: Floats2
    power: float
    outer_power: float


@inline
def score_understocking(understocking: Understocking, clock: Clock) -> None:
    score = 0.0
    for position, area in enumerate(understocking.areas):
        missing = 0.0
        for shortfall in area.shortfalls:
            missing += shortfall.total
        part, residual = 0.0, 0.0
        if not is_zero(missing):
            part, residual = missing**understocking.power, abs(missing) ** (understocking.power / 2)
        score += part
        understocking.ledger.residuals[clock.step * len(understocking.areas) + position] = residual
    understocking.ledger.scores[clock.step] = 0.0 if is_zero(score) else score


@inline
def forgive_from(understocking: Understocking, first: int) -> None:
    ledger = understocking.ledger
    for step in range(first, len(ledger.scores)):
        ledger.scores[step] = 0.0
    for place in range(first * len(understocking.areas), len(ledger.residuals)):
        ledger.residuals[place] = 0.0


@kernel
def enforce_bounds(penalty: BoundPenalty, point: Floats, lower: Floats, upper: Floats) -> None:
    """Charge for each switch outside its bounds, and move it onto them."""
    for i in range(len(point)):
        penalty.ledger.scores[i] = 0.0
        if point[i] < lower[i] or point[i] > upper[i]:
            is_below = point[i] < lower[i]
            bound = lower[i] if is_below else upper[i]
            weight = penalty.lower_weights[i] if is_below else penalty.upper_weights[i]
            excess, power = abs(point[i] - bound), penalty.powers[i]
            penalty.ledger.scores[i] = weight * excess ** (1 / power if excess < 1 else power)
            point[i] = bound


@kernel
def score_migration(penalty: MigrationPenalty) -> None:
    summed = 0.0
    for row in range(len(penalty.faults)):
        for fault in penalty.faults[row]:
            if fault != 0:
                summed += fault**penalty.power
    penalty.ledger.scores[0] = summed**penalty.outer_power
