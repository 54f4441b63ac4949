"""Everything that a model gives at one point, as pandas tables that are made when asked for."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from paramin.fisheries.age_objective import AgeObjective
from paramin.fisheries.gadget_objective import GadgetObjective
from paramin.objective import Floats, Objective
from paramin_core.outputs import TABLES, Outputs, simulate

_FROM_COMPONENTS = ("fitted", "regressions", "step_scores")
_COMPARED = ("data", "modelled", "observed", "fitted", "residual")


def model_outputs(
    objective: Objective, point: Floats, tables: Iterable[str], *, with_fits: bool = True
) -> Outputs | None:
    """None for an objective without fish. Other models than Gadget's give all their tables."""
    if isinstance(objective, GadgetObjective):
        return simulate(objective.model, point, tables, with_fits=with_fits)
    return objective.outputs(point) if isinstance(objective, AgeObjective) else None


class Frames(Mapping[str, pd.DataFrame]):
    """A table that does not apply to the model is empty. `expected` ones share a simulation."""

    def __init__(self, objective: Objective, point: Floats, expected: Iterable[str] = ()) -> None:
        self._objective, self._point = objective, point
        self._outputs: Outputs | None = None
        self._simulated_for: set[str] = set()
        #: The tables that have been asked for.
        self.used = set(expected)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(f"there is no table {name!r}: expected one of {', '.join(self)}")
        self.used.add(name)
        if name == "parameters":
            names = self._objective.parameters.names
            return pd.DataFrame({"parameter": names, "value": self._point})
        outputs = self._simulated(name)
        assert outputs is not None
        if name == "fitted":
            return _fitted(outputs)
        return pd.DataFrame(
            outputs.tables[name] if name in outputs.tables else getattr(outputs, name)
        )

    def __contains__(self, name: object) -> bool:
        return any(name == own for own in self)

    def __iter__(self) -> Iterator[str]:
        yield "parameters"
        if isinstance(self._objective, GadgetObjective):
            yield from (*TABLES, *_FROM_COMPONENTS)
        elif outputs := self._simulated():
            yield from (*outputs.tables, "fitted")

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _simulated(self, name: str = "") -> Outputs | None:
        is_selective = isinstance(self._objective, GadgetObjective)
        if self._outputs is None or (is_selective and name not in self._simulated_for):
            wanted = [table for table in TABLES if table in self.used]
            with_fits = not self.used.isdisjoint(_FROM_COMPONENTS)
            self._simulated_for = {*wanted, *(_FROM_COMPONENTS if with_fits else ())}
            self._outputs = model_outputs(self._objective, self._point, wanted, with_fits=with_fits)
        return self._outputs


def _fitted(outputs: Outputs) -> pd.DataFrame:
    """All components in one table, with NaN in the columns that a component lacks."""
    parts = list(outputs.fitted.values())
    if not parts:
        return pd.DataFrame()
    sizes = [len(part["year"]) for part in parts]
    columns = {"component": np.array(list(outputs.fitted), dtype=object).repeat(sizes)}
    names = dict.fromkeys(name for part in parts for name in part)
    for name in sorted(names, key=_COMPARED.__contains__):
        pairs = zip(parts, sizes, strict=True)
        columns[name] = np.concatenate(
            [part[name] if name in part else np.full(size, np.nan) for part, size in pairs]
        )
    return pd.DataFrame(columns, copy=False)
