"""Fish on their way to other stocks, by maturation, transition, straying or birth.

What a receiving stock has no cell for vanishes, as in Gadget.
"""

from enum import IntEnum

from paramin_core.native import inline, kernel
from paramin_core.native.lanes import total
from paramin_core.native.maths import is_zero
from paramin_core.native.regrid import Regrid, regridded
from paramin_core.native.rows import add, grand_sum
from paramin_core.native.table import Flags, Floats, Floats2, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.shoal import Shoal, Tags, add_a_year, add_fish


class Purpose(IntEnum):
    MATURATION = 0
    DEPARTURE = 1
    BIRTH = 2


class Tagged(Table):
    """The tags that leave with the fish."""

    tags: Tags
    numbers: Floats2


class TagRoute(Table):
    leaving: Floats2
    tags: Tags
    is_open_at: Flags


class Destination(Table):
    shoal: Shoal
    ratio: int  # slot
    regrid: Regrid
    routes: list[TagRoute]


class Transfer(Table):
    min_age: int
    numbers: Floats2
    biomass: Floats2
    tagged: list[Tagged]
    destinations: list[Destination]
    purpose: Purpose
    balance: Floats  # the fish that have left and those that have arrived; for output only


@kernel
def deliver(transfer: Transfer, clock: Clock, with_birthday: bool) -> None:
    ratio_sum = 0.0
    for destination in transfer.destinations:
        ratio_sum += clock.values[destination.ratio]
    if clock.keeps_everything and transfer.purpose != Purpose.DEPARTURE:
        transfer.balance[0] += grand_sum(transfer.numbers)
    for destination in transfer.destinations:
        if with_birthday:  # Gadget ages them again for each destination
            add_a_year(transfer.numbers)
            add_a_year(transfer.biomass)
            for tagged in transfer.tagged:
                add_a_year(tagged.numbers)
        ratio = clock.values[destination.ratio] / (1.0 if is_zero(ratio_sum) else ratio_sum)
        _arrive(transfer, destination, ratio, clock)


@inline
def _arrive(transfer: Transfer, destination: Destination, ratio: float, clock: Clock) -> None:
    shoal = destination.shoal
    offset = transfer.min_age - shoal.min_age
    ages = range(max(0, -offset), min(len(transfer.numbers), len(shoal.numbers) - offset))
    for piece in destination.regrid.pieces:
        for age in ages:
            numbers = regridded(piece, transfer.numbers[age]) * ratio
            biomass = regridded(piece, transfer.biomass[age]) * ratio
            add_fish(shoal, age + offset, piece.target, numbers, biomass)
            if clock.keeps_everything:
                transfer.balance[1] += total(numbers)
                if transfer.purpose == Purpose.BIRTH:
                    shoal.recruits[age + offset] += total(numbers)
    for route in destination.routes:
        if route.is_open_at[clock.step]:
            for piece in destination.regrid.pieces:
                for age in ages:
                    arriving = regridded(piece, route.leaving[age]) * ratio
                    add(route.tags.numbers[age + offset], piece.target, arriving)
