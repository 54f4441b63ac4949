import re

import pytest

from paramin_core.gadget.read import read_model
from paramin_core.model import Model
from tests.core.reference import points_and_scores


def assert_gadgets_scores(folder, spec):
    points, expected = zip(*points_and_scores(folder, spec), strict=True)
    assert len(points) >= 3
    for scores, wanted in zip(Model(spec).evaluate(points), expected, strict=True):
        assert scores == pytest.approx(wanted, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("name", ["cod", "anchovy", "haddock"])
def test_a_real_model_has_gadgets_scores(shared, name):
    folder = shared / "models" / name
    assert_gadgets_scores(folder, read_model(folder))


def test_prey_and_growth_grids_that_start_below_a_stock_change_no_score(shared):
    folder = shared / "models/cod"
    files = dict(read_model(folder).files)
    published = {name: re.sub(rb"len2(imm|mat)\.agg", b"len2.agg", x) for name, x in files.items()}
    published["Aggfiles/len2.agg"] = (folder / "Aggfiles/len2.agg").read_bytes()
    spec = read_model(folder, saved=published)
    assert any(stock.prey.grid.minimum < stock.grid.minimum for stock in spec.stocks)
    assert_gadgets_scores(folder, spec)
