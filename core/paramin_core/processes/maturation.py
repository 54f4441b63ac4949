"""The share of growing fish that matures, by age, jump and destination length group.

The ogive is M = 1 / (1 + exp(-alpha (l - l50) - beta (age - a50) - gamma (condition - k50))).
"""

from enum import IntEnum

from paramin_core.native import inline, kernel
from paramin_core.native.access import load_within, store
from paramin_core.native.lanes import LANES, Lanes, counting_from, splat, where
from paramin_core.native.maths import TINY, are_zero, clipped, logistic, quotient
from paramin_core.native.rows import blocks
from paramin_core.native.table import Flags, Floats, Floats3, Table
from paramin_core.processes.coefficients import Coefficients, from_end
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
    top: int
    lengths: Floats
    dl: float
    reference_weights: Floats
    shares: Floats3  # [age, jump, destination]


@kernel
def tabulate_maturity(maturity: Maturity, shoal: Shoal, duration: float) -> None:
    p = maturity.coefficients.values
    for age in range(maturity.first_age, len(maturity.shares)):
        shares = maturity.shares[age]
        for j in blocks(shares[0]):
            varies = j + LANES > maturity.top or maturity.ogive == Ogive.CONSTANTWEIGHT
            mature = splat(0.0)
            for k in range(max(0, j - maturity.top), len(shares)):
                if varies or k == 0:
                    mature = _ogive(maturity, shoal, age, j, k)
                share, reach = mature, counting_from(j)
                reach = where(reach < maturity.top, reach, reach - k)
                if maturity.ogive == Ogive.CONTINUOUS:
                    share = clipped(mature * (p[0] * k * maturity.dl + p[2] * duration), 0.0, 1.0)
                    reach += k  # Gadget adds the jump, even to the destination
                store(shares[k], j, where(reach >= maturity.first_length, share, 0.0))


@inline
def _at_group_used(maturity: Maturity, row: Floats, j: int, jump: int) -> Lanes:
    """Fish mature by their destination, except that those reaching the top go by their source."""
    return where(counting_from(j) < maturity.top, load_within(row, j), load_within(row, j - jump))


@inline
def _ogive(maturity: Maturity, shoal: Shoal, age: int, j: int, jump: int) -> Lanes:
    p, years = maturity.coefficients.values, shoal.min_age + age
    length = _at_group_used(maturity, maturity.lengths, j, jump)
    if maturity.ogive == Ogive.FIXEDLENGTH:
        return where(length - p[int(from_end(maturity.coefficients, 1))] > -TINY, 1.0, 0.0)
    odds = p[0] * (length - p[1]) + p[2] * (years - p[3])
    if maturity.ogive == Ogive.CONSTANTWEIGHT:
        numbers, biomass = shoal.numbers[age], shoal.biomass[age]
        weight = quotient(load_within(biomass, j - jump), load_within(numbers, j - jump))
        reference = _at_group_used(maturity, maturity.reference_weights, j, jump)
        odds += p[4] * where(are_zero(reference), 0.0, weight / reference - p[5])
        odds += p[2] * shoal.min_age  # Gadget adds the youngest age once too often
    return logistic(odds)
