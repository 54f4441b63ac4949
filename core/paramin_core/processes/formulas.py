"""Formulas as a small bytecode. Equal parts of formulas are computed once."""

import math
from enum import IntEnum

import numpy as np

from paramin_core.native import kernel
from paramin_core.native.maths import TINY, is_zero
from paramin_core.native.table import Floats, Ints2


class Op(IntEnum):
    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    POWER = 4
    EXP = 5
    LOG = 6
    LOG10 = 7
    SQRT = 8
    SIN = 9
    COS = 10
    ABS = 11
    LESS = 12
    EQUAL = 13
    IF = 14


@kernel
def run_formulas(code: Ints2, values: Floats) -> None:
    """A row of code is an operation, the slot of its result, and three slots of arguments."""
    for row in range(len(code)):
        op, result, x, y, z = code[row, 0], code[row, 1], code[row, 2], code[row, 3], code[row, 4]
        values[result] = operate(op, values[x], values[y], values[z])


@kernel
def operate(op: int, x: float, y: float, z: float) -> float:
    if op == Op.MULTIPLY:
        return x * y
    if op == Op.ADD:
        return x + y
    if op == Op.SUBTRACT:
        return x - y
    if op == Op.DIVIDE:
        return x if is_zero(z) else x / y  # z is the first argument, which Gadget tests instead
    if op == Op.POWER:
        return x**y
    if op == Op.EXP:
        return np.exp(x)
    if op == Op.LOG:
        return 0.0 if x < TINY else math.log(x)
    if op == Op.LOG10:
        return 0.0 if x < TINY else math.log10(x)
    if op == Op.SQRT:
        return 0.0 if x < 0 else math.sqrt(x)
    if op == Op.SIN:
        return np.sin(x)
    if op == Op.COS:
        return np.cos(x)
    if op == Op.ABS:
        return abs(x)
    if op == Op.LESS:
        return 0.0 if x >= y else 1.0
    if op == Op.EQUAL:
        return 1.0 if is_zero(x - y) else 0.0
    return z if is_zero(x) else y
