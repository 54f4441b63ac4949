"""Where jumping fish land: N'[j] = sum over k of P[k, j] N[j - k], and the same for their weight.

About half of an evaluation is spent here, so it is written for the processor. Loads of N[j - k]
would straddle cache lines. Instead the `PART` groups that a register holds are loaded once and
shifted, and each shift serves the jumps k, k + PART, k + 2 PART and so on, whose sums stay in
registers until they are complete. `_far_jumps` is the same sum, written plainly.
"""

from typing import NamedTuple

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, load_part, load_within, store
from paramin_core.native.lanes import (
    PART,
    Lanes,
    any_lane,
    counting_from,
    first_part,
    fma,
    shifted,
    splat,
    total,
    where,
)
from paramin_core.native.rows import add, blocks, padded_length, zero_part
from paramin_core.native.table import Floats, Floats2, Floats3
from paramin_core.processes.jumps import Jumps

#: The fast loop makes the jumps shorter than this.
REACH = 21

Triple = tuple[Lanes, Lanes, Lanes]
#: For each part within reach: the fish, the weight they carry, and those that mature.
Ahead = tuple[Triple, Triple, Triple, Triple, Triple, Triple]
Tables = tuple[Floats2, Floats2]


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
            beyond = zero_part()
            for j in range(_end_of_parts(jumps), len(landed[which]), PART):
                beyond += load_part(landed[which], j)
                store(landed[which], j, zero_part())  # some of it is the padding of the fish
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
    nothing, end = (zero_part(), zero_part(), zero_part()), _end_of_parts(jumps)
    spill, far_spill = _spill(jumps, end - PART, case.longest)
    for age in ages:
        tables = (jumps.probability, shares[age])
        before, had_fish = nothing, False
        ahead = (nothing, nothing, nothing, nothing, nothing, nothing)
        # What is shifted out of the last part needs a turn of its own only to mature.
        for j in range(0, end + PART * case.matures, PART):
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
                before, had_fish = own, has_fish
                ahead = (ahead[1], ahead[2], ahead[3], ahead[4], ahead[5], nothing)
        beyond_count, beyond_weight = _summed(ahead, 0), _summed(ahead, 1)
        if not case.matures:
            count, weight, gain = before
            beyond_count += count * spill
            beyond_weight += fma(weight, spill, gain * far_spill)
        _fold_into_top(fish.numbers[age], jumps.top, beyond_count)
        _fold_into_top(fish.biomass[age], jumps.top, beyond_weight)
        if case.matures:
            _fold_into_top(fish.maturing[age], jumps.top, _summed(ahead, 2))


@inline
def _spill(jumps: Jumps, last: int, longest: int) -> tuple[Lanes, Lanes]:
    """By source: the sums of P and of P k / PART, over the jumps shifted out of the part."""
    spill, far_spill = zero_part(), zero_part()
    for k in range(1, longest + 1):
        spills = first_part(counting_from(k % PART)) >= PART
        chance = where(spills, load_part(jumps.probability[k], last + k), 0.0)
        spill, far_spill = spill + chance, fma(chance, k / PART, far_spill)
    return spill, far_spill


@inline
def _leaving(jumps: Jumps, numbers: Floats, biomass: Floats, i: int) -> Triple:
    """The fish, their weight after no jump, and what they gain for every `PART` groups."""
    count = load_part(numbers, i)
    weight = fma(count, load_part(jumps.least_gain, i), load_part(biomass, i) * jumps.kept_weight)
    return count, weight, count * (PART * load_part(jumps.gain_per_jump, i))


@inline
def _shift(
    k: int, ahead: Ahead, before: Triple, own: Triple, j: int, tables: Tables, case: Case
) -> Ahead:
    if k >= PART:
        return ahead
    count, weight = shifted(before[0], own[0], k), shifted(before[1], own[1], k)
    gain = shifted(before[2], own[2], k)
    weight = fma(k / PART, gain, weight) if case.with_gain and k > 0 else weight
    first, fish = _add(ahead[0], (count, weight, gain), k, j, tables, case)
    second, fish = _add(ahead[1], fish, k + PART, j + PART, tables, case)
    third, fish = _add(ahead[2], fish, k + 2 * PART, j + 2 * PART, tables, case)
    fourth, fish = _add(ahead[3], fish, k + 3 * PART, j + 3 * PART, tables, case)
    fifth, fish = _add(ahead[4], fish, k + 4 * PART, j + 4 * PART, tables, case)
    sixth, fish = _add(ahead[5], fish, k + 5 * PART, j + 5 * PART, tables, case)
    return first, second, third, fourth, fifth, sixth


@inline
def _add(
    sums: Triple, fish: Triple, k: int, j: int, tables: Tables, case: Case
) -> tuple[Triple, Triple]:
    """The sums with the jumps of k groups, and the fish as they would be a part further on."""
    if k > case.longest:
        return sums, fish
    (probability, shares), (count, weight, gain) = tables, fish
    further = (count, weight + gain if case.with_gain else weight, gain)
    chance = load_part(probability[k], j)
    carried = fma(chance, weight, sums[1])
    if not case.matures:
        return (fma(chance, count, sums[0]), carried, sums[2]), further
    landing = chance * count  # unfused, so that a share of 1 leaves exactly no fish behind
    return (sums[0] + landing, carried, fma(landing, load_part(shares[k], j), sums[2])), further


@inline
def _summed(ahead: Ahead, which: int) -> Lanes:
    near = ahead[0][which] + ahead[1][which] + ahead[2][which]
    return near + (ahead[3][which] + ahead[4][which] + ahead[5][which])


@inline
def _fold_into_top(row: Floats, top: int, beyond: Lanes) -> None:
    start = top - top % PART
    last, groups = load_part(row, start), first_part(counting_from(start))
    reaching = total(beyond + where(groups >= top, last, 0.0))
    store(row, start, where(groups < top, last, where(groups == top, reaching, 0.0)))


@inline
def _end_of_parts(jumps: Jumps) -> int:
    return jumps.top - jumps.top % PART + PART
