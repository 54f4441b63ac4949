import os

import pytest

from paramin_core import limits
from paramin_core.errors import ModelError
from paramin_core.gadget.read import read_model
from tests.core.gadget.sample import problems, write

YOUNG = "Stocks/young"
MISTAKES = [
    ((YOUNG, "maxlength", "maxlenght"), f"{YOUNG}:6: expected 'maxlength', found 'maxlenght'"),
    ((YOUNG, "lengthvbsimple", "lengthvbsimpel"), "(did you mean 'lengthvbsimple'?)"),
    ((YOUNG, "0.3 m.var 0.2", "0.3 0.2"), "(value 3 of 3), found 'iseaten'"),
    ((YOUNG, "m.var 0.2", "m.var 0.2 0.2"), f"{YOUNG}:15: expected 'iseaten', found '0.2'"),
    ((YOUNG, "m.var", "n.var"), "found 'n.var', and no such file"),
    ((YOUNG, "young.rec", "young.rek"), "cannot find the file 'young.rek' (did you mean"),
    ((YOUNG, "#beta)", "#beta"), f"{YOUNG}:13: the formula that starts here lacks a closing"),
    ((YOUNG, "0.3#k", "0.4#k"), f"'k' starts at 0.3 here, but at 0.4 in {YOUNG}:12"),
    ((YOUNG, "livesonareas 1 2", "livesonareas 1 3"), f"{YOUNG}:2: area 3 is not in the area"),
    ((YOUNG, "maxage 3", "maxage 0"), f"{YOUNG}:4: 'maxage' must be at least 1"),
    ((YOUNG, "transitionstep 2", "transitionstep 3"), "'transitionstep' must be at most 2"),
    ((YOUNG, "adult 1", "hunter 1"), "50 to 70 by 10 (Stocks/hunter:5) and 10 to 50 by 5"),
    ((YOUNG, "preylengths len", "preylengths hunter"), "(hunter.agg:1) must cover the stock's"),
    ((YOUNG, "maxlength 30", "maxlength 30 dl 2"), "do not line up: 12 cuts a group"),
    (("Stocks/adult", "energycontent", "energycontnet"), "(did you mean 'energycontent'?)"),
    (("Stocks/adult", "livesonareas 1 2", "livesonareas 1"), "'adult' must live on area 2"),
    (("Stocks/hunter", "krill 1\n", ""), "the preference of 'krill' is missing"),
    (("maturity", "adult", "adlut"), "maturity:1: there is no stock named 'adlut' (did you mean"),
    (("weights", "10 0.01", "15 0.01"), "must span the mid-lengths of 10 to 50 by 5"),
    (("len.agg", "len15 15", "len15 16"), "len.agg:2: this group starts at 16, but the one"),
    (("ages.agg", "late", "EARLY"), "ages.agg:2: the label 'EARLY' is used twice"),
    (("m.var", "2000 1", "2000 2"), "m.var:4: a time variable needs a row for the model's first"),
    (("moves", "2001 2 outward", "2001 2 outwards"), "moves:2: ratios has no matrix 'outwards'"),
    (("time", "lastyear 2001", "lastyear 1999"), "time:3: the model ends before it starts"),
    (("catch.data", "large 12", "large NA"), "catch.data:2: expected a number under 'number'"),
    (("catch.data", "large 12", "large inf"), "catch.data:2: expected a number"),
    (("catch.data", "large 12", "large 1e999"), "which is too large"),
    (("catch.data", "large 12", "12"), "catch.data:2: expected 6 columns"),
    (("catch.data", ""), "catch.data: expected rows of"),
    (("likelihood", "name under", "name BOUNDS"), "already a likelihood component named 'BOUNDS'"),
    (("likelihood", "stocknames young", "stocknames hunter"), "'hunter' has 'iseaten 0'"),
    (("likelihood", "stocknames", "stocknmes"), "likelihood:20: expected 'stocknames'"),
    (("releases", "2000 1", "1990 1"), "has no release of 'red' that the model can use"),
    (("printers", "stock.out", "catch.data"), "'catch.data' is a file of the model"),
    (("printers", "survey.out", "./stock.out"), "also writes 'stock.out'"),
]


