"""Where jumping fish land: N'[j] = sum over k of P[k, j] N[j - k], and the same for their weight.

About half of an evaluation is spent here, so it is written for the processor. Loads of N[j - k]
would straddle cache lines. Instead eight groups are loaded once and shifted in registers, and each
shift serves the jumps k, k + 8 and k + 16, whose sums stay in registers until they are complete.
`_far_jumps` is the same sum, written plainly.
"""

from typing import NamedTuple

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, load_within, store
from paramin_core.native.lanes import (
    LANES,
    Lanes,
    any_lane,
    counting_from,
    fma,
    shifted,
    splat,
    total,
    where,
)
from paramin_core.native.rows import add, blocks, padded_length
from paramin_core.native.table import Floats, Floats2, Floats3
from paramin_core.processes.jumps import Jumps

#: The fast loop makes the jumps shorter than this.
REACH = 21

Triple = tuple[Lanes, Lanes, Lanes]
#: For three blocks of destinations: the fish, the weight they carry, and those that mature.
Ahead = tuple[Triple, Triple, Triple]


class Fish(NamedTuple):
    """[age, length]. The first two are replaced by what lands."""

    numbers: Floats2
    biomass: Floats2
    maturing: Floats2


class Case(NamedTuple):
    """Passed as constants, so that each case has an inner loop of its own."""

    with_gain: bool
    matures: bool
    longest: int  # jump


