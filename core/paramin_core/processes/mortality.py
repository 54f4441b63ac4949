"""Deaths in a substep: N' = N * (1 - share eaten) * exp(-M dt)."""

import numpy as np

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import where
from paramin_core.native.maths import TINY, exp
from paramin_core.native.rows import blocks, scale
from paramin_core.native.table import Floats, Floats2, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.selection import Selection, refresh_selection
from paramin_core.processes.shoal import Shoal


class Mortality(Table):
    shoal: Shoal
    escaping: Floats  # by length: the share that was not eaten
    rates: Selection  # by age, per year
    surviving: Floats
    duration: float = -1.0  # that `surviving` was computed for


@inline
def refresh_survival(mortality: Mortality, clock: Clock) -> None:
    duration = clock.duration / clock.substeps
    if refresh_selection(mortality.rates, clock) or duration != mortality.duration:
        mortality.duration = duration
        for j in blocks(mortality.surviving):
            rate = load(mortality.rates.values, j)
            store(mortality.surviving, j, where(rate > TINY, exp(rate * -duration), 1.0))


@kernel
def die(mortality: Mortality, clock: Clock) -> None:
    refresh_survival(mortality, clock)
    shoal = mortality.shoal
    for age in range(len(shoal.numbers)):
        surviving = mortality.surviving[age]
        for j in blocks(mortality.escaping):
            left = load(mortality.escaping, j) * surviving
            scale(shoal.numbers[age], j, left)
            scale(shoal.biomass[age], j, left)
    for tags in shoal.tags:
        if tags.is_active_at[clock.step]:
            # Gadget applies the loss once per substep, however long that is.
            _thin(tags.numbers, mortality, np.exp(-clock.values[tags.loss]))


@inline
def _thin(cells: Floats2, mortality: Mortality, kept: float) -> None:
    for age in range(len(cells)):
        surviving = mortality.surviving[age] * kept
        for j in blocks(mortality.escaping):
            scale(cells[age], j, load(mortality.escaping, j) * surviving)
