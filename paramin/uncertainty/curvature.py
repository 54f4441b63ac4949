"""The curvature of each component at the fitted point, as a root: curvature = root' root.

Squares give the Gauss-Newton matrix of their residuals. Whatever else moves in the score gives
half its Hessian. Roots keep the digits that forming the matrix would lose.
"""

from dataclasses import dataclass

import numpy as np

from paramin.errors import RunError
from paramin.objective import Component, Floats, Objective
from paramin.parallel.evaluator import Evaluator
from paramin.studies.setup import Setup
from paramin.uncertainty.differences import STEP, Centre, Mask, hessian, slopes

#: A penalty is a wall if its slopes on the two sides of the point differ by this share.
_KINKED = 0.1
#: What a score has beyond its squares is a constant if it moves by less than this share of it.
_ROUNDING = 1e-11
#: Relative to a unit diagonal, the least eigenvalue that second differences can tell from zero.
_LEAST_EIGENVALUE = 1e-6
_DOWNWARDS = 1e-3


@dataclass(frozen=True)
class Part:
    """One term of the curvature, weights included."""

    root: Floats
    #: None for the sum of all that is not a square.
    component: Component | None = None
    residuals: Floats | None = None
    #: Of the residuals, [residual, parameter].
    slopes: Floats | None = None


@dataclass(frozen=True)
class Curvature:
    parts: list[Part]
    #: Half the gradient of the score.
    gradient: Floats
    #: A root of the same kind, of the change in the slopes when the steps are doubled.
    error: Floats
    #: Penalties that begin at the point, and so have no curvature there. They are left out.
    walls: list[str]


class _Terms:
    """Splits the weighted score into residuals, and the rest of each component."""

    def __init__(self, evaluator: Evaluator, objective: Objective, setup: Setup) -> None:
        self.evaluator, self.objective, self.setup = evaluator, objective, setup
        self.used = np.flatnonzero(setup.weights)
        counts = [component.residual_count for component in setup.components]
        ends = np.cumsum([0, *counts])
        self.rows = [slice(ends[i], ends[i + 1]) for i in self.used]
        self.factors = np.repeat(np.sqrt(abs(setup.weights)), counts)

    def __call__(self, values: Floats) -> Floats:
        """Each row has the residuals, and then the rest of each component that counts."""
        points = self.setup.parameters.points(values)
        found = self.evaluator.evaluate(self.objective, points, residuals=True)
        assert found.residuals is not None
        scores = found.scores[:, self.used] * self.setup.weights[self.used]
        if failed := np.flatnonzero(~np.isfinite(scores).all(axis=1)).tolist():
            raise RunError(self._failure(points[failed[0]]))
        residuals = np.where(self.factors > 0, found.residuals, 0.0) * self.factors
        squares = np.transpose([np.sum(residuals[:, own] ** 2, axis=1) for own in self.rows])
        return np.hstack([residuals, scores - squares])

    def _failure(self, point: Floats) -> str:
        given = self.setup.parameters
        moved = ", ".join(given.names[i] for i in np.flatnonzero(point != given.values)[:3])
        return (
            f"the score is not finite right beside the fitted point, when {moved or 'nothing'} "
            "moves, so it has no curvature. Narrow the bounds, or use `paramin study bootstrap`"
        )


def measure(evaluator: Evaluator, objective: Objective, setup: Setup, centre: Centre) -> Curvature:
    terms = _Terms(evaluator, objective, setup)
    here, width = terms(centre.values[np.newaxis])[0], len(terms.factors)
    first, kinks = slopes(terms, centre)
    errors = slopes(terms, centre, 2 * STEP)[0] - first
    parts, walls, moving = [], [], []
    gradient, error_roots = np.zeros(len(centre.values)), [np.zeros((1, len(centre.values)))]
    for column, (index, own) in enumerate(zip(terms.used, terms.rows, strict=True), width):
        component, residuals = setup.components[index], here[own]
        if component.is_penalty and _is_kinked(first[:, own], kinks[:, own], centre):
            walls.append(component.name)
            continue
        if component.residual_count:
            parts.append(Part(condensed(first[:, own].T), component, residuals, first[:, own].T))
            error_roots.append(condensed(errors[:, own].T))
            gradient += first[:, own] @ residuals
        moved = (abs(first[:, column]) + abs(kinks[:, column])) * STEP * centre.sizes
        is_plain = not (component.residual_count or component.is_penalty)
        if is_plain or moved.max() > _ROUNDING * (abs(here[column]) + residuals @ residuals):
            moving.append(column)
            gradient += first[:, column] / 2
    if moving:
        matrix = hessian(lambda values: terms(values)[:, moving].sum(axis=1), centre)
        parts.append(Part(_root(matrix / 2, centre.on_bound)))
    return Curvature(parts, gradient, np.vstack(error_roots), walls)


def condensed(rows: Floats) -> Floats:
    """A root of rows' rows, with no more rows than columns."""
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _is_kinked(first: Floats, kinks: Floats, centre: Centre) -> bool:
    sizes = centre.sizes[:, np.newaxis]
    return bool(np.linalg.norm(kinks * sizes) > _KINKED * np.linalg.norm(first * sizes))


def _root(matrix: Floats, on_bound: Mask) -> Floats:
    """Directions in which the matrix is flat, or bends downwards, get no curvature."""
    scale = np.sqrt(abs(np.diag(matrix)))
    inverse = np.divide(1.0, scale, out=np.zeros(len(scale)), where=scale > 0)
    unit = matrix * np.outer(inverse, inverse)
    if np.linalg.eigvalsh(unit)[0] < -_DOWNWARDS:
        # A minimum may bend downwards across a bound, which says nothing of the other parameters.
        unit = np.where(on_bound | on_bound[:, np.newaxis], np.eye(len(unit)), unit)
    values, vectors = np.linalg.eigh(unit)
    return np.sqrt(np.where(values > _LEAST_EIGENVALUE, values, 0.0))[:, None] * vectors.T * scale
