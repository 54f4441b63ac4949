import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin_core.age.sheets import read_sheet
from paramin_core.errors import ModelError
from paramin_core.text.decoding import decode
from paramin_core.text.files import Source
from paramin_core.text.report import Report


def read(text, decimal=None, encoding="utf-8", report=None):
    source = Source("t.csv", decode(text.encode(encoding), "t.csv"))
    return read_sheet(source, ["year"], has_block=True, decimal=decimal, report=report or Report())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "year,1,2\n2000,0.5,1200\n2001,,3\n",
        "Þorskur, aldur;;\r\n;;\r\nYear;Age 1;2+\r\n2000;0,5;1.200\r\n2001;NA;3\r\n;;\r\n",
        'sep=,\n"year","X1","X2"\n2000,"0,5","1 200"\n2001,#N/A,3\n',
        "Weight by age, year\n\n\tyear\t2 (kg)\t1 (kg)\n\t2000\t1,200.0\t50%\n\t2001\t3\t\n",
        "year,1.0,2e+00\n2000.0,0.5,1200.0\n2001.0,,3.0\n",
        "year  1    2\n2000  5e-1 1200\n2001  NA   3\nSource: ours\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(text, encoding):
    sheet = read(text, encoding=encoding)
    assert sheet.columns["year"].tolist() == [2000, 2001]
    assert sheet.numbered.tolist() == [1, 2]
    np.testing.assert_array_equal(sheet.block, [[0.5, 1200], [np.nan, 3]])


@given(st.lists(st.floats(0, 1e12), min_size=1, max_size=8), st.sampled_from([",.", ";,"]))
def test_every_digit_survives_either_decimal_mark(values, style):
    separator, mark = style
    rows = (f"{year}{separator}{repr(x).replace('.', mark)}" for year, x in enumerate(values))
    assert read("\n".join([f"year{separator}1", *rows])).block[:, 0].tolist() == values


def test_a_mark_that_may_group_thousands_is_not_guessed():
    text = "year;1\n2000;453.052\n"
    with pytest.raises(ModelError, match=r"t\.csv:2: .*decimals or thousands"):
        read(text)
    assert read(text, ",").block[0, 0] == 453052
    assert read(text, ".").block[0, 0] == 453.052


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "t.csv:1: expected a heading with 'year'"),
        ("2000,1,2\n2001,1,2\n", "expected a heading"),
        ("year,1\n", "t.csv:1: no row of data"),
        ("year,1,1\n2000,1,2\n", "the column '1' appears twice"),
        ("year,1,2\n2000,1,2\n2001,0,5,2\n", "t.csv:3: expected 3 cells"),
        ("year,1,2\n2000,1\n", "t.csv:2: expected 3 cells"),
        ("year,1,2\n2000,1,inf\n", "t.csv:2: expected a number"),
        ("year;1;2\n2000;1,5;2,5\n2001;1.5;2\n", "t.csv:3: .*found '1.5'"),
        ("year,weight\n2000,1\n", "expected columns headed by ages"),
    ],
)
def test_a_broken_table_is_refused_at_its_line(text, message):
    with pytest.raises(ModelError, match=message):
        read(text)


def test_what_is_left_out_is_reported():
    report = Report()
    sheet = read("year,,1,remark\n2000,5,4,good\nTotal,,4,\n", report=report)
    assert sheet.block.tolist() == [[4]]
    assert sorted((n.where.line, n.kind) for n in report.notices) == [
        (1, "ignored"),
        (1, "ignored"),
        (3, "dropped-rows"),
    ]
