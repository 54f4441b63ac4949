"""Everything that a model gives at one point, as pandas tables that are made when asked for."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from paramin.fisheries.gadget_objective import GadgetObjective
from paramin.objective import Floats, Objective
from paramin_core.outputs import TABLES, Outputs, simulate

_FROM_COMPONENTS = ("fitted", "regressions", "step_scores")
_COMPARED = ("data", "modelled", "observed", "fitted", "residual")


def model_outputs(objective: Objective, point: Floats, tables: Iterable[str]) -> Outputs | None:
    """None for an objective without fish. Other models than Gadget's give all their tables."""
    if isinstance(objective, GadgetObjective):
        return simulate(objective.model, point, tables)
    own = getattr(objective, "outputs", None)
    return own(point) if own else None


class Frames(Mapping[str, pd.DataFrame]):
    """A table that does not apply to the model is empty. `expected` ones share a simulation."""

    def __init__(self, objective: Objective, point: Floats, expected: Iterable[str] = ()) -> None:
        self._objective, self._point = objective, point
        self._outputs: Outputs | None = None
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
        if self._outputs is None or (name in TABLES and name not in self._outputs.tables):
            wanted = [table for table in TABLES if table in self.used]
            self._outputs = model_outputs(self._objective, self._point, wanted)
        return self._outputs


def _fitted(outputs: Outputs) -> pd.DataFrame:
    parts = [pd.DataFrame({"component": name, **own}) for name, own in outputs.fitted.items()]
    if not parts:
        return pd.DataFrame()
    whole = pd.concat(parts, ignore_index=True)
    return whole[sorted(whole.columns, key=_COMPARED.__contains__)]
