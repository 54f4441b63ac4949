"""A Gadget model as the studies need it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from paramin.fisheries import fish_model
from paramin.fisheries.fish_model import Summaries
from paramin.fisheries.gadget_objective import GadgetObjective
from paramin.fisheries.gadget_peeling import ending_in
from paramin.fisheries.gadget_resampling import resampled_components
from paramin.objective import Floats
from paramin_core.gadget import spec as gadget
from paramin_core.gadget.spec.stocks import linked_stocks
from paramin_core.model import Model
from paramin_core.outputs import simulate
from paramin_core.text.decoding import decode

_SURVEYS = (gadget.SurveyIndices, gadget.SurveyDistribution)
#: By the column of the yearly table that holds each.
_QUANTITIES = {
    "biomass": fish_model.BIOMASS,
    "spawning_biomass": fish_model.SPAWNING_BIOMASS,
    "recruits": fish_model.RECRUITMENT,
    "fishing_mortality": fish_model.FISHING_MORTALITY,
}
_COMMENT_OR_WORD = re.compile(r";[^\r\n]*|[^\s;]+")


class GadgetFish(GadgetObjective):
    @property
    def years(self) -> range:
        return self.model.spec.time.years

    def summaries(self, point: Floats) -> Summaries:
        """For each stock, and for stocks that fish pass between, together."""
        stocks = self.model.spec.stocks
        yearly = simulate(self.model, point, with_fits=False).tables["yearly"]
        found = {}
        for members in [*([i] for i in range(len(stocks))), *populations(stocks)]:
            name = "+".join(stocks[index].name for index in members)
            for column, quantity in _QUANTITIES.items():
                series = yearly[column].reshape(len(stocks), -1)[members]
                if len(series := series[~np.isnan(series).all(axis=1)]):
                    is_rate = quantity == fish_model.FISHING_MORTALITY
                    found[name, quantity] = series.max(axis=0) if is_rate else series.sum(axis=0)
        return found

    def survey_years(self) -> Mapping[str, Collection[int]]:
        surveys = (x for x in self.model.spec.components if isinstance(x, _SURVEYS))
        return {x.name: set(self._years_of(x.data).tolist()) for x in surveys}

    def peeled(self, last_year: int) -> "GadgetFish":
        return self._with(ending_in(self.model.spec, last_year))

    def scaled(self, components: Collection[str], year: int, factor: float) -> "GadgetFish":
        def scale(x: gadget.Component) -> gadget.Component:
            if not (x.name in components and isinstance(x, _SURVEYS)):
                return x
            values = x.data.values.copy()
            values[self._years_of(x.data) == year, 0] *= factor
            return replace(x, data=replace(x.data, values=values))

        spec = self.model.spec
        return self._with(replace(spec, components=tuple(map(scale, spec.components))))

    def resampled(self, point: Floats, random: np.random.Generator) -> "GadgetFish":
        components = resampled_components(self.model, point, random)
        return self._with(replace(self.model.spec, components=components))

    def weights_file(self, weights: Mapping[str, float]) -> str:
        """All the model's likelihood files as one, with nothing changed but the weights."""
        spec, by_file = self.model.spec, dict[str, list[float]]()
        for x in spec.components:
            by_file.setdefault(x.where.file, []).append(weights.get(x.name, x.weight))
        return "".join(_with_weights(spec.files[name], name, own) for name, own in by_file.items())

    def _with(self, spec: gadget.ModelSpec) -> "GadgetFish":
        return GadgetFish(Model(spec, self.model.max_share), self.parameters)

    def _years_of(self, rows: gadget.Rows) -> np.ndarray:
        return self.model.spec.time.dates(rows.step)[0]


def populations(stocks: Sequence[gadget.Stock]) -> list[list[int]]:
    """The groups of several stocks that fish pass between."""
    return [group for group in linked_stocks(stocks, by_birth=False) if len(group) > 1]


def _with_weights(content: bytes, name: str, weights: Sequence[float]) -> str:
    # Gadget compares names byte by byte, so bytes are kept as they are wherever that can be done.
    text = content.decode("utf-8-sig", "surrogateescape")
    if len(list(_weight_words(text))) != len(weights):
        text = decode(content, name)
    for word, weight in reversed(list(zip(_weight_words(text), weights, strict=True))):
        text = text[: word.start()] + repr(float(weight)) + text[word.end() :]
    return text if text.endswith("\n") else text + "\n"


def _weight_words(text: str) -> Iterator[re.Match[str]]:
    words = [word for word in _COMMENT_OR_WORD.finditer(text) if not word[0].startswith(";")]
    for start in range(len(words) - 4):
        if [word[0].lower() for word in words[start : start + 5 : 2]] == ["name", "weight", "type"]:
            yield words[start + 3]
