import numpy as np

from paramin.bench.search import evaluations_to_score, rounds_to_score, trace_search
from paramin.objective import Component, Evaluations, Parameters
from tests.paramin.optimisers.driving import plan_of


class Bowl:
    """2 * sum((x - 1)^2) with one of ten parameters fixed at 2, so its least value is 2."""

    components = (Component("bowl", weight=2.0, residual_count=10),)
    parameters = Parameters(
        tuple("abcdefghij"),
        np.full(10, 2.0),
        np.full(10, -5.0),
        np.full(10, 5.0),
        np.arange(10) > 0,
    )

    def __init__(self):
        self.batch_sizes = []

    def prepare(self):
        pass

    def evaluate(self, points, *, residuals=False):
        self.batch_sizes.append(len(points))
        return Evaluations(((points - 1) ** 2).sum(axis=1)[:, None], points - 1)


def test_counts_every_evaluation_up_to_the_target():
    bowl = Bowl()
    counts = evaluations_to_score(bowl, plan_of("hooke"), 2.01, width=4, budget=900, seeds=[7])
    assert counts == {7: sum(bowl.batch_sizes)}


def test_a_jacobian_counts_as_the_rounds_that_it_fills():
    bowl = Bowl()
    rounds = rounds_to_score(bowl, plan_of("lm"), 2.01, budget=900, widths=[4])
    assert bowl.batch_sizes[0] == 12
    assert rounds == {4: sum(bowl.batch_sizes) // 4}


def test_a_score_below_the_minimum_is_never_reached_and_the_budget_is_kept():
    bowl = Bowl()
    trace = trace_search(bowl, plan_of("lm"), seed=1, width=4, budget=21, target=1.9)
    assert trace.first_at(1.9) is None
    assert trace.end.evaluations == sum(bowl.batch_sizes) == 21
    assert rounds_to_score(bowl, plan_of("lm"), 1.9, budget=500, widths=[4]) == {4: None}
