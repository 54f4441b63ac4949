"""What the intervals assume, and where the fit shows that they should not be trusted."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.special import chdtri

from paramin.uncertainty.covariance import DISPERSIONS, Covariance, Dispersion
from paramin.uncertainty.intervals import combinations
from paramin.wording import listed

#: A dispersion differs from another if it does by this factor, and by more than chance.
_FACTOR, _CHANCE = 1.5, 0.001
#: Residuals run together if their correlation with the next is above this, and above chance.
_CORRELATED = 0.3
#: How many groups of undetermined parameters are told in full.
_GROUPS = 3
_listed = partial(listed, most=12)


def scale_note(source: Covariance, score: str | None) -> str:
    if source.common.is_estimated:
        return (
            "The variance of the data is estimated from the residuals, which are taken to be "
            "independent. The intervals hold only if the model and its fixed parameters are right."
        )
    meaning = "-2 log likelihood" if score == "deviance" else "a negative log likelihood"
    if score:
        return f"The score is taken to be {meaning}, as --score says."
    return (
        f"There are no residuals to estimate a variance from, so the score is taken to be {meaning}"
        ". If it is not, the intervals are wrong by a common factor: see --score."
    )


def caveats(source: Covariance, names: Sequence[str], score: str | None) -> Iterator[str]:
    yield from _undetermined(combinations(source), names)
    if held := [names[index] for index in np.flatnonzero(source.held).tolist()]:
        yield (
            f"on a bound, where curvature gives no interval: {_listed(held)}. "
            "The other errors from the curvature take these as known"
        )
    if walls := source.curvature.walls:
        yield (
            f"the fit lies against {_listed(walls)}, which has no curvature there and is left out. "
            "Part of an interval may lie beyond that wall"
        )
    elif source.gain > max(source.common.value, 1e-12):
        yield (
            f"this may not be the optimum: the curvature promises a score {source.gain:.3g} lower. "
            "Fit again from params.out"
        )
    yield from _weights(source, score)
    yield from _correlated_residuals(source)


def _undetermined(found: list[dict[int, float]], names: Sequence[str]) -> Iterator[str]:
    """Combinations that share a parameter are told together."""
    groups: list[set[int]] = []
    for members in map(set, found):
        joined = members.union(*(group for group in groups if group & members))
        groups = [*(group for group in groups if not group & members), joined]
    if alone := [names[index] for group in groups if len(group) == 1 for index in group]:
        yield f"the data do not determine {_listed(alone)}"
    several = sorted((group for group in groups if len(group) > 1), key=len, reverse=True)
    for group in several[:_GROUPS]:
        first, *others = (members for members in found if group & set(members))
        if others:
            open_ones = _listed(names[index] for index in sorted(group))
            yield f"the data leave {len(others) + 1} combinations of these open: {open_ones}"
        else:
            moves = _listed(f"{names[index]} by {change:.3g}" for index, change in first.items())
            yield f"the data leave a combination open: the score stays level on moving {moves}"
    if len(several) > _GROUPS:
        yield f"undetermined.csv has {len(several) - _GROUPS} more such groups of parameters"


def _weights(source: Covariance, score: str | None) -> Iterator[str]:
    measured = source.measured
    wanted = [DISPERSIONS[score]] if score else DISPERSIONS.values()
    if all(any(_differs(each, value) for each in measured.values()) for value in wanted):
        variances = _listed(f"{name} {each.value:.3g}" for name, each in measured.items())
        remedy = "" if score else "The curvature's errors allow for that. "
        yield (
            "the weights do not make the score a true likelihood: the variance of the weighted "
            f"residuals should be 1 throughout (or 0.5 for -log likelihood), and is: {variances}. "
            f"{remedy}`paramin reweight` estimates weights, and `paramin study bootstrap` "
            "gives intervals that need no likelihood"
        )


def _differs(found: Dispersion, value: float) -> bool:
    high, low = chdtri(found.freedom, [_CHANCE / 2, 1 - _CHANCE / 2]) / found.freedom
    return not min(low, 1 / _FACTOR) <= found.value / value <= max(high, _FACTOR)


def _correlated_residuals(source: Covariance) -> Iterator[str]:
    found = []
    for part in source.curvature.parts:
        own = part.residuals
        if part.component and part.component.name in source.measured and own is not None:
            correlation = own[1:] @ own[:-1] / (own @ own or 1.0)
            if correlation > max(_CORRELATED, 3 / np.sqrt(len(own))):
                found.append(f"{part.component.name} {correlation:.2f}")
    if found:
        yield (
            f"neighbouring residuals are correlated ({_listed(found)}), so the score is not a true "
            "likelihood and the intervals are likely too narrow. Compare `paramin study bootstrap`"
        )
