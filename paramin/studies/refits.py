"""What the studies of a fitted run have in common."""

from paramin.studies.batch import Batch
from paramin.studies.setup import Setup
from paramin.studies.tasks import Outcome, Task

BASE = "base"
#: A refit that gains more than this share is worth a warning.
_IMPROVED = 1e-3


def refit_base(batch: Batch, setup: Setup, later: int) -> Outcome:
    """Fit again with nothing changed, so that no unfinished descent passes for an effect."""
    return batch.run([Task(BASE, setup)], later)[0].required()


def base_warnings(base: Outcome, fitted_score: float) -> list[str]:
    if fitted_score - base.total <= _IMPROVED * abs(fitted_score) + 1e-10:
        return []
    return [
        f"the fitted run had not converged: refitted, its score fell from {fitted_score:.8g} to "
        f"{base.total:.8g}. The study compares with the refit"
    ]
