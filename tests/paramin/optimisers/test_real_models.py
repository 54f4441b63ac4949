import pytest

from paramin.bench.search import evaluations_to_score
from paramin.fisheries.gadget_objective import load_gadget_objective
from paramin.optimisers.plan import default_plan, default_width


@pytest.mark.parametrize(
    ("name", "target", "budget"),
    [("cod", 35_023, 10_000), ("anchovy", 10_900, 60_000), ("haddock", 0.851, 10_000)],
)
def test_the_default_search_reaches_the_best_known_score_from_cold(shared, name, target, budget):
    """In four seeds of five, since which of anchovy's optima a descent finds is partly luck."""
    folder = shared / "models" / name
    model = load_gadget_objective(folder, folder / "params.start", None, 1)
    width = default_width(1, int(model.parameters.free.sum()))
    counts = evaluations_to_score(
        model, default_plan(), target, width=width, budget=budget, seeds=range(1, 6)
    )
    assert sum(count is not None for count in counts.values()) >= 4, counts
