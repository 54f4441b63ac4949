"""What a study needs from a model of fish, beyond its being an objective."""

from collections.abc import Collection, Mapping
from typing import Protocol, runtime_checkable

import numpy as np

from paramin.objective import Floats, Objective

BIOMASS = "biomass"
SPAWNING_BIOMASS = "spawning_biomass"
RECRUITMENT = "recruitment"
FISHING_MORTALITY = "fishing_mortality"

#: (stock, quantity) -> one value for each of the model's years, NaN where it has none.
Summaries = dict[tuple[str, str], Floats]


@runtime_checkable
class FishModel(Objective, Protocol):
    """A changed model has the same parameters and components, in the same order."""

    @property
    def years(self) -> range: ...

    def summaries(self, point: Floats) -> Summaries:
        """Those of the quantities above that the model has."""

    def survey_years(self) -> Mapping[str, Collection[int]]:
        """The components that measure abundance, each with the years in which it has data."""

    def peeled(self, last_year: int) -> "FishModel":
        """Without the data of later years. Its own years may end there, or run on."""

    def scaled(self, components: Collection[str], year: int, factor: float) -> "FishModel":
        """With that year's observations of these surveys multiplied by `factor`."""

    def resampled(self, point: Floats, random: np.random.Generator) -> "FishModel":
        """With data drawn anew, as far from the predictions at `point` as the real ones are."""

    def weights_file(self, weights: Mapping[str, float]) -> str:
        """The text of the model's file that holds the weights, with these in their place."""


def as_fish_model(objective: Objective) -> FishModel | None:
    return objective if isinstance(objective, FishModel) else None
