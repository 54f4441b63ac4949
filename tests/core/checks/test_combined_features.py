"""Gadget's bugs that show only when features meet, and a model too large to run."""

import pytest

from paramin_core.checks.review import review
from tests.core.checks.test_static import ADULT, YOUNG, added_by
from tests.core.gadget.sample import FILES, write
from tests.core.test_size import long_jumps

TAG_YOUNG = ("tags", "stock adult", "stock young")
SECOND_EXPERIMENT = [
    ("tags", FILES["tags"] + FILES["tags"].replace("red", "blue").replace("adult", "young")),
    ("releases", FILES["releases"] + "blue 2001 1 32 10\n"),
]
FINER_ADULT = [
    (ADULT, "dl 5", "dl 2.5"),
    ("likelihood", FILES["likelihood"].split("[component]\nname catch")[0]),
    ("printers", FILES["printers"].split("[component]\ntype likelihood")[0]),
    (ADULT, "preylengths len.agg", "preylengths fine.agg"),
    ("fine.agg", "\n".join(f"l{i} {10 + 2.5 * i} {12.5 + 2.5 * i}" for i in range(16))),
]


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        (
            [
                (
                    "fleets",
                    "totalfleet trawl\nlivesonareas 1 2",
                    "numberfleet trawl\nlivesonareas 2 1",
                )
            ],
            "weighs a numberfleet's catch",
        ),
        ([TAG_YOUNG, (ADULT, "areas 1 2", "areas 2 1")], "loses the tags that change stock"),
        (
            [
                TAG_YOUNG,
                (ADULT, "areas 1 2", "areas 2 1"),
                (YOUNG, "areas 1 2", "areas 1"),
                ("ratios", "1 2 0.25", ""),
            ],
            "crashes when tags pass between them",
        ),
        ([TAG_YOUNG, *FINER_ADULT], "tags on the finer grid of 'adult'"),
        (SECOND_EXPERIMENT, "may stop when these tags reach 'adult'"),
        (
            [("likelihood", "understocking", "understocking\npredatornames trawl nets")],
            "on the areas without 'nets'",
        ),
        (
            [
                (
                    "likelihood",
                    "predatorlengths\nlenaggfile hunter.agg",
                    "predatorages\nageaggfile ages.agg",
                )
            ],
            "takes an age of 'hunter' for a length group",
        ),
        (
            [
                (
                    "likelihood",
                    "lengthnostddev\nareaaggfile north.agg",
                    "weightnostddevlen\nareaaggfile north.agg\nlenaggfile coarse.agg",
                )
            ],
            "prey length groups that have no label",
        ),
    ],
)
def test_a_bug_that_needs_two_features_is_reported(edits, expected):
    assert expected in added_by(*edits)


def test_tags_that_pass_between_stocks_of_one_shape_meet_none_of_these():
    assert "livesonareas" not in (added := added_by(TAG_YOUNG))
    assert "finer" not in added and "may stop" not in added


def test_a_model_that_is_too_large_is_listed_as_a_problem(tmp_path):
    write(tmp_path, long_jumps(1200) | {"amounts": "2000 1 1 nets 1"})
    found = review(tmp_path, "main", None, 0)
    assert ["past the limit of 4 GB" in problem.message for problem in found.problems] == [True]
    assert not found.was_run
