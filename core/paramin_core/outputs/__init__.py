"""What a model gives at one point, as tidy tables: one row a cell, one NumPy array a column."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from paramin_core.gadget.spec import ModelSpec
from paramin_core.model import Model
from paramin_core.native.table import Floats
from paramin_core.outputs.cubes import Columns, Cube, stacked, watch
from paramin_core.outputs.fitted import fitted_table, regression_table, score_table
from paramin_core.outputs.quantities import QUANTITIES
from paramin_core.outputs.yearly import yearly_probes, yearly_table

_PROBES = {"yearly": yearly_probes, **QUANTITIES}
#: `quantities.py` and `yearly.py` define their columns.
TABLES = tuple(_PROBES)


@dataclass(frozen=True)
class Outputs:
    scores: Floats  # unweighted, by component
    tables: dict[str, Columns]  # those that were asked for; one that does not apply is empty
    #: By the name of each component that has data.
    fitted: dict[str, Columns] = field(default_factory=dict)
    regressions: Columns = field(default_factory=dict)
    step_scores: Columns = field(default_factory=dict)


def simulate(
    model: Model, point: Floats, tables: Iterable[str] = ("yearly",), *, with_fits: bool = True
) -> Outputs:
    """Run the model once, at a point in the order of its switches.

    Without `with_fits`, the three tables of the likelihood components are left empty.
    """
    wanted, spec = list(tables), model.spec
    if unknown := [name for name in wanted if name not in TABLES]:
        raise ValueError(f"there is no table '{unknown[0]}': expected one of {', '.join(TABLES)}")
    probes = {name: list(_PROBES[name](model)) for name in wanted}
    seen = iter(watch(model, point, [probe for some in probes.values() for probe in some]))
    found = {name: _table(spec, name, [next(seen) for _ in some]) for name, some in probes.items()}
    if not with_fits:
        return Outputs(model.scores, found)
    fitted = {x.name: fitted_table(model, index) for index, x in enumerate(spec.components)}
    fitted = {name: table for name, table in fitted.items() if table}
    return Outputs(model.scores, found, fitted, regression_table(model), score_table(model))


def _table(spec: ModelSpec, name: str, cubes: list[Cube]) -> Columns:
    if name == "yearly":
        return yearly_table(spec, cubes)
    return stacked(cube.columns(spec.time) for cube in cubes)