def table_rows(longest: int) -> int:
    """Room for every jump that the loop makes, which rounds the longest up to a multiple of 5."""
    return padded_length(-(-longest // 5) * 5 + 1)


@kernel
def land(jumps: Jumps, fish: Fish, ages: range, maturing_share: Floats3, matures: bool) -> None:
    has_far_jumps = len(jumps.coefficients) > REACH
    if has_far_jumps:
        _far_jumps(jumps, fish, ages, maturing_share, matures)
    if jumps.has_gain_per_jump and matures:
        _near_jumps(jumps, fish, ages, maturing_share, True, True)
    elif jumps.has_gain_per_jump:
        _near_jumps(jumps, fish, ages, maturing_share, True, False)
    elif matures:
        _near_jumps(jumps, fish, ages, maturing_share, False, True)
    else:
        _near_jumps(jumps, fish, ages, maturing_share, False, False)
    for age in ages if has_far_jumps else range(0):
        for which in range(3 if matures else 2):
            for j in blocks(fish.numbers[age]):
                add(fish[which][age], j, load(jumps.far_landed[age, which], j))


@kernel
def _far_jumps(jumps: Jumps, fish: Fish, ages: range, shares: Floats3, matures: bool) -> None:
    for age in ages:
        landed = jumps.far_landed[age]
        for j in blocks(landed[0]):
            arrived, carried, maturing = splat(0.0), splat(0.0), splat(0.0)
            for k in range(REACH, len(jumps.coefficients)):
                chance = load(jumps.probability[k], j)
                count = load_within(fish.numbers[age], j - k)
                weight = load_within(fish.biomass[age], j - k) * jumps.kept_weight
                gain = load_within(jumps.least_gain, j - k)
                gain += k * load_within(jumps.gain_per_jump, j - k)
                arrived += chance * count
                carried += chance * (weight + count * gain)
                if matures:
                    maturing += chance * count * load(shares[age, k], j)
            for which, sums in enumerate((arrived, carried, maturing)):
                store(landed[which], j, sums)
        for which in range(3):
            beyond = splat(0.0)
            for j in range(len(fish.numbers[age]), len(landed[which]), LANES):
                beyond += load(landed[which], j)
            _fold_into_top(landed[which], jumps.top, beyond)


@inline
def _near_jumps(
    jumps: Jumps, fish: Fish, ages: range, shares: Floats3, with_gain: bool, matures: bool
) -> None:
    """Models usually allow jumps of 5, 10, 15 or 20 groups, so those lengths waste nothing."""
    longest = len(jumps.coefficients) - 1
    if longest <= 5:
        _sweep(jumps, fish, ages, shares, Case(with_gain, matures, 5))
    elif longest <= 10:
        _sweep(jumps, fish, ages, shares, Case(with_gain, matures, 10))
    elif longest <= 15:
        _sweep(jumps, fish, ages, shares, Case(with_gain, matures, 15))
    else:
        _sweep(jumps, fish, ages, shares, Case(with_gain, matures, REACH - 1))


@inline
def _sweep(jumps: Jumps, fish: Fish, ages: range, shares: Floats3, case: Case) -> None:
    nothing, end = (splat(0.0), splat(0.0), splat(0.0)), fish.numbers.shape[1]
    spill, far_spill = _spill(jumps, end - LANES, case.longest)
    for age in ages:
        tables = (jumps.probability, shares[age])
        before, ahead, had_fish = nothing, (nothing, nothing, nothing), False
        # What is shifted out of the last block needs a turn of its own only to mature.
        for j in range(0, end + LANES * case.matures, LANES):
            is_row = j < end or not case.matures
            own = _leaving(jumps, fish.numbers[age], fish.biomass[age], j) if is_row else nothing
            has_fish = any_lane(own[0] != 0.0)
            if has_fish or had_fish:  # each age fills only a band of lengths
                # Written out, since a shift is one instruction only when it is constant.
                ahead = _shift(0, ahead, before, own, j, tables, case)
                ahead = _shift(1, ahead, before, own, j, tables, case)
                ahead = _shift(2, ahead, before, own, j, tables, case)
                ahead = _shift(3, ahead, before, own, j, tables, case)
                ahead = _shift(4, ahead, before, own, j, tables, case)
                ahead = _shift(5, ahead, before, own, j, tables, case)
                ahead = _shift(6, ahead, before, own, j, tables, case)
                ahead = _shift(7, ahead, before, own, j, tables, case)
            if is_row:
                store(fish.numbers[age], j, ahead[0][0])
                store(fish.biomass[age], j, ahead[0][1])
                if case.matures:
                    store(fish.maturing[age], j, ahead[0][2])
                before, ahead, had_fish = own, (ahead[1], ahead[2], nothing), has_fish
        near, middle, far = ahead
        if not case.matures:
            count, weight, gain = before
            far = (count * spill, fma(weight, spill, gain * far_spill), far[2])
        _fold_into_top(fish.numbers[age], jumps.top, near[0] + middle[0] + far[0])
        _fold_into_top(fish.biomass[age], jumps.top, near[1] + middle[1] + far[1])
        if case.matures:
            _fold_into_top(fish.maturing[age], jumps.top, near[2] + middle[2] + far[2])


@inline
def _spill(jumps: Jumps, last: int, longest: int) -> tuple[Lanes, Lanes]:
    """By source: the sum of P over the jumps that are shifted out of the block, and of P k / 8."""
    spill, far_spill = splat(0.0), splat(0.0)
    for k in range(1, longest + 1):
        spills = counting_from(k % LANES) >= LANES
        chance = where(spills, load(jumps.probability[k], last + k), 0.0)
        spill, far_spill = spill + chance, fma(chance, k / LANES, far_spill)
    return spill, far_spill


@inline
def _leaving(jumps: Jumps, numbers: Floats, biomass: Floats, i: int) -> Triple:
    """The fish, their weight after no jump, and what they gain for every eight groups."""
    count = load(numbers, i)
    weight = fma(count, load(jumps.least_gain, i), load(biomass, i) * jumps.kept_weight)
    return count, weight, count * (LANES * load(jumps.gain_per_jump, i))


@inline
def _shift(
    k: int,
    ahead: Ahead,
    before: Triple,
    own: Triple,
    j: int,
    tables: tuple[Floats2, Floats2],
    case: Case,
) -> Ahead:
    near, middle, far = ahead
    count, weight = shifted(before[0], own[0], k), shifted(before[1], own[1], k)
    gain = shifted(before[2], own[2], k)
    weight = fma(k / LANES, gain, weight) if case.with_gain and k > 0 else weight
    if k <= case.longest:
        near = _add(near, count, weight, k, j, tables, case)
    if k + LANES <= case.longest:
        weight = weight + gain if case.with_gain else weight
        middle = _add(middle, count, weight, k + LANES, j + LANES, tables, case)
    if k + 2 * LANES <= case.longest:
        weight = weight + gain if case.with_gain else weight
        far = _add(far, count, weight, k + 2 * LANES, j + 2 * LANES, tables, case)
    return near, middle, far


@inline
def _add(
    sums: Triple,
    count: Lanes,
    weight: Lanes,
    k: int,
    j: int,
    tables: tuple[Floats2, Floats2],
    case: Case,
) -> Triple:
    probability, shares = tables
    chance = load(probability[k], j)
    carried = fma(chance, weight, sums[1])
    if not case.matures:
        return fma(chance, count, sums[0]), carried, sums[2]
    landing = chance * count  # unfused, so that a share of 1 leaves exactly no fish behind
    return sums[0] + landing, carried, fma(landing, load(shares[k], j), sums[2])


@inline
def _fold_into_top(row: Floats, top: int, beyond: Lanes) -> None:
    block = top - top % LANES
    last, groups = load(row, block), counting_from(block)
    reaching = total(beyond + where(groups >= top, last, 0.0))
    store(row, block, where(groups < top, last, where(groups == top, reaching, 0.0)))
