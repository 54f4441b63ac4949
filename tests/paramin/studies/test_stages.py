import numpy as np
import pytest

from paramin_core.gadget.parameters import read_parameters
from tests.support import lines
from tests.support.studies import point

FIT = "fit lines.py:lines --params ab"
STAGES = """
[[stage]]
name = "all"
weights = { fair = 0, rough = 0 }

[[stage]]
fix = ["B*"]
weights.fine = 0
weights.rough = 1

[[stage]]
name = "slope"
values = { a = 2.5 }
free = "b"
"""


def fitted(run):
    file = read_parameters(run / "params.out", 0)
    return file.values.tolist(), file.optimise.tolist()


def test_later_options_overrule_earlier_ones(succeed, tmp_path):
    succeed(f"{FIT} --out run --fix * --free a --fix b=1.5 --weight *=0 --weight rough=2")
    assert fitted(tmp_path / "run") == (
        pytest.approx([lines.Y["rough"].mean(), 1.5]),
        [True, False],
    )
    assert "already finished" in succeed("resume run")


def test_each_stage_keeps_the_point_and_the_changes_of_the_last(succeed, tmp_path):
    (tmp_path / "stages").write_text(STAGES, encoding="utf-8-sig", newline="\r\n")
    succeed(f"{FIT} --out run --stages stages")
    run, fine = tmp_path / "run", np.polyfit(lines.T, lines.Y["fine"], 1)
    assert point(run, "all") == pytest.approx({"a": fine[1], "b": fine[0]})
    assert point(run, "stage 2") == pytest.approx({"a": lines.Y["rough"].mean(), "b": fine[0]})
    slope = np.polyfit(lines.T, lines.Y["rough"], 1)[0]
    assert fitted(run) == (pytest.approx([2.5, slope]), [False, True])
    assert "already finished" in succeed("resume run")


@pytest.mark.parametrize("options", ["--fix b", "--stages stages", ""])
def test_a_run_refuses_other_changes_than_it_began_with(succeed, paramin, tmp_path, options):
    (tmp_path / "stages").write_text(STAGES)
    succeed(f"{FIT} --out run --fix a")
    status, _, err = paramin(*f"{FIT} --out run {options}".split())
    assert status == 2
    assert "was --fix a and is now" in err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[stage]]\n[[stage]]\n\nfix = ['c']", "stages:4: no parameter matches 'c'"),
        ("[[stage]]\nweights.fien = 1", "stages:2: no component matches 'fien'"),
        ("[[stage]]\nweights.fine.x = 1", "no component matches 'fine.x'"),
        ("[[stage]]\nweights.fine = -1", "stages:2: expected a weight of 0 or more"),
        ("[[stage]]\nweights.fine = 'x'", "stages:2: expected weights like"),
        ("[[stage]]\nweights = 3", "stages:2: expected weights like"),
        ("[[stage]]\nweights.'*' = 0", "stages:1: every weight is zero"),
        ("[[stage]]\nvalues.a = 11", "expected a within its bounds, -10 to 10, found 11"),
        ("[[stage]]\nfix = 'a'\n[[stage]]\nfix = 'b'", "stages:3: no parameter is free"),
        ("[[stage]]\nfixed = 'a'", "stages:2: expected name, fix, free, values, weights"),
        ("[[stage]]\nfix = [1]", "stages:2: expected fix to be a list of names"),
        ("[[stage]]\nname = 'x'\n[[stage]]\nname = 'x'", "stages:3: a second stage is named"),
        ("[[stage]]\nfix = a", "stages:2: Invalid value"),
        ("[[stages]]\nfix = 'a'", "expected only sections headed [[stage]], found 'stages'"),
        ("", "expected only sections headed [[stage]]"),
    ],
)
def test_a_mistake_in_any_stage_is_refused_with_its_line(refusal, tmp_path, text, message):
    (tmp_path / "stages").write_text(text + "\n")
    assert message in refusal(f"{FIT} --stages stages")


@pytest.mark.parametrize("options", ["--fix c", "--free c", "--weight c=1", "--weight fine"])
def test_a_mistyped_option_is_refused(refusal, options):
    assert options.split()[0] in refusal(f"{FIT} {options}")
