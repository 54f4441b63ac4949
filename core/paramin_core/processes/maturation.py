"""The share of growing fish that matures, by age, jump and destination length group.

The ogive is M = 1 / (1 + exp(-alpha (l - l50) - beta (age - a50) - gamma (condition - k50))).
"""

from enum import IntEnum

from paramin_core.native import inline, kernel
from paramin_core.native.lanes import Lanes, counting_from, load, load_within, splat, store, where
from paramin_core.native.maths import TINY, are_zero, clipped, logistic, quotient
from paramin_core.native.rows import blocks
from paramin_core.native.table import Flags, Floats, Floats2, Floats3, Table
from paramin_core.processes.coefficients import Coefficients
from paramin_core.processes.jumps import Jumps
from paramin_core.processes.shoal import Shoal


class Ogive(IntEnum):
    CONTINUOUS = 0  # M * (alpha * growth + beta * dt)
    CONSTANT = 1
    CONSTANTWEIGHT = 2
    FIXEDLENGTH = 3  # the last coefficient says which of the lengths applies in this step


class Maturity(Table):
    ogive: Ogive
    coefficients: Coefficients
    is_due_at: Flags
    first_age: int  # the first row, and length group, that a mature stock can take
    first_length: int
    lengths: Floats
    dl: float
    reference_weights: Floats
    shares: Floats3  # [age, jump, destination]
    is_stale: bool = True


@kernel
def tabulate_maturity(maturity: Maturity, jumps: Jumps, shoal: Shoal, duration: float) -> None:
    p = maturity.coefficients.values
    for age in range(maturity.first_age, len(maturity.shares)):
        shares = maturity.shares[age]
        for j in blocks(maturity.lengths):
            length, group = load(maturity.lengths, j), counting_from(j)
            if maturity.ogive == Ogive.FIXEDLENGTH:
                mature = where(length - p[int(p[-1])] > -TINY, 1.0, 0.0)
            else:
                mature = logistic(p[0] * (length - p[1]) + p[2] * (shoal.min_age + age - p[3]))
            for k in range(len(shares)):
                share, reach = mature, group
                if maturity.ogive == Ogive.CONTINUOUS:
                    share = clipped(mature * (p[0] * k * maturity.dl + p[2] * duration), 0.0, 1.0)
                    reach = group + k  # Gadget adds the jump to the destination
                elif maturity.ogive == Ogive.CONSTANTWEIGHT:
                    share = _by_condition(maturity, shoal, age, j, k)
                store(shares[k], j, where(reach >= maturity.first_length, share, 0.0))
        _fold_into_top(maturity, jumps, shares)
    maturity.is_stale = False


@inline
def _by_condition(maturity: Maturity, shoal: Shoal, age: int, j: int, jump: int) -> Lanes:
    p, source = maturity.coefficients.values, j - jump
    numbers, biomass = shoal.numbers[age], shoal.biomass[age]
    weight = quotient(load_within(biomass, source), load_within(numbers, source))
    reference = load(maturity.reference_weights, j)
    condition = where(are_zero(reference), splat(p[5]), weight / reference)
    years = 2 * shoal.min_age + age  # Gadget adds the youngest age once too often
    length = load(maturity.lengths, j)
    return logistic(p[0] * (length - p[1]) + p[2] * (years - p[3]) + p[4] * (condition - p[5]))


@inline
def _fold_into_top(maturity: Maturity, jumps: Jumps, shares: Floats2) -> None:
    """Fish that reach the top group mature by the group they came from, and their full jump."""
    top, longest = jumps.length_count - 1, len(shares) - 1
    for distance in range(min(longest, top) + 1):
        source = top - distance
        reaching, maturing = 0.0, 0.0
        for k in range(distance, longest + 1):
            chance = jumps.by_source[k, source]
            reaching += chance
            maturing += chance * shares[k if maturity.ogive == Ogive.CONTINUOUS else 0, source]
        shares[distance, top] = maturing / reaching if reaching != 0 else 0.0
