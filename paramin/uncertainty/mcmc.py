"""Samples exp(-score / (2 dispersion)) within the bounds, with emcee's ensemble of walkers."""

import importlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from paramin.errors import InputError
from paramin.objective import Floats
from paramin.studies.findings import Table, table
from paramin.uncertainty.covariance import Covariance
from paramin.uncertainty.differences import Function
from paramin.uncertainty.intervals import Intervals, undetermined

#: At most this many steps of the chain are kept in memory, and this many draws in the table.
_KEPT_STEPS, _KEPT_DRAWS = 2000, 1000
#: emcee's advice: a chain should be this many autocorrelation times long.
_LONG_ENOUGH = 50


def require_emcee() -> ModuleType:
    try:
        return importlib.import_module("emcee")
    except ImportError:
        raise InputError("--mcmc needs emcee: pip install 'paramin[mcmc]'") from None


@dataclass(frozen=True)
class Chain:
    #: [draw, free parameter], from the second half of the steps.
    draws: Floats
    #: A random choice of them, for what is slow to compute.
    chosen: Floats
    level: float
    steps: int
    walkers: int
    acceptance: float
    #: In steps, for the slowest parameter.
    autocorrelation: float

    def parameters(self) -> Intervals:
        return self._intervals(self.draws)

    def covariance(self) -> Floats:
        return np.atleast_2d(np.cov(self.draws.T))

    def derived(self, function: Function, estimates: Floats) -> Intervals:
        return self._intervals(function(self.chosen))

    def table(self, names: Sequence[str]) -> Table:
        return table(
            "sample parameter value",
            (
                (number, name, value)
                for number, draw in enumerate(self.chosen, 1)
                for name, value in zip(names, draw, strict=True)
            ),
        )

    def note(self) -> str:
        return (
            f"{self.level * 100:g}% intervals from MCMC with flat priors within the bounds: the "
            f"second half of {self.steps:,} steps of {self.walkers} walkers, which accepted "
            f"{self.acceptance:.0%} of their moves. One variance is used for all components."
        )

    def caveats(self) -> Iterator[str]:
        if not self.steps / 2 >= _LONG_ENOUGH * self.autocorrelation:
            yield (
                f"the chain is too short to trust: its kept half should be {_LONG_ENOUGH} times "
                f"its autocorrelation time, which is at least {self.autocorrelation:,.1f} steps"
            )

    def _intervals(self, draws: Floats) -> Intervals:
        ends = np.quantile(draws, [(1 - self.level) / 2, (1 + self.level) / 2], axis=0)
        return Intervals(draws.std(axis=0, ddof=1), *ends)


def sample(
    totals: Callable[[Floats], Floats], source: Covariance, steps: int, level: float, seed: int
) -> Chain:
    """Half the walkers move at once, and `totals` scores them as one batch."""
    emcee, centre, random = require_emcee(), source.centre, np.random.default_rng(seed)
    if not source.common.value > 0:
        raise InputError("the fit is exact, so there is no variance to sample with: give --score")

    def log_density(values: Floats) -> Floats:
        inside = ((centre.lower <= values) & (values <= centre.upper)).all(axis=1)
        found = np.full(len(values), -np.inf)
        if inside.any():
            found[inside] = -totals(values[inside]) / (2 * source.common.value)
        return found

    size = len(centre.values)
    walkers, thin = max(32, 4 * size), -(-steps // _KEPT_STEPS)
    sampler = emcee.EnsembleSampler(
        walkers, size, log_density, moves=emcee.moves.DEMove(), vectorize=True
    )
    generator = np.random.RandomState(random.integers(2**32)).get_state()
    start = emcee.State(_start(source, walkers, random), random_state=generator)
    with np.errstate(invalid="ignore"):
        sampler.run_mcmc(start, steps // thin, thin_by=thin, skip_initial_state_check=True)
        chain = sampler.get_chain(discard=steps // thin // 2)
        times = np.nan_to_num(emcee.autocorr.integrated_time(chain, tol=0) * thin, nan=steps)
    draws = chain.reshape(-1, size)
    chosen = random.permutation(draws)[:_KEPT_DRAWS]
    accepted, slowest = sampler.acceptance_fraction.mean(), max(times.max(), 1.0)
    return Chain(draws, chosen, level, steps // thin * thin, walkers, accepted, slowest)


def _start(source: Covariance, walkers: int, random: np.random.Generator) -> Floats:
    """Scattered as the curvature suggests, and a little in the directions where it is silent."""
    centre, known = source.centre, ~(undetermined(source) | source.held)
    matrix = source.matrix * np.outer(known, known)
    sd = np.where(np.diag(matrix) > 0, np.sqrt(np.diag(matrix)), 1.0)
    unit = random.multivariate_normal(0 * sd, matrix / np.outer(sd, sd), walkers, method="eigh")
    moves = unit * sd + 1e-3 * np.where(known, sd, centre.sizes) * random.normal(size=unit.shape)
    points = centre.values + moves
    # A walker beyond a bound is mirrored in it.
    return np.clip(
        2 * np.clip(points, centre.lower, centre.upper) - points, centre.lower, centre.upper
    )
