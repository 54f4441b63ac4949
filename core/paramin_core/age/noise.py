"""Observations drawn anew: from a stated error model, or from a fit's own residuals."""

from dataclasses import replace

import numpy as np

from paramin_core.age.data import PENALTY, DataSet
from paramin_core.age.scores import Likelihood
from paramin_core.native.table import Floats


def simulated(
    data: DataSet, expected: Floats, sigma: float, random: np.random.Generator
) -> DataSet:
    """Indices have their own sigma and samples their own size; `sigma` is for other data."""
    if data.kind == PENALTY:
        return data
    if data.likelihood == Likelihood.ROBUST_NORMAL:
        # A Dirichlet draw has a multinomial's variance, and takes any effective sample size.
        return _as_shares(data, random.gamma(expected * np.maximum(data.precision - 1, 1)))
    normal = random.standard_normal(len(expected))
    if data.likelihood == Likelihood.LOGNORMAL:
        return replace(data, observed=expected * np.exp(data.precision * normal))
    return replace(data, observed=expected * np.exp(sigma * normal - sigma**2 / 2))


def resampled(data: DataSet, expected: Floats, random: np.random.Generator) -> DataSet:
    """A wild bootstrap: each sample keeps its residuals, or has their signs changed."""
    if data.kind == PENALTY:
        return data
    date = data.labels["year"] * 4 + data.labels.get("step", 0)
    dates, sample = np.unique(date, return_inverse=True)
    is_flipped = (random.random(len(dates)) < 0.5)[sample]
    if data.likelihood == Likelihood.LOGNORMAL:
        mirrored = expected**2 / data.observed
    else:
        mirrored = np.maximum(2 * expected - data.observed, 0)
    observed = np.where(is_flipped, mirrored, data.observed)
    if data.likelihood == Likelihood.ROBUST_NORMAL:
        return _as_shares(data, observed)
    return replace(data, observed=observed)


def _as_shares(data: DataSet, amounts: Floats) -> DataSet:
    sample = np.unique(data.labels["year"], return_inverse=True)[1]
    return replace(data, observed=amounts / np.bincount(sample, amounts)[sample])
