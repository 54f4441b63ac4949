"""How near the growth loop comes to the rate at which this processor can multiply and add.

python benchmarks/growth_peak.py MODEL PARAMS
"""

import sys
import timeit
from pathlib import Path

import numba

from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin_core.native import KERNEL_OPTIONS
from paramin_core.native.lanes import PART, first_part, fma, splat, total
from paramin_core.native.parts import WholeCompiler
from paramin_core.native.table import Linked, table_at
from paramin_core.processes.growth import Growth
from paramin_core.processes.landing import Fish, land

entry = numba.njit(pipeline_class=WholeCompiler, **KERNEL_OPTIONS)
growth_at = table_at(Growth)
CHAINS, REPEATS = 12, 10  # enough sums to keep the processor busy, and few enough for its registers


@entry
def multiply_and_add(count: int, x: float) -> float:
    one = first_part(splat(1.0))
    a, b, c, d, e, f = one, one + 1, one + 2, one + 3, one + 4, one + 5
    g, h, i, j, k, m = one + 6, one + 7, one + 8, one + 9, one + 10, one + 11
    for _ in range(count):
        a, b, c, d = fma(a, x, x), fma(b, x, x), fma(c, x, x), fma(d, x, x)
        e, f, g, h = fma(e, x, x), fma(f, x, x), fma(g, x, x), fma(h, x, x)
        i, j, k, m = fma(i, x, x), fma(j, x, x), fma(k, x, x), fma(m, x, x)
    return total(a + b + c + d + e + f + g + h + i + j + k + m)


@entry
def grow(address: int) -> None:
    growth = growth_at(address)
    fish = Fish(growth.shoal.numbers, growth.shoal.biomass, growth.maturing.numbers)
    for _ in range(REPEATS):
        land(growth.rule.jumps, fish, range(len(fish.numbers)), growth.rule.no_maturity, False)


def least_seconds(action, setup=lambda: None) -> float:
    action()
    return min(timeit.repeat(action, setup, repeat=3000, number=1))


def growth_rate(growth: Growth) -> float:
    """Useful multiply-adds a second: two for each age, length group and jump, padding aside."""
    linked, shoal, jumps = Linked(growth), growth.shoal, growth.rule.jumps

    def fill() -> None:
        shoal.numbers[:, : jumps.top + 1] = shoal.biomass[:, : jumps.top + 1] = 1.0

    useful = 2 * len(shoal.numbers) * (jumps.top + 1) * len(jumps.coefficients)
    return useful * REPEATS / least_seconds(lambda: grow(linked.address), fill)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    objective = load_gadget_objective(folder, folder / sys.argv[2], None, 1)
    objective.evaluate(objective.parameters.values[None])
    peak = 20_000 * CHAINS * PART / least_seconds(lambda: multiply_and_add(20_000, 0.5))
    print(f"peak: {2 * peak / 1e9:.1f} GFLOP/s")
    for growth in objective.model.tables.named.areas[0].growths:
        rate = growth_rate(growth)
        print(f"growth: {2 * rate / 1e9:.1f} GFLOP/s, {rate / peak:.0%} of the peak")
