"""The linear algebra of the searches that use derivatives."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np

from paramin.objective import Floats

MOST_ACTIVE_SETS = 6


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """BLAS sums in an order that depends on its threads, and no digit may."""
    return _thread_pools().limit(limits=1, user_api="blas")


def boxed_minimum(
    gradient: Floats, hessian: Floats, low: Floats, high: Floats, guess: Floats | None = None
) -> Floats:
    """Minimise g's + s'Hs / 2 for low <= s <= high, where H is positive definite.

    This is the primal-dual active set method (Hintermüller et al. 2002), cut short: the step is
    only a proposal. `guess` is the answer to a similar problem.
    """
    if guess is None:
        at_low, at_high = (low >= 0) & (gradient > 0), (high <= 0) & (gradient < 0)
    else:
        at_low, at_high = guess <= low, guess >= high
    best, least = np.zeros(len(gradient)), 0.0
    for _ in range(MOST_ACTIVE_SETS):
        free = ~(at_low | at_high)
        step = np.where(at_low, low, np.where(at_high, high, 0.0))
        try:
            step[free] = np.linalg.solve(hessian[free][:, free], -(gradient + hessian @ step)[free])
        except np.linalg.LinAlgError:
            break
        inside = np.clip(step, low, high)
        value = inside @ (gradient + 0.5 * (hessian @ inside))
        if value < least:
            best, least = inside, value
        slope = gradient + hessian @ step
        next_low = np.where(free, step < low, at_low & (slope > 0))
        next_high = np.where(free, step > high, at_high & (slope < 0))
        if np.array_equal(next_low, at_low) and np.array_equal(next_high, at_high):
            break
        at_low, at_high = next_low, next_high
    return best


def secant_update(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update for a `change` in the gradient, damped to stay positive (Powell 1978)."""
    expected = hessian @ step
    modelled, observed = step @ expected, step @ change
    if not modelled > 0:
        return hessian
    if observed < 0.2 * modelled:
        share = 0.8 * modelled / (modelled - observed)
        change = share * change + (1 - share) * expected
    updated = hessian - np.outer(expected, expected) / modelled
    updated += np.outer(change, change) / (step @ change)
    return updated if np.isfinite(updated).all() else hessian
