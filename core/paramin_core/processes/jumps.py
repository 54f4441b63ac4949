"""Growth as jumps of 0..n length groups, beta-binomially distributed around the mean.

The tables are by destination j and jump k, with the top group's overflow folded in, so that
N'[j] = sum over k of P[k, j] N[j - k] is a run of vector multiply-adds. Most of an evaluation
is spent in `arrivals`.
"""

from paramin_core.native import inline, kernel
from paramin_core.native.lanes import (
    LANES,
    Lanes,
    counting_from,
    fma,
    load,
    splat,
    store,
    where,
)
from paramin_core.native.maths import TINY
from paramin_core.native.rows import blocks
from paramin_core.native.table import Floats, Floats2, Table


class Jumps(Table):
    length_count: int
    margin: int  # the zeros on the left of a source row: no fewer than the longest jump
    mean_jump: Floats  # by source, in groups
    weight_gain: Floats  # by source: at the mean jump
    weight_per_jump: Floats  # by source: more for each further group
    coefficients: Floats  # by jump: the part of the probability that is the same for all sources
    by_source: Floats2  # [jump, source]
    probability: Floats2  # [jump, destination]
    gain: Floats2  # probability * weight gained


@kernel
def set_spread(jumps: Jumps, beta: float) -> None:
    """(n choose k) * beta (beta + 1) ... (beta + n - k - 1)."""
    n = len(jumps.by_source) - 1
    choices, rising = 1.0, 1.0
    for k in range(n, -1, -1):
        jumps.coefficients[k] = choices * rising
        choices = choices * k / (n - k + 1)
        rising *= beta + (n - k)


@kernel
def tabulate_jumps(jumps: Jumps, beta: float, with_gain: bool) -> None:
    n, top = len(jumps.by_source) - 1, jumps.length_count - 1
    for i in blocks(jumps.mean_jump):
        mean = load(jumps.mean_jump, i)
        mean = where(mean >= n, n - 0.1, where(mean < TINY, 0.0, mean))
        alpha = beta * mean / (n - mean)
        rising, norm = splat(1.0), splat(1.0)
        for k in range(n):
            store(jumps.by_source[k], i, rising * jumps.coefficients[k])
            rising *= alpha + k
            norm *= alpha + (beta + k)
        store(jumps.by_source[n], i, rising)
        norm = 1.0 / norm

        per_jump = load(jumps.weight_per_jump, i)
        least_gain = load(jumps.weight_gain, i) - mean * per_jump
        room = top - counting_from(i)
        longer, longer_gain = splat(0.0), splat(0.0)
        for k in range(n, -1, -1):
            chance = load(jumps.by_source[k], i) * norm
            store(jumps.by_source[k], i, chance)
            longer += chance
            store(jumps.probability[k], i + k, _folded(room, k, chance, longer))
            if with_gain:
                gain = chance * fma(per_jump, k, least_gain)
                longer_gain += gain
                store(jumps.gain[k], i + k, _folded(room, k, gain, longer_gain))


@inline
def _folded(room: Lanes, jump: int, own: Lanes, with_longer: Lanes) -> Lanes:
    """The jump that reaches the top group stands for all longer ones."""
    return where(room > jump, own, where(room == jump, with_longer, 0.0))


@inline
def arrivals(
    jumps: Jumps,
    numbers: Floats,
    loads: Floats,
    maturing_share: Floats2,
    j: int,
    band: tuple[int, int],
    with_gain: bool,
    with_maturing: bool,
) -> tuple[Lanes, Lanes, Lanes]:
    """The fish that land in eight groups from j, the weight they carry, and those that mature.

    `numbers` and `loads` start with the margin, and are zero outside the band of groups.
    """
    probability = jumps.probability
    landed, carried, gained, maturing = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
    for k in range(max(0, j - band[1] + 1), min(len(probability), j + LANES - band[0])):
        chance, source = load(probability[k], j), jumps.margin + j - k
        leaving = load(numbers, source)
        carried = fma(chance, load(loads, source), carried)
        if with_gain:
            gained = fma(load(jumps.gain[k], j), leaving, gained)
        if with_maturing:  # unfused, so that a share of 1 leaves exactly no fish behind
            landed += chance * leaving
            maturing = fma(chance * leaving, load(maturing_share[k], j), maturing)
        else:
            landed = fma(chance, leaving, landed)
    return landed, carried + gained, maturing
