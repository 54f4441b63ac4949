"""Reduces a batch of residuals to the gradient and curvature of a group of components."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from paramin.objective import Component, DifferenceSums, Evaluations, Floats, Span, weighted_totals
from paramin.optimisers.base import Indices
from paramin.optimisers.descent import Differences

#: The numbers in one block of the Jacobian: few enough to stay in the processor's cache.
BLOCK_SIZE = 2**16
LEAST_BLOCK = 512
#: If more than this share of the parameters affect a block, picking them out does not pay.
DENSE_SHARE = 0.8
#: A change in the remainder below this share of the score is rounding error.
ROUNDING = 1e-13


@dataclass
class Quadratic:
    """score = sum of weight * residual^2 + remainder. The Hessian is that of the sum, 2 J'WJ."""

    gradient: Floats
    hessian: Floats
    #: The remainder's share of `gradient`.
    remainder_gradient: Floats
    score: float = 0.0

    @classmethod
    def zero(cls, count: int) -> "Quadratic":
        return cls(np.zeros(count), np.zeros((count, count)), np.zeros(count))

    def plus(self, share: float, other: "Quadratic") -> "Quadratic":
        return Quadratic(
            self.gradient + share * other.gradient,
            self.hessian + share * other.hessian,
            self.remainder_gradient + share * other.remainder_gradient,
            self.score + share * other.score,
        )


def reduce(
    components: tuple[Component, ...],
    weights: Floats,
    results: Evaluations,
    differences: Differences,
    sums: DifferenceSums | None = None,
) -> Quadratic:
    """The model of the components under `weights`. Only a block of the Jacobian ever exists."""
    ahead, behind = differences.ahead, differences.behind
    residuals, spans = np.empty((len(results.scores), 0)), []
    if results.residuals is not None:
        residuals, spans = results.residuals, _spans(components, weights)
    products, slopes, offsets = (sums or difference_sums)(residuals, spans, ahead, behind)
    squares = products.diagonal() + 2 * (slopes + offsets)
    totals = weighted_totals(results.scores, weights)
    if not (np.isfinite(products).all() and np.isfinite(squares).all()):
        # The residuals are of no use, so the whole score is the remainder.
        products[:] = slopes[:] = squares[:] = 0
    remainder = totals[ahead] - totals[behind] - squares
    size = weighted_totals(np.abs(results.scores[:1]), np.abs(weights))[0]
    if products.any():
        remainder[np.abs(remainder) <= ROUNDING * (size + np.abs(squares))] = 0
    steps = differences.spans
    return Quadratic(
        gradient=(2 * slopes + remainder) / steps,
        hessian=2 * products / steps / steps[:, None],
        remainder_gradient=remainder / steps,
        score=float(totals[0]),
    )


def difference_sums(
    residuals: Floats, spans: Sequence[Span], ahead: Indices, behind: Indices
) -> tuple[Floats, Floats, Floats]:
    """See `DifferenceSums`. Each row `ahead` is the parameter's own, or else the first."""
    count, blocks = len(ahead), list(_blocks(residuals, spans))
    failed, central = (ahead == 0).nonzero()[0], behind.nonzero()[0]
    products, slopes, offsets = np.zeros(count * count), np.zeros(count), np.zeros(count)
    room = np.empty(count * max((block.shape[1] for _, block in blocks), default=0))
    for weight, block in blocks:
        changes = room[: count * block.shape[1]].reshape(count, -1)
        with np.errstate():  # It also restores the size of NumPy's buffers.
            np.setbufsize(LEAST_BLOCK // 2)  # Rows shorter than that would first be copied.
            np.subtract(block[1 : count + 1], block[0], out=changes)
        if len(failed):
            changes[failed] = 0
        if len(central):
            back = block[behind[central]] - block[0]
            changes[central] -= back
            offsets[central] += weight * np.einsum("ij,ij->i", changes[central], back)
        # Most parameters of a model in time cannot affect a given stretch of its data.
        live = np.bitwise_or.reduce(changes.view(np.int64), axis=1).nonzero()[0]
        if len(live) > DENSE_SHARE * count:
            slopes += weight * (changes @ block[0])
            products += weight * (changes @ changes.T).ravel()
        else:
            changes = changes.take(live, axis=0)
            slopes[live] += weight * (changes @ block[0])
            cells = np.add.outer(live * count, live).ravel()
            np.add.at(products, cells, weight * (changes @ changes.T).ravel())
    return products.reshape(count, count), slopes, offsets


def _spans(components: tuple[Component, ...], weights: Floats) -> list[Span]:
    """The columns of each component that has a positive weight."""
    edges = pairwise(accumulate((component.residual_count for component in components), initial=0))
    return [
        (first, end, weight)
        for (first, end), weight in zip(edges, weights.tolist(), strict=True)
        if weight > 0
    ]


def _blocks(residuals: Floats, spans: Sequence[Span]) -> Iterator[tuple[float, Floats]]:
    size = max(BLOCK_SIZE // len(residuals), LEAST_BLOCK)
    for first, end, weight in spans:
        parts = -(-(end - first) // size)
        edges = [first + (end - first) * part // parts for part in range(parts)]
        yield from ((weight, residuals[:, a:b]) for a, b in pairwise([*edges, end]))
