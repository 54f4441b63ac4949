"""Printers: what to write, and when."""

from dataclasses import dataclass

from paramin_core.errors import Where
from paramin_core.gadget.spec.frame import Groups, LengthGrid


@dataclass(frozen=True)
class Printer:
    """Each type fills the fields that its keywords give. Indices are in the order written.

    stockprinter                       stocks, areas, ages, lengths
    stockstdprinter                    stocks (one), scale
    stockfullprinter                   stocks (one)
    stockpreyprinter                   preys (stocks), areas, ages, lengths
    stockpreyfullprinter               preys (one stock)
    predatorprinter                    predators, preys, areas, predator_lengths, lengths, biomass
    predatorpreyprinter                predators, preys (stocks), areas, ages, lengths
    predatoroverprinter                predators, areas, lengths
    preyoverprinter                    preys, areas, lengths
    likelihoodprinter                  components
    likelihoodsummaryprinter
    """

    type: str
    file: str  # with forward slashes; no two printers share one, and it is no input of the model
    where: Where
    steps: tuple[int, ...] = ()  # increasing; none for the two likelihood printers
    at_start: bool = False
    precision: int | None = None  # None for the printer's default
    stocks: tuple[int, ...] = ()
    preys: tuple[int, ...] = ()
    predators: tuple[int, ...] = ()
    components: tuple[int, ...] = ()
    areas: Groups | None = None
    ages: Groups | None = None
    lengths: LengthGrid | None = None
    predator_lengths: LengthGrid | None = None
    biomass: bool = True
    scale: float = 1.0
