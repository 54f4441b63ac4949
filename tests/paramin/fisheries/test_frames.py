import pytest

from paramin.fisheries import frames
from paramin.fisheries.frames import Frames
from tests.support.steady_gadget import steady_gadget


@pytest.fixture
def simulations(monkeypatch):
    """What each simulation was asked for."""
    asked, simulate = [], frames.simulate

    def noted(model, point, tables, with_fits):
        asked.append((tables, with_fits))
        return simulate(model, point, tables, with_fits=with_fits)

    monkeypatch.setattr(frames, "simulate", noted)
    return asked


def test_only_the_tables_that_are_asked_for_are_made(tmp_path, simulations):
    objective = steady_gadget(tmp_path, 2004)
    tables = Frames(objective, objective.parameters.values)
    for name in ("parameters", "yearly", "yearly", "fitted", "step_scores", "yearly"):
        tables[name]
    assert simulations == [(["yearly"], False), (["yearly"], True)]


def test_expected_tables_share_one_simulation(tmp_path, simulations):
    objective = steady_gadget(tmp_path, 2004)
    tables = Frames(objective, objective.parameters.values, ["at_age", "yearly"])
    assert tables["at_age"].query("step == 1").number.sum() == pytest.approx(
        tables["yearly"].number.sum()
    )
    assert simulations == [(["yearly", "at_age"], False)]