@pytest.mark.parametrize(("edit", "expected"), MISTAKES)
def test_a_mistake_is_named_with_its_place(edit, expected):
    assert expected in problems(edit)[0]


def test_independent_mistakes_are_all_listed_and_nothing_else():
    found = problems(
        (YOUNG, "minlength", "minlenght"),
        (YOUNG, "growthfunction lengthvbsimple", "growthfunction other"),
        (YOUNG, "transitionstep 2", "transitionstep x"),
        ("young.rec", "14 2", "14 two"),
        ("fleets", "exponentiall50", "exponential50"),
        ("fleets", "multiplicative 0.1", "multiplicative 0,1"),
        ("likelihood", "catch.data", "absent"),
        ("likelihood", "predatornames hunter", "predatornames huntre"),
        ("survey.data", "260", "2x0"),
    )
    assert [problem.split(": ")[0] for problem in found] == [
        f"{YOUNG}:5",
        f"{YOUNG}:11",
        f"{YOUNG}:33",
        "young.rec:1",
        "fleets:5",
        "fleets:11",
        "likelihood:14",
        "survey.data:3",
        "likelihood:58",
    ]


def test_a_missing_stock_file_does_not_make_its_name_an_error_elsewhere():
    assert problems(("main", "Stocks/adult", "Stocks/gone")) == [
        "main:6: cannot find the file 'Stocks/gone'"
    ]


def test_a_file_of_bad_rows_lists_only_the_first():
    found = problems(("catch.data", "2000 1 north early small 1,5\n" * 1000))
    assert len(found) == limits.PROBLEMS_PER_FILE + 1
    assert "only the first" in found[-1]


def test_control_characters_never_reach_the_terminal():
    (problem,) = problems(("maturity", "adult", "\x1b[2Jx"))
    assert "\x1b" not in problem


@pytest.mark.parametrize(
    "edit",
    [
        (YOUNG, "maxlength 50", "maxlength 5e9"),
        (YOUNG, "dl 5", "dl 1e-300"),
        (YOUNG, "(* 10 #beta)", "(+ " * 100_000 + "1" + ")" * 100_000),
        ("time", "lastyear 2001", "lastyear 999999999"),
        ("area", "areas 1 2", "areas " + " ".join(map(str, range(1, 999)))),
        ("ages.agg", "".join(f"age{n} {n}\n" for n in range(limits.LABELS + 1))),
    ],
    ids=["lengths", "dl", "depth", "years", "areas", "labels"],
)
def test_a_model_past_a_limit_is_refused(edit):
    assert "past the limit" in problems(edit)[0]


def test_a_table_too_large_for_memory_is_refused_although_each_file_is_small():
    ages = "early 1\nlate 2\n" + "".join(f"age{n} {n}\n" for n in range(3000))
    lengths = "small 10 30\nlarge 30 50\n" + "".join(f"l{n} {n} {n + 1}\n" for n in range(50, 4000))
    assert "20,000,000 cells" in problems(("ages.agg", ages), ("coarse.agg", lengths))[0]


@pytest.mark.parametrize(
    "edit", [(YOUNG, "m.var", YOUNG), ("main", "fleetfiles ", "fleetfiles main ")]
)
def test_a_file_that_refers_to_itself_is_refused(edit):
    assert "may not refer to itself" in problems(edit)[0]


def test_only_plain_files_of_a_sane_size_are_opened(tmp_path):
    write(tmp_path)
    (tmp_path / "catch.data").unlink()
    os.mkfifo(tmp_path / "catch.data")
    os.truncate(tmp_path / "survey.data", limits.FILE_BYTES + 1)
    with pytest.raises(ModelError) as caught:
        read_model(tmp_path)
    first, second = caught.value.problems
    assert "not a plain file" in first.message
    assert "past the limit" in second.message


def test_many_steps_on_many_areas_are_refused():
    areas = "areas " + " ".join(map(str, range(1, 101)))
    found = problems(("time", "lastyear 2001", "lastyear 21000"), ("area", "areas 1 2", areas))
    assert found == ["area:1: 38,002 steps x 100 areas are past the limit of 1,000,000"]
