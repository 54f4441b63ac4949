"""Moving lanes between rows and registers. Each function's Python body says what it does."""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from paramin_core.native.lanes import (
    HAS_AVX2,
    HAS_AVX512,
    INT,
    LANES,
    PART,
    VECTOR,
    WORDS,
    Lanes,
    LanesType,
    broadcast,
    call_llvm,
    llvm_operation,
    shuffle,
)
from paramin_core.native.table import WORD, Floats, Ints


def load(row: Floats, start: int) -> Lanes:
    assert 0 <= start <= len(row) - LANES
    return row[start : start + LANES].copy()


def load_part(row: Floats, start: int) -> Lanes:
    assert 0 <= start <= len(row) - PART
    return row[start : start + PART].copy()


def load_within(row: Floats, start: int) -> Lanes:
    """Like `load`, with zeros for places off either end of the row."""
    return np.array([row[i] if 0 <= i < len(row) else 0.0 for i in range(start, start + LANES)])


def store(row: Floats, start: int, value: Lanes) -> None:
    assert 0 <= start <= len(row) - len(value)
    row[start : start + len(value)] = value


def gathered(row: Floats, places: Ints, start: int) -> Lanes:
    """The numbers at eight of the places."""
    assert 0 <= start <= len(places) - LANES
    return row[places[start : start + LANES]]


def rearranged(x: Lanes, lanes: Ints) -> Lanes:
    """For each lane, the one of x that is named."""
    return x[lanes]


def store_before(row: Floats, start: int, end: int, value: Lanes) -> None:
    """Like `store`, leaving alone the places from `end` on."""
    row[start : min(start + LANES, end)] = value[: end - start]


def _is_row(kind: Any) -> bool:
    is_array = isinstance(kind, types.Array)
    return is_array and (kind.dtype, kind.ndim, kind.layout) == (types.float64, 1, "C")


def _loading(width: int) -> Any:
    return lambda _context: lambda row, start: LanesType(width) if _is_row(row) else None


type_callable(load)(_loading(LANES))
type_callable(load_within)(_loading(LANES))
type_callable(load_part)(_loading(PART))
type_callable(store)(
    lambda _context: lambda row, start, value: types.none if _is_row(row) else None
)
type_callable(gathered)(lambda _context: lambda row, places, start: LanesType(LANES))
type_callable(rearranged)(lambda _context: lambda x, lanes: LanesType(LANES))
type_callable(store_before)(lambda _context: lambda row, start, end, value: types.none)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, checked: bool) -> Any:
    row = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = context.cast(builder, arguments[1], signature.args[1], types.int64)
    length = builder.extract_value(row.shape, 0)
    lanes = signature.args[-1] if signature.return_type == types.none else signature.return_type
    if checked and context.enable_boundscheck:
        for index in (start, builder.add(start, WORD(lanes.width - 1))):
            cgutils.do_boundscheck(context, builder, index, length)
    pointer = context.get_value_type(lanes).as_pointer()
    return builder.bitcast(builder.gep(row.data, [start]), pointer), start, length


def _before(builder: Any, start: Any, end: Any) -> Any:
    """Which of the eight places from `start` lie from 0 up to `end`."""
    places = builder.add(broadcast(builder, start), WORDS(list(range(LANES))))
    return builder.icmp_unsigned("<", places, broadcast(builder, end))


@lower_builtin(load_part, types.Array, types.Integer)
@lower_builtin(load, types.Array, types.Integer)
def _lower_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments, True)[0], align=8)


@lower_builtin(load_within, types.Array, types.Integer)
def _lower_load_within(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer, start, length = _address(context, builder, signature, arguments, False)
    inside = _before(builder, start, length)
    return call_llvm(builder, "llvm.masked.load.v8f64.p0", pointer, INT(8), inside, VECTOR(None))


@lower_builtin(store, types.Array, types.Integer, LanesType)
def _lower_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = _address(context, builder, signature, arguments, True)[0]
    value = arguments[2]
    if not HAS_AVX512:
        # LLVM would turn a store that may change nothing into a masked one, which is slow on AMD.
        value = llvm_operation("arithmetic.fence")(builder, value)
    builder.store(value, pointer, align=8)
    return context.get_dummy_value()


@lower_builtin(store_before, types.Array, types.Integer, types.Integer, LanesType)
def _lower_store_before(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer, start, length = _address(context, builder, signature, arguments, False)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, builder.sub(arguments[2], WORD(1)), length)
    is_whole = builder.icmp_signed("<=", builder.add(start, WORD(LANES)), arguments[2])
    with builder.if_else(is_whole) as (whole, partial):  # masked stores are very slow on AMD's AVX2
        with whole:
            builder.store(arguments[3], pointer, align=8)
        with partial:
            operands = [arguments[3], pointer, INT(8), _before(builder, start, arguments[2])]
            call_llvm(builder, "llvm.masked.store.v8f64.p0", *operands, result=ir.VoidType())
    return context.get_dummy_value()


@lower_builtin(gathered, types.Array, types.Array, types.Integer)
def _lower_gathered(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Eight plain loads, since the processor's own instruction for this is no faster."""
    row, places, start = arguments
    item = [
        context.get_function(operator.getitem, kind.dtype(kind, types.int64))
        for kind in signature.args[:2]
    ]
    result = VECTOR(None)
    for lane in range(LANES):
        place = item[1](builder, (places, builder.add(start, WORD(lane))))
        result = builder.insert_element(result, item[0](builder, (row, place)), INT(lane))
    return result


@lower_builtin(rearranged, LanesType, types.Array)
def _lower_rearranged(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[1])(context, builder, arguments[1]).data
    lanes, result = builder.load(builder.bitcast(data, WORDS.as_pointer()), align=8), VECTOR(None)
    if HAS_AVX512:
        return call_llvm(builder, "llvm.x86.avx512.permvar.df.512", arguments[0], lanes)
    if HAS_AVX2:
        return _permuted_in_halves(builder, arguments[0], lanes)
    for lane in map(INT, range(LANES)):
        chosen = builder.extract_element(arguments[0], builder.extract_element(lanes, lane))
        result = builder.insert_element(result, chosen, lane)
    return result


def _permuted_in_halves(builder: Any, x: Any, lanes: Any) -> Any:
    """AVX2 permutes only within a register, and only single floats, so a lane is two of those."""
    floats, halves = ir.VectorType(ir.FloatType(), LANES), (range(PART), range(PART, LANES))
    sources = [builder.bitcast(shuffle(builder, x, x, half), floats) for half in halves]
    pairs = builder.shl(lanes, WORDS(1))
    pairs = builder.or_(builder.or_(pairs, builder.shl(pairs, WORDS(32))), WORDS(1 << 32))
    parts = []
    for half in halves:
        order = builder.bitcast(shuffle(builder, pairs, pairs, half), ir.VectorType(INT, LANES))
        low, high = (
            builder.bitcast(
                call_llvm(builder, "llvm.x86.avx2.permps", source, order, result=floats),
                ir.VectorType(VECTOR.element, PART),
            )
            for source in sources
        )
        named = shuffle(builder, lanes, lanes, half)
        parts.append(builder.select(builder.icmp_signed("<", named, named.type(PART)), low, high))
    return shuffle(builder, parts[0], parts[1], range(LANES))
