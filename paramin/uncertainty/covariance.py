"""From curvature to standard errors.

With H the sum of the parts' curvatures H_c, the covariance is H^-1 (sum of d_c H_c) H^-1. The
dispersion d_c is the variance of a component's weighted residuals: 1 if the score is -2 log
likelihood, and 1/2 if it is -log likelihood. Estimating it for each component keeps the errors
right when the weights are not.
"""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from paramin.objective import Floats
from paramin.uncertainty.curvature import Curvature, Part, condensed
from paramin.uncertainty.differences import Centre, Mask

#: The dispersion of a score that is known to be a likelihood.
DISPERSIONS = {"nll": 0.5, "deviance": 1.0}

#: With columns of length 1, a singular value is zero below this, or below a few times its error.
_SINGULAR, _ERRORS = 1e-7, 3.0
#: A quantity is undetermined if more than this share of its gradient lies along flat directions.
_LEAK = 1e-3
#: A component needs this many degrees of freedom for a dispersion of its own.
_LEAST_FREEDOM = 2.0
#: The least share of a residual's variance that the fit is taken to have left in it.
_LEAST_LEFT = 0.05
#: Stands for the degrees of freedom of a dispersion that is known.
_KNOWN = 1e12


@dataclass(frozen=True)
class Dispersion:
    value: float
    freedom: float = _KNOWN

    @property
    def is_estimated(self) -> bool:
        return self.freedom < _KNOWN


@dataclass(frozen=True)
class Directions:
    """Splits the parameters' space into what the score bends along, and what it does not."""

    #: Parameters that the score does not answer to at all.
    inert: Mask
    #: Each parameter's unit: the change that alone would raise the score by 1. 0 if it is left out.
    units: Floats
    #: Orthonormal rows, in those units.
    flat: Floats
    #: [parameter, direction]: inverse inverse' is the pseudo-inverse of the curvature.
    inverse: Floats

    @classmethod
    def of(cls, curvature: Curvature, held: Mask) -> "Directions":
        root = np.vstack([np.zeros((len(held), len(held))), *(p.root for p in curvature.parts)])
        lengths = np.linalg.norm(root, axis=0)
        inert = lengths <= _ERRORS * np.linalg.norm(curvature.error, axis=0)
        kept = ~inert & ~held
        units = np.divide(1.0, lengths, out=np.zeros(len(held)), where=kept)
        _, values, own = np.linalg.svd((root * units)[:, kept], full_matrices=False)
        vectors = np.zeros((len(values), len(held)))
        vectors[:, kept] = own
        errors = np.linalg.norm(curvature.error * units @ vectors.T, axis=0)
        bent = values > np.maximum(_SINGULAR, _ERRORS * errors)
        return cls(inert, units, vectors[~bent], (vectors[bent] * units).T / values[bent])

    def leave_open(self, gradients: Floats, sizes: Floats) -> Mask:
        """Whether each quantity, a row of `gradients`, moves where the score does not."""
        scaled, natural = gradients * self.units, gradients * sizes
        length = np.linalg.norm
        along_flat = length(scaled @ self.flat.T, axis=1) > _LEAK * length(scaled, axis=1)
        return along_flat | (length(natural * self.inert, axis=1) > _LEAK * length(natural, axis=1))


class Covariance:
    """Of the free parameters. `score` is a key of DISPERSIONS, or None to go by the residuals.

    The components named in `uneven` are not taken to have one variance for all their residuals.
    """

    def __init__(
        self,
        curvature: Curvature,
        centre: Centre,
        score: str | None = None,
        uneven: Container[str] = (),
    ) -> None:
        self.curvature, self.centre, on_bound = curvature, centre, centre.on_bound
        # A flat valley often ends at a bound. Holding that end would make the rest look determined.
        self.directions = Directions.of(curvature, np.zeros_like(on_bound))
        self.is_flat = self.directions.leave_open(np.eye(len(on_bound)), centre.sizes)
        self.held = on_bound & ~self.is_flat
        self._inverse = Directions.of(curvature, self.held).inverse
        parts = curvature.parts
        whitened = [part.root @ self._inverse for part in parts]
        own = [_dispersion(part, np.sum(w * w)) for part, w in zip(parts, whitened, strict=True)]
        #: What the residuals of each data set say, whatever `score` claims.
        self.measured = {
            part.component.name: found
            for part, found in zip(parts, own, strict=True)
            if part.component and found and found.freedom >= _LEAST_FREEDOM
        }
        self.common = Dispersion(DISPERSIONS[score]) if score else _pooled(own)
        #: Each part's share of the covariance is factor factor'.
        self._factors = []
        for part, white in zip(parts, whitened, strict=True):
            name = part.component.name if part.component and not score else ""
            used = self.measured.get(name, self.common)
            is_uneven = name in uneven and name in self.measured
            root = _own_variances(part, self._inverse) if is_uneven else white * np.sqrt(used.value)
            self._factors.append((self._inverse @ root.T, used.freedom))

    @property
    def matrix(self) -> Floats:
        size = len(self.held)
        return sum((factor @ factor.T for factor, _ in self._factors), np.zeros((size, size)))

    @property
    def gain(self) -> float:
        """How much lower the score should be one Newton step away."""
        return float(np.sum((self.curvature.gradient @ self._inverse) ** 2))

    def errors(self, gradients: Floats, level: float) -> tuple[Floats, Floats]:
        """Each quantity's standard error, NaN if undetermined, and half its interval's width.

        The multiplier is Student's t, with the degrees of freedom of Satterthwaite (1946).
        """
        variance, doubt = np.zeros((2, len(gradients)))
        for factor, freedom in self._factors:
            share = np.sum((gradients @ factor) ** 2, axis=1)
            variance, doubt = variance + share, doubt + share**2 / freedom
        degrees = np.divide(variance**2, doubt, out=np.ones(len(doubt)), where=doubt > 0)
        is_open = self.directions.leave_open(gradients, self.centre.sizes)
        errors = np.where(is_open, np.nan, np.sqrt(variance))
        return errors, errors * stdtrit(degrees, (1 + level) / 2)


def _own_variances(part: Part, inverse: Floats) -> Floats:
    """Each residual stands for its own variance: HC2 of MacKinnon and White (1985)."""
    assert part.slopes is not None and part.residuals is not None
    white = part.slopes @ inverse
    left = np.maximum(1 - np.sum(white * white, axis=1), _LEAST_LEFT)
    return condensed(white * (part.residuals / np.sqrt(left))[:, np.newaxis])


def _dispersion(part: Part, leverage: float) -> Dispersion | None:
    component, residuals = part.component, part.residuals
    if component is None or residuals is None or component.is_penalty:
        return None
    count = min(component.observations or len(residuals), len(residuals))
    freedom = count - component.inner_parameters - leverage
    return Dispersion(float(residuals @ residuals) / freedom, freedom) if freedom > 0.5 else None


def _pooled(dispersions: list[Dispersion | None]) -> Dispersion:
    """Without residuals to spare, the score is taken for a negative log likelihood."""
    found = [each for each in dispersions if each]
    if not found:
        return Dispersion(DISPERSIONS["nll"])
    freedom = sum(each.freedom for each in found)
    return Dispersion(sum(each.value * each.freedom for each in found) / freedom, freedom)
