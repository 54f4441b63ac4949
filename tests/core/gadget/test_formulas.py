import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramin_core.errors import ModelError, Where
from paramin_core.gadget.arithmetic import evaluate
from paramin_core.gadget.spec.formulas import OPERATORS, Constant, Operation, Switch
from paramin_core.gadget.text.formulas import parse_formula

HERE = Where("file", 3)


def parse(text):
    return parse_formula(text, HERE, lambda: 0.25)


def calls(arguments):
    def call(operator):
        fewest, most = OPERATORS[operator]
        lists = st.lists(arguments, min_size=fewest, max_size=most or 4)
        return lists.map(lambda chosen: Operation(operator, tuple(chosen)))

    return st.sampled_from(sorted(OPERATORS)).flatmap(call)


def written(formula):
    if isinstance(formula, Operation):
        return f"({formula.operator} {' '.join(map(written, formula.arguments))})"
    return repr(formula.value) if isinstance(formula, Constant) else f"#{formula.name}"


constants = st.floats(allow_nan=False, allow_infinity=False).map(Constant)
switches = st.text("aZ9._", min_size=1).map(lambda name: Switch(name.lower(), name, 1.0, HERE))


@given(st.recursive(constants | switches, calls, max_leaves=12))
def test_a_written_formula_reads_back_as_itself(formula):
    assert parse(written(formula)) == formula


@given(st.lists(st.sampled_from(["(", ")", "(* ", "(if ", "#", "a", "1", "-", ".", "e", " ", ","])))
def test_any_text_is_a_formula_with_a_value_or_a_located_error(pieces):
    try:
        formula = parse("".join(pieces))
    except ModelError as error:
        assert error.problems[0].where == HERE
    else:
        assert isinstance(evaluate(formula), float)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(- 10 1 2.5#a)", 6.5),
        ("(- 3)", -3),
        ("(/ 4)", 0.25),
        ("(/ 0)", 0),
        ("(/ 0 0)", 0),
        ("(/ 1 0)", math.inf),
        ("(^ 2)", 100),
        ("(** 2 3)", 8),
        ("(LN (exp 2))", 2),
        ("(log -1)", 0),
        ("(sqrt -1)", 0),
        ("(cos (pi ))", -1),
        ("(rand )", 0.25),
        ("(< 1 2 2)", 0),
        ("(if (and (> 3 2 1) (not 0)) 7 8)", 7),
    ],
)
def test_operators_give_gadgets_values(text, value):
    assert evaluate(parse(text)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(exp 1 2)", "'exp' takes 1 argument, not 2"),
        ("(sqr 2)", "did you mean 'sqrt'"),
        ("(2 * 3)", "the operator comes first"),
        ("(* 2 k)", "a switch starts with '#'"),
        ("-#k", "to negate a switch"),
        ("#a-1", "expected a switch named with"),
        ("(* 1 2))", "after the end of a formula"),
        ("1_000", "expected a number"),
    ],
)
def test_a_bad_formula_is_explained(text, cause):
    with pytest.raises(ModelError, match=cause):
        parse(text)
