from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin_core.errors import ModelError, Where
from paramin_core.gadget.optinfo import parse_optinfo
from paramin_core.gadget.parameters import format_parameters, parse_parameters, read_parameters
from paramin_core.gadget.spec import Switch
from paramin_core.text.files import Source

HEADING = "switch value lower upper optimise\n"
SWITCHES = [Switch(name.lower(), name, 2.5, Where("stock", 7)) for name in ("Linf", "kappa")]


def parse(text, **options):
    return parse_parameters(Source("params", text), **options)


@given(st.lists(st.floats(-1e300, 1e300), min_size=3, max_size=3).map(sorted))
def test_a_written_file_reads_back_with_every_digit(numbers):
    lower, value, upper = numbers
    start = replace(parse(HEADING + "a 0 0 0 1"), lower=np.array([lower]), upper=np.array([upper]))
    again = parse(format_parameters(start, [value], ["two\nlines"]))
    assert [again.lower[0], again.values[0], again.upper[0]] == numbers


def test_rounding_never_writes_a_value_outside_its_bounds():
    start = parse(HEADING + "a 0.12345 0 0.12346 1")
    again = parse(format_parameters(start, precision=4))
    assert (again.values[0], again.notices) == (0.12346, ())


def test_values_follow_the_order_of_the_models_switches():
    given = parse(HEADING + "KAPPA 0.5 0 1 0\nlinf 90 50 100 1", switches=SWITCHES)
    assert given.names == ("Linf", "kappa")
    assert (given.values.tolist(), given.optimise.tolist()) == ([90, 0.5], [True, False])


def test_a_misspelt_switch_is_both_missing_and_unused():
    given = parse(HEADING + "linf 90 50 100 1\nkapa 0.5 0 1 1", switches=SWITCHES)
    assert (given.values[1], given.optimise[1]) == (2.5, False)
    assert list(map(str, given.notices)) == [
        "stock:7: the switch 'kappa' is not in params (did you mean 'kapa'?), so it stays at 2.5",
        "params:3: the model does not use the switch 'kapa'",
    ]


def test_random_values_lie_within_bounds_and_follow_the_seed():
    draws = [parse(HEADING + "a random 4 5 1", seed=seed).values[0] for seed in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2]
    assert all(4 <= draw <= 5 for draw in draws)


def test_a_value_just_outside_its_bound_is_moved_onto_it():
    given = parse(HEADING + "a 100.00001 0 100 1")
    assert given.values[0] == 100
    assert "moved onto the bound" in given.notices[0].message


@pytest.mark.parametrize("heading", ["switches linf KAPPA\n", ""])
def test_the_wide_form_holds_a_point_per_row(heading):
    given = parse(heading + "1 2\n3 10003\n", switches=SWITCHES)
    assert (given.points.tolist(), given.bounded) == ([[1, 2], [3, 10003]], False)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HEADING + "a 200 0 100 1", "params:2: the switch 'a' is 200.0, above its upper bound"),
        (HEADING + "a 1 2 0 1", "params:2: the lower bound of 'a'"),
        (HEADING + "a 1,5 0 2 1", "params:2: .*not a comma"),
        (HEADING + "a 1 0 2", "params:2: expected 5 columns"),
        (HEADING + "a 1 0 2 2", "params:2: expected 0 or 1"),
        (HEADING + "a 1 0 2 1\nA 1 0 2 1", "params:3: the switch 'A' is already given on line 2"),
        ("a 1 0 2 1", "params:1: expected the heading"),
        ("switches a b\n1", "params:2: expected 2 values"),
        ("; nothing", "params: the parameter file is empty"),
    ],
)
def test_a_bad_parameter_file_is_explained(text, expected):
    with pytest.raises(ModelError, match=expected):
        parse(text)


def test_a_parameter_file_is_decoded_like_any_other(tmp_path):
    path = tmp_path / "params"
    path.write_bytes((HEADING + "þ 1 0 2 1").replace("\n", "\r\n").encode("utf-16"))
    given = read_parameters(path)
    assert (given.names, given.content) == (("þ",), path.read_bytes())


def test_an_optimiser_file_has_located_settings_and_its_last_seed():
    info = parse_optinfo(Source("opt", "seed 1\n[SimAnn]\nT 1e+05 ; hot\nseed 10;\n[new]\n"))
    assert ([section.name for section in info.sections], info.seed) == (["simann", "new"], 10)
    (setting,) = info.sections[0].settings
    assert (setting.key, setting.whole_number(), setting.where.line) == ("t", 100_000, 3)


@pytest.mark.parametrize("text", ["\nrho 0.5", "[hooke]\nrho", "[hooke]\nseed 1,5", "\n[hooke"])
def test_a_bad_optimiser_file_names_the_line(text):
    with pytest.raises(ModelError, match="opt:2: "):
        parse_optinfo(Source("opt", text))
