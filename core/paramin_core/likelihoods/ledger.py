"""Where a component writes its score, sample by sample.

Nothing is accumulated during the run, so an evaluation can start again from any saved step.
"""

from paramin_core.native.table import Floats, Ints, Table


class Ledger(Table):
    component: int
    sample_at: Ints  # -1 on steps without data
    scores: Floats  # by sample
    residuals: Floats  # this component's part of the simulation's row
