"""Leaving a stock other than by maturing: transition of the oldest age, and straying."""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import counting_from, where
from paramin_core.native.rows import blocks, clear, grand_sum
from paramin_core.native.table import Floats2, Ints, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.selection import Selection, refresh_selection
from paramin_core.processes.shoal import Shoal
from paramin_core.processes.transfer import Transfer


class Departure(Table):
    shoal: Shoal
    proportion: Selection  # by length; 1 for transition
    first_length: int  # fish shorter than any receiving stock stay
    age_count_at: Ints  # how many of the transfer's ages leave
    transfer: Transfer


@kernel
def depart(departure: Departure, clock: Clock) -> None:
    shoal, transfer = departure.shoal, departure.transfer
    refresh_selection(departure.proportion, clock)
    before = grand_sum(shoal.numbers) if clock.keeps_everything else 0.0
    _take(departure, shoal.numbers, transfer.numbers, clock)
    _take(departure, shoal.biomass, transfer.biomass, clock)
    for tagged in transfer.tagged:
        _take(departure, tagged.tags.numbers, tagged.numbers, clock)
    if clock.keeps_everything:
        transfer.balance[0] += before - grand_sum(shoal.numbers)


@inline
def _rows(departure: Departure, clock: Clock) -> range:
    offset = departure.transfer.min_age - departure.shoal.min_age
    end = min(departure.age_count_at[clock.step], len(departure.shoal.numbers) - offset)
    return range(max(0, -offset), end)


@kernel
def _take(departure: Departure, cells: Floats2, leaving: Floats2, clock: Clock) -> None:
    offset = departure.transfer.min_age - departure.shoal.min_age
    clear(leaving)
    for row in _rows(departure, clock):
        for j in blocks(leaving[row]):
            present = load(cells[row + offset], j)
            going = present * load(departure.proportion.values, j)
            store(leaving[row], j, going)
            can_go = counting_from(j) >= departure.first_length
            store(cells[row + offset], j, where(can_go, present - going, present))
