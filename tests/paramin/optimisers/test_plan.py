import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin.errors import InputError
from paramin.optimisers.plan import Plan, Repeat, default_plan, default_width, plan_from_sections


def read(text):
    sections = [("", "opt:1", [])]
    for number, line in enumerate(text.split("/"), 1):
        if line.startswith("["):
            sections.append((line, f"opt:{number}", []))
        else:
            sections[-1][2].append((*line.split(" ", 1), f"opt:{number}"))
    return plan_from_sections(sections)


def test_reads_sections_in_order_and_in_any_case_with_the_last_seed():
    plan = read("seed 3/[SIMANN]/T 3e7/simanniter 1e6/[hooke]/seed 10/rho .7/[repeat]/passes 4")
    (first, annealing), (second, hooke) = plan.steps
    assert (first, annealing.temperature, annealing.max_evaluations) == ("simann", 3e7, 10**6)
    assert (second, hooke.shrink, hooke.max_evaluations) == ("hooke", 0.7, 1000)
    assert (plan.seed, plan.repeat, plan.warnings) == (10, Repeat(passes=4), ())
    assert Plan.from_json(plan.to_json()) == plan


def test_a_value_out_of_range_gives_gadgets_default_and_a_warning():
    plan = read("[simann]/rt 1.5")
    assert plan.steps[0][1].cooling == 0.85
    assert plan.warnings == (
        "opt:2: 'rt' must be from 1e-10 to 1, so 0.85 is used in place of 1.5",
    )


def test_a_file_without_optimisers_gives_the_default_and_a_warning():
    plan = read("seed 4")
    assert (plan.steps, plan.seed, len(plan.warnings)) == (default_plan().steps, 4, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[hooke]/hookiter 5", "opt:2: .*found 'hookiter'; did you mean 'hookeiter'"),
        ("[siman]", r"opt:1: .*did you mean '\[simann\]'"),
        ("rho 0.5", r"opt:1: expected one of \[simann\]"),
        ("[hooke]/rho 0,5", "opt:2: .*found '0,5'; write decimals with a point"),
        ("[hooke]/rho nan", "opt:2: expected a number"),
        ("[simann]/nt 2.5", "opt:2: expected a whole number"),
        ("[hooke]/[repeat]/[repeat]", "opt:3: a second"),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(st.sampled_from(["t", "ns", "seed", "scale"]), st.text("0123456789+-.e,_ nif", max_size=8))
def test_any_value_is_refused_or_survives_storage(key, value):
    with contextlib.suppress(InputError):
        plan = read(f"[simann]/{key} {value}")
        assert Plan.from_json(plan.to_json()) == plan


@given(st.integers(1, 2000), st.integers(0, 1000))
def test_the_default_width_gives_every_rank_an_equal_share(ranks, count):
    assert default_width(ranks, count) in range(ranks, 16 * ranks + 1, ranks)


@pytest.mark.parametrize(("count", "width"), [(63, 16), (53, 14), (59, 16), (48, 14)])
def test_the_default_width_shrinks_only_to_spare_a_batch_of_differences(count, width):
    """54 differences would be filled to 64 at a width of 16, and to 56 at 14."""
    assert default_width(2, count) == width
