"""What a model gives at one point, as tidy tables: one row a cell, one NumPy array a column."""

from collections.abc import Iterable
from dataclasses import dataclass

from paramin_core.model import Model
from paramin_core.native.table import Floats
from paramin_core.outputs.cubes import Columns, stacked, watch
from paramin_core.outputs.fitted import fitted_table, regression_table, score_table
from paramin_core.outputs.quantities import QUANTITIES
from paramin_core.outputs.yearly import YEARLY_SOURCES, yearly_table

#: `quantities.py` and `yearly.py` define their columns.
TABLES = ("yearly", *QUANTITIES)


@dataclass(frozen=True)
class Outputs:
    scores: Floats  # unweighted, by component
    tables: dict[str, Columns]  # those that were asked for; one that does not apply is empty
    fitted: dict[str, Columns]  # by the name of each component that has data
    regressions: Columns
    step_scores: Columns


def simulate(model: Model, point: Floats, tables: Iterable[str] = ("yearly",)) -> Outputs:
    """Run the model once, at a point in the order of its switches."""
    wanted, spec = list(tables), model.spec
    if unknown := [name for name in wanted if name not in TABLES]:
        raise ValueError(f"there is no table '{unknown[0]}': expected one of {', '.join(TABLES)}")
    needed = {*wanted, *(YEARLY_SOURCES if "yearly" in wanted else ())}
    probes = {name: list(make(model)) for name, make in QUANTITIES.items() if name in needed}
    seen = iter(watch(model, point, [probe for some in probes.values() for probe in some]))
    cubes = {name: [next(seen) for _ in some] for name, some in probes.items()}
    return Outputs(
        scores=model.scores,
        tables={
            name: yearly_table(spec, cubes)
            if name == "yearly"
            else stacked(cube.columns(spec.time) for cube in cubes[name])
            for name in wanted
        },
        fitted={
            component.name: table
            for index, component in enumerate(spec.components)
            if (table := fitted_table(model, index))
        },
        regressions=regression_table(model),
        step_scores=score_table(model),
    )
