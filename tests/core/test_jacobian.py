import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from paramin_core.jacobian import difference_sums


@given(st.integers(1, 14), st.integers(0, 900), st.integers(0, 900))
@example(5, 384, 385)
def test_the_sums_are_those_of_the_whole_jacobian(count, first_length, second_length):
    """Some parameters have no effect on the earlier residuals, as in a model through time."""
    random, columns = np.random.default_rng(count), first_length + 3 + second_length
    residuals = np.tile(random.normal(size=columns), (2 * count + 1, 1))
    for row in residuals[1:]:
        start = random.integers(columns + 1)
        row[start:] += random.normal(size=columns - start)
    residuals[:, first_length : first_length + 3] = np.nan  # of a component without weight
    ahead = np.arange(1, count + 1) * (random.random(count) < 0.9)
    behind = np.arange(count + 1, 2 * count + 1) * (random.random(count) < 0.5)
    spans = [(0, first_length, 2.0), (first_length + 3, columns, 0.5)]

    found = difference_sums(residuals, spans, ahead, behind)
    kept = np.delete(residuals, range(first_length, first_length + 3), axis=1)
    changes = kept[ahead] - kept[behind]
    weighted = changes * np.repeat([2.0, 0.5], [first_length, second_length])
    offsets = (weighted * (kept[behind] - kept[0])).sum(axis=1)
    for got, expected in zip(
        found, (weighted @ changes.T, weighted @ kept[0], offsets), strict=True
    ):
        np.testing.assert_allclose(got, expected, atol=1e-10)


def test_a_residual_that_is_not_a_number_is_not_taken_for_no_change():
    residuals = np.array([[1.0, 2.0], [1.0, np.nan]])
    products, _, _ = difference_sums(residuals, [(0, 2, 1.0)], np.array([1]), np.array([0]))
    assert np.isnan(products).all()
