"""Files as people save them mean the same as clean ones."""

import codecs
import re

import pytest

from paramin_core.errors import ModelError
from paramin_core.gadget.read import read_model
from tests.core.gadget.sample import FILES, edited, meaning, model, problems, read, write

ICELANDIC = {name: re.sub(r"\bnorth\b(?!\.)", "Norðurmið", text) for name, text in FILES.items()}

WAYS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "latin-1": lambda text: ("; þorskur\n" + text).encode("latin-1"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode("latin-1"),
    "upper case": lambda text: text.upper().encode(),
    "blank lines": lambda text: text.replace("\n", " \n\n").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "comments": lambda text: text.replace("\n", "; a remark\n").encode(),
    "backslashes": lambda text: text.replace("Stocks/", ".\\stocks\\").encode(),
    "dos end of file": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("way", WAYS)
def test_the_way_of_saving_changes_nothing(way, tmp_path):
    write(tmp_path, {name: WAYS[way](text) for name, text in ICELANDIC.items()})
    assert meaning(read_model(tmp_path)) == meaning(read(ICELANDIC))


def test_a_label_matches_between_files_in_different_encodings(tmp_path):
    write(tmp_path, ICELANDIC | {"areas.agg": ICELANDIC["areas.agg"].encode("latin-1")})
    assert meaning(read_model(tmp_path)) == meaning(read(ICELANDIC))


@pytest.mark.parametrize(
    ("file", "before", "heading"),
    [
        ("catch.data", "", "year step area age length number"),
        ("fleet.amounts", "", '"year" "step" "area" "fleet" "amount"'),
        ("young.init", "", "age area age.factor area.factor mean stddev relcond"),
        ("young.rec", "", "# year step area age number mean stddev alpha beta"),
        ("len.agg", "", "name min max"),
        ("ages.agg", "", "name ages"),
        ("weights", "", "length weight"),
        ("releases", "", "tagid year step length number"),
        ("bounds", "", "switch power lower upper"),
        ("moves", "", "year step matrix"),
        ("area", "temperature\n", "year step area mean"),
        ("m.var", "timedata\n", "year step value"),
        ("ratios", "name outward\n", "from to ratio"),
    ],
)
def test_a_line_of_column_names_is_skipped(file, before, heading):
    headed = model((file, before, f"{before}{heading}\n"))
    assert meaning(headed) == meaning(model())
    assert not any("another order" in notice.message for notice in headed.notices)


@pytest.mark.parametrize(
    ("file", "before", "heading"),
    [
        ("weights", "", "Weight Length"),
        ("young.init", "", "age area area.factor age.factor mean stddev relcond"),
        ("young.rec", "", "# year step area age number stddev mean alpha beta"),
        ("means.data", "", "year step area age mean n"),
        ("ratios", "name outward\n", "to from ratio"),
    ],
)
def test_column_names_in_another_order_than_gadgets_are_pointed_out(file, before, heading):
    notices = model((file, before, f"{before}{heading}\n")).notices
    assert [x.where.file for x in notices if "another order" in x.message] == [file]


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        (("catch.data", "large 12", "large 1,5"), "catch.data:2"),
        (("fleet.amounts", "trawl 50", "trawl 1,5"), "fleet.amounts:2"),
        (("Stocks/young", "0.3 m.var", "0,3 m.var"), "Stocks/young:15"),
        (("Stocks/young", "(* 10", "(* 1,5"), "Stocks/young:13"),
        (("Stocks/young", "dl 5", "dl 2,5"), "Stocks/young:7"),
        (("likelihood", "weight 0.1", "weight 0,1"), "likelihood:23"),
        (("weights", "0.27", "0,27"), "weights:2"),
    ],
)
def test_a_decimal_comma_is_refused_by_name(edit, place):
    (problem,) = problems(edit)
    assert problem.startswith(f"{place}: ")
    assert "write decimals with a point" in problem


@pytest.mark.parametrize(("separator", "cause"), [(",", "not commas"), (";", "starts a comment")])
def test_other_separators_are_refused_by_name(separator, cause):
    (problem,) = problems(("catch.data", FILES["catch.data"].replace(" ", separator)))
    assert problem.startswith("catch.data:1: expected 6 columns")
    assert cause in problem


def test_lines_are_counted_alike_under_every_line_end(tmp_path):
    files = edited(("time", "laststep", "lasstep"))
    write(tmp_path, {name: WAYS["cr"](text) for name, text in files.items()})
    with pytest.raises(ModelError, match="time:4: expected 'laststep', found 'lasstep'"):
        read_model(tmp_path)


def test_a_name_that_two_files_match_but_for_case_is_refused():
    (problem,) = problems(("Maturity", ""), ("Stocks/young", "file maturity", "file MATURITY"))
    assert "could be 'Maturity' or 'maturity'" in problem


def test_a_binary_file_is_refused():
    assert "not a text file" in problems(("catch.data", "PK\x03\x04\x14\0\0\0"))[0]
