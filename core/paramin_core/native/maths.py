"""exp, log and their kin on eight numbers at once, to within a few units in the last place."""

import math

from paramin_core.native import inline
from paramin_core.native.lanes import (
    ROUNDER,
    Lanes,
    Mask,
    binary_exponent,
    fma,
    splat,
    sqrt,
    times_power_of_two,
    where,
)

#: Gadget takes anything smaller than this for zero, and scores depend on where it does.
TINY = 1e-20

# ln 2 in two parts, the first so short that its multiples are exact.
_LN2_HEAD = 0.693145751953125
_LN2_TAIL = 1.42860682030941723212e-6
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_LOG_SERIES = tuple(2 / n for n in range(21, 0, -2))


@inline
def is_zero(x: float) -> bool:
    return abs(x) < TINY


@inline
def are_zero(x: Lanes) -> Mask:
    return abs(x) < TINY


@inline
def exp(x: Lanes) -> Lanes:
    """Zero below -708 and infinite above 709, just short of where doubles give out."""
    doublings = fma(x, 1 / math.log(2), ROUNDER) - ROUNDER
    rest = fma(doublings, -_LN2_TAIL, fma(doublings, -_LN2_HEAD, x))
    square = rest * rest
    odd, even = splat(_EXP_SERIES[0]), splat(_EXP_SERIES[1])
    for term in range(2, len(_EXP_SERIES), 2):  # two chains halve the wait for each result
        odd = fma(odd, square, _EXP_SERIES[term])
        even = fma(even, square, _EXP_SERIES[term + 1])
    result = times_power_of_two(fma(odd, rest, even), doublings)
    return where(x < -708.0, 0.0, where(x <= 709.0, result, x + math.inf))


@inline
def log(x: Lanes) -> Lanes:
    """ln m = 2 atanh((m - 1) / (m + 1)), with m the multiple of x nearest to 1 by powers of 2."""
    doublings = binary_exponent(x * math.sqrt(2))
    mantissa = times_power_of_two(x, -doublings)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    square = ratio * ratio
    series = splat(_LOG_SERIES[0])
    for term in range(1, len(_LOG_SERIES)):
        series = fma(series, square, _LOG_SERIES[term])
    result = fma(doublings, _LN2_HEAD, fma(doublings, _LN2_TAIL, ratio * series))
    return where(x < 1e-307, where(x < 0.0, math.nan, -math.inf), where(x < math.inf, result, x))


@inline
def raised(log_base: Lanes, exponent: float) -> Lanes:
    """A power from the logarithm of its base, which is often needed twice."""
    return splat(1.0) if exponent == 0 else exp(log_base * exponent)


@inline
def logistic(x: Lanes) -> Lanes:
    return 1.0 / (1.0 + exp(-x))


@inline
def clipped(x: Lanes, low: float, high: float) -> Lanes:
    return where(x < low, low, where(x > high, high, x))


@inline
def quotient(x: Lanes, divisor: Lanes) -> Lanes:
    """Zero where the divisor is: the mean weight of no fish, or a share of nothing."""
    return where(are_zero(divisor), 0.0, x / divisor)


@inline
def signed_root(square: Lanes, sign: Lanes) -> Lanes:
    root = sqrt(where(square < 0.0, 0.0, square))
    return where(sign < 0.0, -root, root)
