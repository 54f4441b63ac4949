"""The growth loop that is written for the processor, against the plain sum."""

import numba
import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import betabinom

from paramin_core.native import KERNEL_OPTIONS
from paramin_core.native.parts import WholeCompiler
from paramin_core.native.rows import padded, padded_length, zeros
from paramin_core.native.table import Floats2, Floats3, Linked, Table, table_at
from paramin_core.processes.jumps import Jumps, set_spread, tabulate_jumps
from paramin_core.processes.landing import Fish, land, table_rows

AGES, BETA = 2, 7.5


class Step(Table):
    jumps: Jumps
    numbers: Floats2
    biomass: Floats2
    maturing: Floats2
    shares: Floats3
    matures: bool


step_at = table_at(Step)


@numba.njit(pipeline_class=WholeCompiler, **KERNEL_OPTIONS)
def run(address):
    step = step_at(address)
    set_spread(step.jumps, BETA)
    tabulate_jumps(step.jumps, BETA)
    fish = Fish(step.numbers, step.biomass, step.maturing)
    land(step.jumps, fish, range(AGES), step.shares, step.matures)


@given(st.integers(1, 45), st.integers(1, 35), st.booleans(), st.booleans())
@example(40, 7, True, True)
@example(40, 8, True, False)
@example(41, 20, False, True)
@example(39, 21, True, True)
def test_fish_land_as_the_beta_binomial_says(lengths, longest, with_gain, matures):
    random = np.random.default_rng(lengths * longest)
    numbers, biomass = random.uniform(1, 9, (2, AGES, lengths))
    mean, least_gain, per_jump = random.uniform(0.05, 0.9, (3, lengths)) * [[longest], [1], [1]]
    per_jump *= with_gain
    rows = table_rows(longest)
    destinations = padded_length(lengths) + rows
    shares = padded(random.uniform(size=(AGES, rows, destinations)))
    jumps = Jumps(
        top=lengths - 1,
        mean_jump=padded(mean),
        alphas=zeros(lengths),
        scales=zeros(lengths),
        coefficients=np.zeros(longest + 1),
        probability=zeros(rows, destinations),
        least_gain=padded(least_gain),
        gain_per_jump=padded(per_jump),
        has_gain_per_jump=with_gain,
        kept_weight=1.0,
        far_landed=zeros(AGES, 3, destinations),
    )
    step = Step(
        jumps=jumps,
        numbers=padded(numbers),
        biomass=padded(biomass),
        maturing=zeros(AGES, lengths),
        shares=shares,
        matures=matures,
    )
    linked = Linked(step)
    run(linked.address)

    expected = np.zeros((3, *step.numbers.shape))
    for i in range(lengths):
        alpha = BETA * mean[i] / (longest - mean[i])
        for k, chance in enumerate(betabinom.pmf(range(longest + 1), longest, alpha, BETA)):
            weight = biomass[:, i] + numbers[:, i] * (least_gain[i] + k * per_jump[i])
            landing = [numbers[:, i], weight, numbers[:, i] * shares[:, k, i + k] * matures]
            expected[:, :, min(i + k, lengths - 1)] += chance * np.array(landing)
    np.testing.assert_allclose([step.numbers, step.biomass, step.maturing], expected, rtol=1e-11)
    np.testing.assert_allclose(step.numbers.sum(axis=1), numbers.sum(axis=1), rtol=1e-13)
