import pytest

from paramin_core.checks import static_notices
from paramin_core.gadget.read import read_model
from tests.core.gadget.sample import model

YOUNG, ADULT, HUNTER = "Stocks/young", "Stocks/adult", "Stocks/hunter"


def added_by(*edits):
    before = {notice.message for notice in static_notices(model())}
    notices = static_notices(model(*edits))
    return "\n".join(str(notice) for notice in notices if notice.message not in before)


def test_the_sample_is_warned_only_of_its_temperatures():
    assert [notice.where.file for notice in static_notices(model())] == ["area"]


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (
            ("catch.data", "2000 1 south early small 8\n", ""),
            "catch.data:3: 'catch' has no observations in the area 'south' on 1 sampled step "
            "(the first is 2000 step 1)",
        ),
        (("catch.data", "south late large", "north early small"), "catch.data:2: this row repeats"),
        (("catch.data", "large 12", "large -9"), "catch.data:2: a value is negative"),
        (("catch.data", "2001 1 north", "2001 2 north"), "its fleets have no amount"),
        (("means.data", "1990 1 north late 1 1"), "'means' keeps no row of means.data"),
        (("survey.data", "2001 2 north large 80\n", ""), "lacks 1 index value for 'large'"),
        (("fleet.amounts", "trawl 50", "trawler 50"), "fleet.amounts:2: 'trawl' drops this row"),
        (("bounds", "default", "linff"), "no switch 'linff' (did you mean 'linf'?)"),
        (("ages.agg", "3 4 5", "8"), "no stock of 'catch' has the ages of 'late'"),
        (
            ("coarse.agg", "small 12 30\nlarge 30 48"),
            "12 to 48 by 18 (coarse.agg:1) and 10 to 50 by 5 (len.agg:1) do not line up",
        ),
        (
            ("coarse.agg", "small 10 21.25\nlarge 21.25 32.5\nhuge 32.5 43.75"),
            "the mid-length 32.5 of 10 to 50 by 5 (len.agg:1) lies on an edge",
        ),
        (("len.agg", "len10", "len5 5 10\nlen10"), "start below those of 'young'"),
        (("hunter.rec", "1990 1 1 2 50 100 1.6"), f"{HUNTER}:1: 'hunter' never recruits"),
        ((ADULT, "maxage 5", "maxage 3"), "vanish at transition if they have age 4"),
        (
            (ADULT, "maxlength 50", "maxlength 45"),
            "vanish at maturation if they have lengths above",
        ),
        (("hunter.rec", "1 2 50", "1 3 50"), "no recruits above the stock's youngest age"),
        (("ratios", "0.25", "0.25\n2 1 0#back\n2 2 1"), "ratios:4: this formula is 0"),
        (("food.amounts", "2001 1 1 krill 1000\n", ""), "still offers the last amount"),
        (("time", "6 6", "6 6 nrofsubsteps 2 1"), "'catch' sees only part of the catch"),
        (("releases", "100", "100\nred 2001 1 32 5"), "loses each later release of 'red'"),
        ((YOUNG, "groupgrowth 3", "groupgrowth 8"), "Paramin computes what was meant"),
    ],
)
def test_a_doubtful_change_is_reported(edit, expected):
    assert expected in added_by(edit)


def test_a_stock_that_never_gets_fish_is_empty():
    edits = ("hunter.rec", "1990 1 1 2 50 100 1.6"), ("hunter.init", "9 1 1 1 55 5 1 3")
    assert "'hunter' is empty" in added_by(*edits)


@pytest.mark.parametrize(
    "case",
    [
        "area-temperature-rows",
        "catchdistribution-aggregationlevel",
        "catchdistribution-regridding",
        "catchstatistics-weightatlength",
        "fleet-quota-annual",
        "growth-weightjonessimple",
        "init-normalparam",
        "maturity-constantweight",
        "stockvariable",
        "stomachcontent-scnumbers",
        "stray-year-end",
        "surveyindices-acoustic",
        "tagging-endyear",
        "tagging-maturation-grids",
        "tagging-maturation-transition",
        "tagging-straying",
        "timevariable-spawning",
    ],
)
def test_a_reference_case_that_shows_a_bug_is_told_so(shared, case):
    notices = static_notices(read_model(shared / "conformance" / case))
    assert "gadget-bug" in {notice.kind for notice in notices}
