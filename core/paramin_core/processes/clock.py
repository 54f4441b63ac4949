"""Where the run has got to, and the little else that every process may ask."""

from paramin_core.native import inline
from paramin_core.native.table import Flags, Floats, Ints, Table


class Clock(Table):
    values: Floats  # the switches, then constants and the results of formulas; a *slot* indexes it
    steps_of_year: Ints
    step_months: Floats  # by step of the year
    step_substeps: Ints
    step_max_shares: Floats  # the most of a prey group that can be eaten in one substep
    year_months: float

    step: int = 0
    substep: int = 0
    substeps: int = 1
    months: float = 0.0
    duration: float = 0.0  # in years
    max_share: float = 0.0
    starts_year: bool = False
    ends_year: bool = False
    revision: int = 0  # counts the points evaluated
    keeps_residuals: bool = False
    keeps_everything: bool = False  # for printers and tables, which a fit does not pay for


@inline
def set_step(clock: Clock, step: int) -> None:
    of_year = clock.steps_of_year[step] - 1
    clock.step = step
    clock.substeps = clock.step_substeps[of_year]
    clock.months = clock.step_months[of_year]
    clock.duration = clock.months / clock.year_months
    clock.max_share = clock.step_max_shares[of_year]
    clock.starts_year = of_year == 0
    clock.ends_year = of_year == len(clock.step_months) - 1


@inline
def is_last_substep(clock: Clock) -> bool:
    return clock.substep == clock.substeps - 1


@inline
def is_wanted(wanted_at: Flags, clock: Clock) -> bool:
    """Whether something that only likelihoods and printers read must be kept in this step."""
    return wanted_at[clock.step] or clock.keeps_everything
