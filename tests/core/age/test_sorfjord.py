from math import exp, log

import numpy as np
import pytest

from paramin_core.errors import ModelError
from tests.support.age_models import SORFJORD, load, point_with, scores_at


def mean_alive(rate):
    return (1 - exp(-rate)) / rate


def test_the_first_quarter_follows_the_papers_equations(tmp_path):
    objective = load(tmp_path, SORFJORD)
    point = point_with(objective, {"initial.1": 80, "initial.2": 20, "F.2000": 0.4})

    def commercial(length):
        return exp(-0.015 * length) / (1 + exp(0.14 * (48 - length)))

    def research(length):
        return 100 / 0.5 * 1.4e-4 / (1 + exp(0.26 * (29.6 - length)))

    old_rate = 0.26 / 4 + 0.1 + research(62)
    predators = 20 * mean_alive(old_rate)
    m2 = 0.0121 / 4 * predators * 2.5 * exp(-0.5 * ((log(2.5 / 0.05) - 4.26) / 0.79) ** 2)
    young_rate = 0.26 / 4 + m2 + 0.1 * commercial(17) / commercial(62) + research(17)
    eaten = m2 * 80 * mean_alive(young_rate) / predators
    tagged = 10 * 0.9 * mean_alive(old_rate + 0.1 / 4)
    reported, found = 0.8 * 0.1 * tagged, research(62) * tagged
    assert scores_at(objective, point) == pytest.approx(
        {
            "catch": (3 - 0.1 * predators) ** 2,
            "survey": (3 - research(62) * predators) ** 2,
            "tag_catch": (1 - reported) ** 2 / reported,
            "tag_survey": (1 - found) ** 2 / found,
            "feeding": (0.5 - eaten) ** 2 / eaten,
        },
        rel=1e-4,
    )
    numbers = objective.model.at_age(point)[1]["number"]
    assert numbers[1] == pytest.approx([0, 80 * exp(-young_rate), 20 * exp(-old_rate)])


def test_without_deaths_fish_only_recruit_and_age(tmp_path):
    objective = load(tmp_path, SORFJORD)
    values = dict.fromkeys(("M1", "um2", "k", "F.2000", "F.2001"), 0)
    values |= {"initial.1": 80, "initial.2": 20, "recruits.2000": 7, "recruits.2001": 9}
    numbers = objective.model.at_age(point_with(objective, values))[1]["number"]
    assert numbers[[1, 2, 4, 7]].tolist() == [[0, 80, 20], [7, 80, 20], [0, 7, 100], [9, 7, 100]]


def test_a_score_does_not_depend_on_the_point_before(tmp_path):
    objective = load(tmp_path, SORFJORD)
    point = objective.parameters.values
    scores = objective.evaluate(np.array([point, point * np.nan, point * 2, point])).scores
    assert np.isinf(scores[1]).all()
    assert scores[0].tolist() == scores[3].tolist()


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("tags.csv", "7,", "8,", "tags.csv:2: no fish of batch 8"),
        ("releases.csv", "2000,1", "2000,2", "tags.csv:2: no fish of batch 7"),
        ("catch.csv", "2000,1", "2000,3", "catch.csv:2: expected 'effort' in this quarter"),
        ("catch.csv", "2000,1", "2000,5", "catch.csv:2: expected a whole 'quarter'"),
        ("catch.csv", "1,2\n", "1,3\n", "catch.csv:1: expected ages from 0 to 2"),
        ("sizes.csv", "4,1,17,0.1,0.05\n", "", "sizes.csv:1: there is no row for quarter 4, age 1"),
        ("model.toml", "feeding =", "feding =", "model.toml:14: .*did you mean 'feeding'"),
    ],
)
def test_a_mistake_is_refused_at_its_line(tmp_path, file, old, new, message):
    with pytest.raises(ModelError, match=message):
        load(tmp_path, SORFJORD, (file, old, new))
