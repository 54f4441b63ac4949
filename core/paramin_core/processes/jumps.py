"""Growth as jumps of 0..n length groups, beta-binomially distributed around the mean."""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import Lanes, splat, where
from paramin_core.native.maths import TINY
from paramin_core.native.rows import blocks
from paramin_core.native.table import Floats, Floats2, Floats3, Table


class Jumps(Table):
    top: int  # the longest group, which also takes the fish that jump beyond it
    mean_jump: Floats  # by source, in groups
    alphas: Floats
    scales: Floats  # that make a source's probabilities add up to 1
    coefficients: Floats  # by jump: the part of the probability that is the same for all sources
    probability: Floats2  # [jump, destination], padded in both, and running past the top
    # By source, for each fish: what it adds to its weight with no jump, and for each group jumped.
    least_gain: Floats
    gain_per_jump: Floats
    has_gain_per_jump: bool
    kept_weight: float  # 0 where growth replaces the weight, else 1
    far_landed: Floats3  # [age, sum, destination], of the jumps too long for the fast loop


@kernel
def set_spread(jumps: Jumps, beta: float) -> None:
    """(n choose k) * beta (beta + 1) ... (beta + n - k - 1)."""
    n = len(jumps.coefficients) - 1
    choices, rising = 1.0, 1.0
    for k in range(n, -1, -1):
        jumps.coefficients[k] = choices * rising
        choices = choices * k / (n - k + 1)
        rising *= beta + (n - k)


@kernel
def tabulate_jumps(jumps: Jumps, beta: float) -> None:
    """P(k) = coefficient(k) * rising(alpha, k) / rising(alpha + beta, n), in rising factorials."""
    n = len(jumps.coefficients) - 1
    for i in blocks(jumps.mean_jump):
        mean = load(jumps.mean_jump, i)
        mean = where(mean >= n, n - 0.1, where(mean < TINY, 0.0, mean))
        store(jumps.mean_jump, i, mean)
        alpha = beta * mean / (n - mean)
        store(jumps.alphas, i, alpha)
        store(jumps.scales, i, 1.0 / _rising_factorial(alpha + beta, n))
    for i in blocks(jumps.mean_jump):  # a loop of its own, so that the slow divisions overlap
        alpha, rising = load(jumps.alphas, i), load(jumps.scales, i)
        for k in range(n + 1):
            store(jumps.probability[k], i + k, rising * jumps.coefficients[k])
            rising *= alpha
            alpha += 1.0


@inline
def _rising_factorial(x: Lanes, n: int) -> Lanes:
    """From both ends at once: (x + k) (x + n - 1 - k) rises by n - 2, then n - 4, and so on."""
    product = x + n // 2 if n % 2 else splat(1.0)
    pair, rise = x * (x + (n - 1)), splat(n - 2)
    for _ in range(n // 2):
        product *= pair
        pair += rise
        rise -= 2.0
    return product
