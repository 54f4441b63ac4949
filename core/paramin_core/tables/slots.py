"""Formulas -> bytecode over one array of values."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from paramin_core.gadget.spec import Constant, Formula, ModelSpec, Switch
from paramin_core.native.table import Floats, Ints, Ints2
from paramin_core.processes.formulas import Op

_FOLDED = {"+": Op.ADD, "-": Op.SUBTRACT, "*": Op.MULTIPLY}


class Slots:
    """Gives each distinct value a slot, and notes the first step that reads it."""

    def __init__(self, spec: ModelSpec) -> None:
        self._switch_index = spec.switch_index
        self._last_step = spec.time.step_count - 1
        self._values = [switch.initial for switch in spec.switches]
        self._known: dict[float | tuple[int, ...], int] = {}
        self._code: list[tuple[int, ...]] = []
        self._first_steps: dict[int, int] = {}
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def constant(self, value: float) -> int:
        return self._slot(float(value), float(value))

    def of(self, formula: Formula, first_step: int = 0) -> int:
        slot = self.compile(formula)
        self.read_from(slot, first_step)
        return slot

    def of_all(self, formulas: Sequence[Formula], first_step: int = 0) -> Ints:
        return np.array([self.of(formula, first_step) for formula in formulas], dtype=np.int64)

    def read_from(self, slot: int, step: int) -> None:
        self._first_steps[slot] = min(step, self._first_steps.get(slot, step))

    def compile(self, formula: Formula) -> int:
        """Whoever reads the slot must say from which step, with `read_from`."""
        if isinstance(formula, Constant):
            return self.constant(formula.value)
        if isinstance(formula, Switch):
            return self._switch_index[formula.key]
        return self._operation(formula.operator, [self.compile(x) for x in formula.arguments])

    def _operation(self, operator: str, slots: list[int]) -> int:
        emit, zero, one, first = self._emit, self.zero, self.one, slots[0]
        match operator, len(slots):
            case "-", 1:
                return emit(Op.MULTIPLY, first, self.constant(-1))
            case "/", 1:
                return emit(Op.IF, first, emit(Op.DIVIDE, one, first, one), zero)
            case "/", _:
                return reduce(lambda x, y: emit(Op.DIVIDE, x, y, first), slots)
            case "+" | "-" | "*", _:
                return reduce(lambda x, y: emit(_FOLDED[operator], x, y), slots)
            case "<" | ">" | "=", _:
                test = Op.EQUAL if operator == "=" else Op.LESS
                ordered = slots[::-1] if operator == ">" else slots
                return self._operation("*", [emit(test, x, y) for x, y in pairwise(ordered)])
            case "and", _:
                return reduce(lambda so_far, x: emit(Op.IF, x, so_far, zero), slots, one)
            case "or", _:
                return reduce(lambda so_far, x: emit(Op.IF, x, one, so_far), slots, zero)
            case "not", _:
                return emit(Op.IF, first, zero, one)
        return emit(Op[operator.upper()], *slots)

    def _emit(self, op: Op, *arguments: int) -> int:
        key = (op, *arguments, *[self.zero] * (3 - len(arguments)))
        if key not in self._known:
            self._code.append((op, len(self._values), *key[1:]))
        return self._slot(key, 0.0)

    def _slot(self, key: float | tuple[int, ...], value: float) -> int:
        if key not in self._known:
            self._known[key] = len(self._values)
            self._values.append(value)
        return self._known[key]

    def values(self) -> Floats:
        return np.array(self._values, dtype=np.float64)

    def code(self) -> Ints2:
        return np.array(self._code, dtype=np.int64).reshape(-1, 5)

    def first_step_of_switches(self) -> Ints:
        first = [self._first_steps.get(slot, self._last_step) for slot in range(len(self._values))]
        for _, result, *arguments in reversed(self._code):
            for slot in arguments:
                first[slot] = min(first[slot], first[result])
        return np.array(first[: len(self._switch_index)], dtype=np.int64)
