"""What the processes of a stock need to know of it, while it is being read."""

from dataclasses import dataclass
from itertools import pairwise

from paramin_core.errors import Where
from paramin_core.gadget.grids import describe
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.spec import LengthGrid, ReferenceWeights
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import Table
from paramin_core.text.words import quoted


@dataclass
class Body:
    name: str
    areas: tuple[int, ...]
    ages: range
    grid: LengthGrid
    growth_grid: LengthGrid
    weight_file: Cursor  # at the name of the reference weights, which are read only if needed
    reference_weights: ReferenceWeights | None = None

    @property
    def title(self) -> str:
        return quoted(self.name)

    def need_weights(self, context: Context, grid: LengthGrid, where: Where) -> None:
        if self.reference_weights is None:
            self.reference_weights = context.read_file(self.weight_file.copy(), _reference_weights)
        weights = self.reference_weights
        if weights is None or not len(grid) or not len(weights.lengths):
            return
        shortest, longest = weights.lengths[0], weights.lengths[-1]
        if grid.mids[0] < shortest or grid.mids[-1] > longest:
            context.report.error(
                where,
                f"the reference weights in {weights.where} run from length {shortest:g} to "
                f"{longest:g}, and must span the mid-lengths of {describe(grid)}",
            )


def _reference_weights(cursor: Cursor) -> ReferenceWeights:
    report = cursor.report
    table = Table(cursor.source, report, ("length", "weight"))
    lengths, weights = table.numbers("length"), table.numbers("weight")
    rows = table.kept.nonzero()[0].tolist()
    if rows and lengths[rows[0]] < 0:
        report.error(table.place(rows[0]), "a length may not be negative")
    for before, row in pairwise(rows):
        if lengths[row] <= lengths[before]:
            report.error(table.place(row), "the lengths of reference weights must increase")
        elif weights[row] <= 0:
            report.error(table.place(row), "a reference weight must be positive")
    return ReferenceWeights(lengths[rows], weights[rows], table.where)
