"""The linear algebra of the searches that use derivatives."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np

from paramin.objective import Floats

MOST_ACTIVE_SETS = 6
#: Beyond this many parameters, factorisations can cost as much as a cheap model's evaluations.
LARGE = 100
#: Steps can be interpolated if their dampings differ by less than this factor.
CLOSE = 10.0


@cache
def _lapack() -> Any:
    """Imported late, since it is slow to load and most ranks never need it."""
    from scipy.linalg import lapack

    return lapack


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    _lapack()  # It brings a BLAS of its own.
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
        rows = hessian[free]
        try:
            step[free] = _solve(rows.compress(free, axis=1), -gradient[free] - rows @ step)
        except np.linalg.LinAlgError:
            break
        inside = np.minimum(np.maximum(step, low), high)
        value = inside @ (gradient + 0.5 * (hessian @ inside))
        if value < least:
            best, least = inside, float(value)
        slope = gradient + hessian @ step
        next_low = np.where(free, step < low, at_low & (slope > 0))
        next_high = np.where(free, step > high, at_high & (slope < 0))
        if not ((next_low ^ at_low) | (next_high ^ at_high)).any():
            break
        at_low, at_high = next_low, next_high
    return best


def damped_steps(
    gradient: Floats, hessian: Floats, low: Floats, high: Floats, dampings: Floats
) -> Floats:
    """The `boxed_minimum` with each of the falling `dampings` added to the Hessian's diagonal.

    A large problem is solved for every other one. A step is nearly linear in 1 / damping, which
    gives those between.
    """
    count, damped = len(dampings), hessian.copy()
    is_large = len(gradient) > LARGE and dampings[0] < CLOSE ** (count - 1) * dampings[-1]
    between = range(1, count - 1, 2) if is_large else range(0)
    steps, guess = np.empty((count, len(gradient))), None
    for rung in sorted(set(range(count)) - set(between)):
        np.fill_diagonal(damped, hessian.diagonal() + dampings[rung])
        steps[rung] = guess = boxed_minimum(gradient, damped, low, high, guess)
    for rung in between:
        share = 1 / (1 + dampings[rung - 1] / dampings[rung])
        steps[rung] = steps[rung - 1] + share * (steps[rung + 1] - steps[rung - 1])
    return steps


def _solve(matrix: Floats, right: Floats) -> Floats:
    """By Cholesky's method, unless rounding has left the symmetric matrix indefinite."""
    if len(right):
        _, solution, failed = _lapack().dposv(matrix.T, right, lower=True)
        if not failed:
            return solution
    return np.asarray(np.linalg.solve(matrix, right), np.float64)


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
