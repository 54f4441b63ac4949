"""Eight numbers at a time.

Compiled, `Lanes` is LLVM's 8-wide vector, which it splits as the processor needs. It has the usual
operators, against other lanes or a number. Each function's Python body says what it does.
`first_part` gives lanes of one register's width, for which arithmetic and `total` work alike.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from paramin_core.native import Function
from paramin_core.native.table import WORD

LANES = 8

Lanes = NDArray[np.float64]
Mask = NDArray[np.bool_]

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
WORDS = ir.VectorType(WORD, LANES)
INT = ir.IntType(32)
_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
HAS_AVX512, HAS_AVX2 = "+avx512f" in _FEATURES, "+avx2" in _FEATURES
#: The lanes that one register holds. A loop that is short of registers takes only so many.
PART = LANES if HAS_AVX512 else LANES // 2


class _Vector(types.Type):
    def __init__(self, width: int) -> None:
        super().__init__(f"{type(self).__name__}({width})")
        self.width = width


class LanesType(_Vector):
    element = ir.DoubleType()


class _MaskType(_Vector):
    element = ir.IntType(1)


@register_model(LanesType)
@register_model(_MaskType)
def _model(manager: Any, kind: Any) -> Any:
    return models.PrimitiveModel(manager, kind, ir.VectorType(kind.element, kind.width))


def shuffle(builder: Any, first: Any, second: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(INT, len(order))(list(order)))


def broadcast(builder: Any, value: Any, width: int = LANES) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, width)(None), value, INT(0))
    return shuffle(builder, vector, vector, [0] * width)


def call_llvm(builder: Any, name: str, *arguments: Any, result: Any = VECTOR) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def llvm_operation(name: str) -> Callable[..., Any]:
    """Emits LLVM's intrinsic of that name, for vectors of any one width."""

    def emit(builder: Any, *vectors: Any) -> Any:
        kind = vectors[0].type
        return call_llvm(builder, f"llvm.{name}.v{kind.count}f64", *vectors, result=kind)

    return emit


def _width(kinds: Sequence[Any]) -> int | None:
    """That of the vectors among them, or None if they differ."""
    widths = {kind.width for kind in kinds if isinstance(kind, _Vector)} or {LANES}
    return widths.pop() if len(widths) == 1 else None


def _register(function: Any, result: Any, count: int, emit: Callable[..., Any]) -> None:
    """Compile calls as `emit(builder, *vectors)`, with numbers broadcast to all lanes.

    `result` is a type, or a class of vector that takes the arguments' width.
    """
    is_ours = function.__module__ == __name__

    def result_type(*kinds: Any) -> Any:
        if not _width(kinds) or not (is_ours or any(isinstance(kind, _Vector) for kind in kinds)):
            return None
        return result(_width(kinds)) if isinstance(result, type) else result

    typers = (
        lambda a: result_type(a),
        lambda a, b: result_type(a, b),
        lambda a, b, c: result_type(a, b, c),
    )
    type_callable(function)(lambda _context: typers[count - 1])

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def vector(value: Any, kind: Any) -> Any:
            if isinstance(kind, _Vector):
                return value
            number = context.cast(builder, value, kind, types.float64)
            return broadcast(builder, number, _width(signature.args) or LANES)

        return emit(builder, *map(vector, arguments, signature.args))

    if is_ours:
        lower_builtin(function, *[types.Any] * count)(lower)
        return
    for kind in (LanesType, _MaskType):
        lower_builtin(function, *[kind] * count)(lower)
    if count == 2:
        lower_builtin(function, LanesType, types.Number)(lower)
        lower_builtin(function, types.Number, LanesType)(lower)


def _compiled_as(
    emit: Callable[..., Any], result: Any = LanesType
) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        _register(function, result, function.__code__.co_argcount, emit)
        return function

    return decorate


for _name, _method in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _register(getattr(operator, _prefix + _name), LanesType, 2, getattr(ir.IRBuilder, _method))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _register(
        getattr(operator, _name), _MaskType, 2, lambda b, x, y, s=_sign: b.fcmp_ordered(s, x, y)
    )
_register(operator.ne, _MaskType, 2, lambda builder, x, y: builder.fcmp_unordered("!=", x, y))
_register(operator.and_, _MaskType, 2, ir.IRBuilder.and_)
_register(operator.or_, _MaskType, 2, ir.IRBuilder.or_)
_register(operator.invert, _MaskType, 1, lambda builder, x: builder.xor(x, x.type(1)))
_register(operator.neg, LanesType, 1, ir.IRBuilder.fneg)
_register(abs, LanesType, 1, llvm_operation("fabs"))


@_compiled_as(lambda _builder, x: x)
def splat(value: float) -> Lanes:
    return np.full(LANES, float(value))


@_compiled_as(lambda builder, x: builder.fadd(x, VECTOR([float(i) for i in range(LANES)])))
def counting_from(first: int) -> Lanes:
    return first + np.arange(LANES, dtype=float)


