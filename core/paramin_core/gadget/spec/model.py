"""A whole model, with every reference resolved and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from paramin_core.errors import Notice, Where
from paramin_core.gadget.spec.formulas import Switch
from paramin_core.gadget.spec.frame import Areas, Time
from paramin_core.gadget.spec.likelihoods import Component
from paramin_core.gadget.spec.predation import Fleet, OtherFood, Prey
from paramin_core.gadget.spec.printers import Printer
from paramin_core.gadget.spec.stocks import Stock, Tagging


@dataclass(frozen=True, eq=False)
class ModelSpec:
    time: Time
    areas: Areas
    stocks: tuple[Stock, ...]
    tags: tuple[Tagging, ...]
    other_food: tuple[OtherFood, ...]
    fleets: tuple[Fleet, ...]
    components: tuple[Component, ...]
    printers: tuple[Printer, ...]
    switches: tuple[Switch, ...]  # the first use of each, in Gadget's order
    notices: tuple[Notice, ...]  # what reading found to warn about
    files: Mapping[str, bytes]  # every file that was read, by the name that the model gives it
    where: Where

    @cached_property
    def switch_index(self) -> Mapping[str, int]:
        return {switch.key: index for index, switch in enumerate(self.switches)}

    @cached_property
    def preys(self) -> tuple[Stock | OtherFood, ...]:
        """What a prey index refers to. Stocks that are not eaten keep their places."""
        return (*self.stocks, *self.other_food)

    @cached_property
    def predators(self) -> tuple[Stock | Fleet, ...]:
        """What a predator index refers to. Stocks that do not eat keep their places."""
        return (*self.stocks, *self.fleets)

    def prey(self, index: int) -> Prey:
        prey = self.preys[index].prey
        assert prey is not None, "references to preys are checked while reading"
        return prey
