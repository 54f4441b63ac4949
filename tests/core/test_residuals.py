"""Gauss-Newton sees a score through its residuals, so their squares must follow it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from paramin_core.model import Model
from tests.core.synthetic import generate

SQUARES = [
    "catchdistribution sumofsquares",
    "catchdistribution stratified",
    "catchdistribution pearson",
    "catchdistribution log",
    "stockdistribution sumofsquares",
    "surveydistribution pearson",
    "surveydistribution log",
    "catchstatistics lengthcalcstddev",
    "catchstatistics lengthgivenstddev",
    "catchstatistics weightnostddev",
    "catchstatistics weightgivenstddevlen",
    "stomachcontent scsimple",
    "stomachcontent scamounts",
    "stomachcontent scratios",
    "catchinkilos",
    "surveyindices",
    "migrationproportion",
    "understocking",
]
DEVIANCES = [
    "catchdistribution multinomial",
    "catchdistribution gamma",
    "catchdistribution mvn",
    "catchdistribution mvlogistic",
    "stockdistribution multinomial",
    "surveydistribution multinomial",
    "surveydistribution gamma",
    "stomachcontent scnumbers",
    "recaptures poisson",
]


def kind_of(component):
    default = "poisson" if component.type == "recaptures" else ""
    return f"{component.type} {getattr(component, 'function', default)}".strip()


def unfloored(component):
    """Shares that are raised to a floor no longer add up to 1, which deviances take for granted."""
    is_floored = component.type != "surveydistribution" and kind_of(component).endswith(
        ("multinomial", "scnumbers")
    )
    return replace(component, epsilon=1e12) if is_floored else component


def is_all_residuals(component, parts, scores):
    if kind_of(component).endswith("gamma"):  # it has no deviance where nothing was observed
        return all(part.observed.all() for part in parts)
    if component.type == "surveyindices" and component.regression.weighted:
        # A weighted fit that Gadget gives up on is charged the score of another series.
        fit = component.regression
        return not fit.log and (fit.slope, fit.intercept) != (None, None)
    # What cannot happen has a fixed price.
    return component.type not in ("recaptures", "surveydistribution") or scores.max() < 1e10


@pytest.fixture(scope="module")
def found():
    """By kind: the scores at two points that are close, and the sums of squared residuals."""
    found = defaultdict(list)
    for seed in range(60):
        draft = generate(seed)
        spec = draft.spec()
        model = Model(replace(spec, components=tuple(map(unfloored, spec.components))))
        here, there = draft.point(spec, 1), draft.point(spec, 2)
        scores, rows = model.evaluate_with_residuals([here, here + 1e-5 * (there - here)])
        ends = np.cumsum([facts.residual_count for facts in model.facts])
        for x, parts, score, own in zip(
            spec.components, model.tables.parts, scores.T, np.hsplit(rows, ends[:-1]), strict=True
        ):
            if np.isfinite(score).all() and is_all_residuals(x, parts, score):
                found[kind_of(x)].append((seed, score, (own**2).sum(axis=1)))
    return found


@pytest.mark.parametrize("kind", SQUARES)
def test_squared_residuals_add_up_to_a_sum_of_squares(found, kind):
    assert any(scores.all() for _, scores, _ in found[kind])
    for seed, scores, squares in found[kind]:
        assert squares == pytest.approx(scores, rel=1e-10), seed


@pytest.mark.parametrize("kind", DEVIANCES)
def test_squared_residuals_change_as_the_other_scores_do(found, kind):
    assert any(np.ptp(scores) > 1e-8 * abs(scores[0]) for _, scores, _ in found[kind])
    for seed, scores, squares in found[kind]:
        rounding = 1e-12 * max(abs(scores[0]), squares[0], 1)
        assert np.diff(squares) == pytest.approx(np.diff(scores), rel=1e-6, abs=rounding), seed