@_compiled_as(lambda builder, x: shuffle(builder, x, x, range(PART)), LanesType(PART))
def first_part(x: Lanes) -> Lanes:
    return x[:PART]


@_compiled_as(llvm_operation("fmuladd"))
def fma(a: Lanes | float, b: Lanes | float, c: Lanes | float) -> Lanes:
    """a * b + c, in one instruction where the processor has it."""
    return np.multiply(a, b) + c


@_compiled_as(ir.IRBuilder.select)
def where(mask: Mask, chosen: Lanes | float, otherwise: Lanes | float) -> Lanes:
    return np.where(mask, chosen, otherwise)


@_compiled_as(llvm_operation("sqrt"))
def sqrt(x: Lanes) -> Lanes:
    return np.sqrt(x)


def _emit_root(builder: Any, x: Any) -> Any:
    number = builder.extract_element(x, INT(0))
    return builder.call(builder.module.declare_intrinsic("llvm.sqrt", [number.type]), [number])


@_compiled_as(_emit_root, types.float64)
def root(x: float) -> float:
    """For one number, where `math.sqrt` would be a call."""
    return np.sqrt(x)


def _emit_any(builder: Any, mask: Any) -> Any:
    return cgutils.is_not_null(builder, builder.bitcast(mask, ir.IntType(mask.type.count)))


@_compiled_as(_emit_any, types.boolean)
def any_lane(mask: Mask) -> bool:
    return bool(mask.any())


def _emit_total(builder: Any, x: Any) -> Any:
    half = x.type.count
    while half := half // 2:
        x = builder.fadd(x, shuffle(builder, x, x, [lane ^ half for lane in range(x.type.count)]))
    return builder.extract_element(x, INT(0))


@_compiled_as(_emit_total, types.float64)
def total(x: Lanes) -> float:
    return x.sum()


def _emit_pair_sums(builder: Any, first: Any, second: Any) -> Any:
    halves = (shuffle(builder, first, second, range(odd, 2 * LANES, 2)) for odd in (0, 1))
    return builder.fadd(*halves)


@_compiled_as(_emit_pair_sums)
def pair_sums(first: Lanes, second: Lanes) -> Lanes:
    """The sums of neighbouring pairs among sixteen numbers."""
    return np.concatenate([first, second]).reshape(LANES, 2).sum(axis=1)


def _shift(builder: Any, before: Any, own: Any, places: int) -> Any:
    if not HAS_AVX512:
        return shuffle(builder, before, own, range(PART - places, 2 * PART - places))
    # LLVM would pick a general permutation, which competes with the multiplications.
    binding.initialize_native_asmparser()
    kind, code = ir.FunctionType(VECTOR, [VECTOR] * 2), f"valignq $${LANES - places}, $1, $2, $0"
    result = builder.asm(kind, code, "=v,v,v", [before, own], side_effect=False)
    for attribute in ("readnone", "nounwind"):
        result.attributes.add(attribute)
    set.add(result.attributes, "willreturn")  # without it, those that go unused are kept
    return result


def _emit_shifted(builder: Any, before: Any, own: Any, places: Any) -> Any:
    result, wanted = own, builder.extract_element(places, INT(0))
    for count in range(1, PART):
        is_wanted = builder.fcmp_ordered("==", wanted, wanted.type(count))
        result = builder.select(is_wanted, _shift(builder, before, own, count), result)
    return result


@_compiled_as(_emit_shifted)
def shifted(before: Lanes, own: Lanes, places: int) -> Lanes:
    """The part that starts `places` before the part `own`. It is quick if that is constant."""
    return np.concatenate([before, own])[PART - places :][:PART]


# Adding this rounds a small number to a whole one, and leaves that in the lowest bits.
ROUNDER = 1.5 * 2.0**52


def _emit_scale(builder: Any, x: Any, power: Any) -> Any:
    whole = builder.bitcast(builder.fadd(power, VECTOR([ROUNDER] * LANES)), WORDS)
    exponent = builder.shl(whole, WORDS([52] * LANES))
    return builder.bitcast(builder.add(builder.bitcast(x, WORDS), exponent), VECTOR)


@_compiled_as(_emit_scale)
def times_power_of_two(x: Lanes, power: Lanes) -> Lanes:
    """For whole powers, where both x and the result are normal numbers."""
    return x * 2.0**power


def _emit_exponent(builder: Any, x: Any) -> Any:
    biased = builder.lshr(builder.bitcast(x, WORDS), WORDS([52] * LANES))
    rounder = builder.bitcast(VECTOR([ROUNDER] * LANES), WORDS)
    shifted = builder.bitcast(builder.add(biased, rounder), VECTOR)
    return builder.fsub(shifted, VECTOR([ROUNDER + 1023] * LANES))


@_compiled_as(_emit_exponent)
def binary_exponent(x: Lanes) -> Lanes:
    """The floor of log2 x, for positive normal numbers."""
    return np.frexp(x)[1] - 1.0
