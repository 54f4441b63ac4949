"""The value of a formula, in plain Python: for decisions made while reading, and for checks."""

from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from itertools import pairwise

import numpy as np

from paramin_core.gadget.spec.formulas import Constant, Formula, Operation, Switch

TINY = 1e-20  # Gadget's zero


def is_zero(value: float) -> bool:
    return abs(value) < TINY


def _divide(first: float, *rest: float) -> float:
    # Gadget tests the numerator where it means the denominator.
    if is_zero(first):
        return first if rest else 0.0
    return reduce(np.divide, rest, first) if rest else 1 / first


_OPERATORS: Mapping[str, Callable[..., float]] = {
    "+": lambda *terms: reduce(np.add, terms),
    "-": lambda first, *rest: reduce(np.subtract, rest, first) if rest else -first,
    "*": lambda *factors: reduce(np.multiply, factors),
    "/": _divide,
    "power": np.power,
    "exp": np.exp,
    "log": lambda x: 0.0 if x < TINY else np.log(x),
    "log10": lambda x: 0.0 if x < TINY else np.log10(x),
    "sqrt": lambda x: 0.0 if x < 0 else np.sqrt(x),
    "sin": np.sin,
    "cos": np.cos,
    "abs": abs,
    "<": lambda *values: not any(a >= b for a, b in pairwise(values)),
    ">": lambda *values: not any(a <= b for a, b in pairwise(values)),
    "=": lambda *values: all(is_zero(a - b) for a, b in pairwise(values)),
    "and": lambda *values: not any(map(is_zero, values)),
    "or": lambda *values: not all(map(is_zero, values)),
    "not": is_zero,
    "if": lambda test, then, otherwise: otherwise if is_zero(test) else then,
}


def evaluate(formula: Formula, values: Mapping[str, float] = {}) -> float:
    """A switch whose key is not among the values takes its value in the model's files."""
    if isinstance(formula, Constant):
        return formula.value
    if isinstance(formula, Switch):
        return values.get(formula.key, formula.initial)
    arguments = [evaluate(argument, values) for argument in formula.arguments]
    with np.errstate(all="ignore"):
        return float(_OPERATORS[formula.operator](*arguments))


def switches_in(formula: Formula) -> Iterator[Switch]:
    if isinstance(formula, Switch):
        yield formula
    elif isinstance(formula, Operation):
        for argument in formula.arguments:
            yield from switches_in(argument)
