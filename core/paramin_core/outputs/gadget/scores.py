"""Scores as Gadget reports them, and the file of its `-o` flag."""

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.gadget.arithmetic import is_zero
from paramin_core.outputs.cubes import Array
from paramin_core.outputs.gadget.text import FEW_DIGITS, comments, number_format

#: The `-o` file numbers the types from 1, in this order.
_TYPES = (
    gadget.SurveyIndices,
    gadget.Understocking,
    gadget.CatchDistribution,
    gadget.CatchStatistics,
    gadget.StomachContent,
    gadget.StockDistribution,
    gadget.CatchInKilos,
    gadget.Penalty,
    gadget.Recaptures,
    gadget.MigrationPenalty,
    gadget.RecaptureStatistics,
    gadget.SurveyDistribution,
    gadget.MigrationProportion,
    gadget.HarvestRule,
)
_ALWAYS_COMPUTED = (
    gadget.SurveyIndices,
    gadget.Recaptures,
    gadget.RecaptureStatistics,
    gadget.Penalty,
    gadget.MigrationPenalty,
    gadget.HarvestRule,
)
#: Of a switch, a component and the total, unless `-precision` is given.
_DIGITS = (FEW_DIGITS, 4, 15)


def is_skipped(component: gadget.Component) -> bool:
    """Gadget reports zeros for most components without weight."""
    return is_zero(component.weight) and not isinstance(component, _ALWAYS_COMPUTED)


def total_score(spec: gadget.ModelSpec, scores: Array) -> float:
    total = 0.0
    for component, score in zip(spec.components, scores.tolist(), strict=True):
        total += component.weight * score if component.weight else 0.0
    return total


class ScoreFile:
    """Rgadget cuts it at the three "Listing of" lines, and counts the lines around them."""

    def __init__(self, spec: gadget.ModelSpec, precision: int | None) -> None:
        self._spec = spec
        self._is_skipped = np.array([is_skipped(x) for x in spec.components], dtype=bool)
        switch, score, total = (number_format(precision or digits) for digits in _DIGITS)
        switches, scores = f"{switch} " * len(spec.switches), f"{score} " * len(spec.components)
        self._row = f"%d\t{switches}\t\t{scores}\t\t{total}\n"

    def heading(self) -> str:
        run, spec = "the current Gadget run", self._spec
        components = "Listing of the likelihood components used in"
        return "".join(
            [
                comments([f"Listing of the switches used in {run}"]),
                *(f"{switch.name}\t{switch.where}\t\n" for switch in spec.switches),
                comments(["", f"{components} {run}", "", "Component\tType\tWeight"]),
                *(
                    f"{x.name}\t{_TYPES.index(type(x)) + 1}\t{x.weight:.15g}\n"
                    for x in spec.components
                ),
                comments(
                    ["", f"Listing of the output from the likelihood components for {run}", ""]
                ),
            ]
        )

    def row(self, evaluation: int, point: Array, scores: Array) -> str:
        reported = np.where(self._is_skipped, 0.0, scores).tolist()
        return self._row % (evaluation, *point.tolist(), *reported, total_score(self._spec, scores))
