import re

import pytest

from tests.core.gadget.sample import FILES, edited, write

YOUNG, ADULT = "Stocks/young", "Stocks/adult"


@pytest.fixture
def check(paramin, tmp_path):
    def run(*edits, options=("--params", "fish/params")):
        status, output, _ = paramin("check", write(tmp_path / "fish", edited(*edits)), *options)
        return status, output

    return run


def test_a_sound_model_passes_and_nothing_is_written(check, tmp_path):
    status, output = check()
    assert (status, output.splitlines()[-1]) == (0, "0 errors, 1 warning")
    folder = tmp_path / "fish"
    assert {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()} == {
        *FILES
    }


def test_errors_and_warnings_from_every_file_come_in_one_run(check):
    status, output = check(
        (YOUNG, "maxlength", "maxlenght"),
        ("likelihood", "fleetnames trawl", "fleetnames trawel"),
        ("catch.data", "2001 1 north", "1901 1 north"),
        ("params", "linf 50", "linff 50"),
        ("params", "k 0.3", "k 0,3"),
    )
    assert status == 2
    for line in (
        f"{YOUNG}:6: error: expected 'maxlength', found 'maxlenght'",
        "likelihood:19: error: there is no fleet named 'trawel' (did you mean 'trawl'?)",
        "catch.data:1: warning: 'catch' drops this row",
        f"{YOUNG}:12: warning: the switch 'linf' is not in",
        "params:3: error: expected a number, found '0,3'",
    ):
        assert line in output


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (
            ("params", "l50", "spare 1 0 2 1\nl50"),
            "params:8: warning: .* not use the switch 'spare'",
        ),
        (("params", "k 0.3", "k 1.0001"), "params:3: warning: .* moved onto the bound"),
        (("hunter.rec", "50 100", "50 0"), "Stocks/hunter:1: warning: 'hunter' never recruits"),
        (("fleet.amounts", "trawl 120", "trawl 1e9"), "understocking: 'young' .* 2001 step 1"),
        (
            (ADULT, "maxage 5", "maxage 3"),
            "fish vanish at transition: 100% of those from 'young'",
        ),
        (("young.rec", "14 2", "(/ 1 0) (/ 1 0)"), "the number of fish in 'young' is not finite"),
    ],
)
def test_what_goes_wrong_at_the_given_values_is_a_warning(check, edit, expected):
    status, output = check(edit)
    assert status == 0
    assert re.search(expected, output)


def test_a_stock_whose_numbers_are_all_zero_is_empty(check):
    _, output = check(("hunter.init", "2 1 0 1 55 5 1e-5 3"), ("hunter.rec", "50 100", "50 0"))
    assert "'hunter' is empty on every step" in output


def test_only_a_free_switch_that_cancels_out_is_without_effect(check):
    _, output = check(
        ("maturity", "adult 1", "adult (* #share #fixed)"),  # a lone ratio is rescaled to 1
        (YOUNG, "0.3 m.var", "(+ 0.3 (* #masked #zero)) m.var"),
        ("params", "l50", "share 1 0.5 2 1\nfixed 1 0.5 2 0\nmasked 1 0 2 1\nzero 0 0 1 1\nl50"),
    )
    assert re.findall(r"params:(\d+): warning: the switch '(\w+)' is free", output) == [
        ("8", "share")
    ]


def test_without_parameters_it_says_what_was_not_checked(check):
    status, output = check(options=())
    assert status == 0
    assert "Give --params" in output


def test_a_missing_folder_is_bad_input(paramin):
    status, output, _ = paramin("check", "nowhere")
    assert status == 2
    assert "nowhere: error: expected the folder of a model" in output


def test_a_python_function_is_checked_by_loading_it(paramin, project):
    (project.folder / "near").write_text("switch value lower upper optimise\na 3.001 0 3 1\n")
    status, output, _ = paramin("check", "model.py:valley", "--params", "near")
    assert (status, output.splitlines()[-1]) == (0, "0 errors, 1 warning")
    assert "near:2: the switch 'a' is 3.001" in output
    status, _, errors = paramin("check", "model.py:vale", "--params", "near")
    assert (status, "expected it to define 'vale'" in errors) == (2, True)
