"""The text of a formula, to a tree."""

import math
import re
from collections.abc import Callable

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget.spec.formulas import OPERATORS, Constant, Formula, Operation, Switch
from paramin_core.text import words
from paramin_core.text.words import quoted

_PIECE = re.compile(r"[()]|[^()\s]+")
_ALIASES = {"ln": "log", "**": "power", "^": "power"}
_WITHOUT_ARGUMENTS = {"+": 0.0, "-": 0.0, "*": 1.0, "/": 1.0, "pi": math.pi}


def parse_formula(text: str, where: Where, draw: Callable[[], float]) -> Formula:
    """`draw` gives the value of each `rand`."""
    if not text.startswith("("):
        return _atom(text, where)
    pieces = iter(_PIECE.findall(text.replace("# ", "#")))
    open_calls: list[tuple[str, list[Formula]]] = []
    for piece in pieces:
        if piece == "(":
            if len(open_calls) == limits.FORMULA_DEPTH:
                message = f"the formula is nested past the limit of {limits.FORMULA_DEPTH} levels"
                raise ModelError.at(where, message)
            open_calls.append((_operator(next(pieces, ""), where), []))
            continue
        formula = _call(*open_calls.pop(), where, draw) if piece == ")" else _atom(piece, where)
        if open_calls:
            open_calls[-1][1].append(formula)
        elif extra := next(pieces, ""):
            raise ModelError.at(where, f"found {quoted(extra)} after the end of a formula")
        else:
            return formula
    raise ModelError.at(where, "the formula that starts here lacks a closing ')'")


def _atom(word: str, where: Where) -> Formula:
    digits, mark, name = word.partition("#")
    value = 1.0 if mark and not digits else words.number(digits)
    if value is None:
        message = words.not_a_number(word, "a number or a formula")
        if digits == "-":
            message += f": to negate a switch, write (- #{name or 'name'})"
        elif re.fullmatch(r"[^\W\d][\w.]*", word) and ":" not in message:
            message += ": a switch starts with '#'"
        raise ModelError.at(where, message)
    if not mark:
        return Constant(value)
    if not re.fullmatch(words.SWITCH_NAME, name):
        allowed = "letters, digits, '.' and '_'"
        raise ModelError.at(where, f"expected a switch named with {allowed}, found {quoted(word)}")
    return Switch(name.lower(), name, value, where)


def _operator(word: str, where: Where) -> str:
    operator = _ALIASES.get(word.lower(), word.lower())
    if operator in OPERATORS or operator in ("pi", "rand"):
        return operator
    hint = words.suggestion(word, [*OPERATORS, "pi", "rand"])
    if not hint:
        hint = ": the operator comes first, with a space after it, as in (* 2 #k)"
    raise ModelError.at(where, f"unknown operator {quoted(word)}{hint}")


def _call(
    operator: str, arguments: list[Formula], where: Where, draw: Callable[[], float]
) -> Formula:
    if not arguments and operator == "rand":
        return Constant(draw())
    if not arguments and operator in _WITHOUT_ARGUMENTS:
        return Constant(_WITHOUT_ARGUMENTS[operator])
    if operator == "power" and len(arguments) == 1:
        arguments.insert(0, Constant(10.0))
    fewest, most = OPERATORS.get(operator, (0, 0))
    if len(arguments) < fewest or (most is not None and len(arguments) > most):
        takes = ("" if most is not None else "at least ") + words.counted(fewest, "argument")
        raise ModelError.at(where, f"{quoted(operator)} takes {takes}, not {len(arguments)}")
    return Operation(operator, tuple(arguments))
