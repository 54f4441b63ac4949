"""Named tables that Python builds and kernels read through one pointer.

numba passes a tuple of arrays by value and counts references to each, which costs more than a
small model's time step. A `Table` is a dataclass that `link` lays out as a C struct. Its arrays are
shared with Python. Its scalars are copied: kernels may set those that have a default, unseen by
Python.
"""

import operator
from dataclasses import MISSING, dataclass, fields
from functools import cache
from types import UnionType
from typing import Annotated, Any, TypeVar, dataclass_transform, get_args, get_origin
from typing import get_type_hints as type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)
from numba.np.arrayobj import populate_array
from numpy.typing import NDArray

from paramin_core.native.cells import Cells

Floats = Annotated[NDArray[np.float64], 1]
Floats2 = Annotated[NDArray[np.float64], 2]
Floats3 = Annotated[NDArray[np.float64], 3]
Floats4 = Annotated[NDArray[np.float64], 4]
Ints = Annotated[NDArray[np.int64], 1]
Ints2 = Annotated[NDArray[np.int64], 2]
Ints3 = Annotated[NDArray[np.int64], 3]
Flags = Annotated[NDArray[np.bool_], 1]

WORD = ir.IntType(64)

_WORDS_AT_A_TIME = 4096


@dataclass_transform(eq_default=False, kw_only_default=True)
class Table:
    """Fields are int, float, bool, arrays, other tables (or None) and lists of tables."""

    def __init_subclass__(cls) -> None:
        dataclass(eq=False, repr=False, kw_only=True)(cls)


class _TableType(types.Type):
    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(f"{cls.__module__}.{cls.__qualname__}")


class _ListType(types.SimpleIterableType):
    def __init__(self, item: _TableType) -> None:
        self.item = item
        super().__init__(f"tables({item})", _CursorType(item))


class _CursorType(types.SimpleIteratorType):
    def __init__(self, item: _TableType) -> None:
        super().__init__(f"cursor({item})", item)


@dataclass(frozen=True)
class _Field:
    type: Any
    offset: int  # in words
    is_variable: bool


def _numba_type(hint: Any) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        (scalar,) = get_args(get_args(arguments[0])[1])
        element = {np.float64: types.float64, np.int64: types.int64, np.bool_: types.boolean}
        return Cells(element[scalar], arguments[1])
    if origin is list:
        return _ListType(_TableType(arguments[0]))
    if origin is UnionType:
        return _TableType(arguments[0])
    if issubclass(hint, Table):
        return _TableType(hint)
    return {float: types.float64, bool: types.boolean}.get(hint, types.int64)


@cache
def _layout(cls: type) -> dict[str, _Field]:
    hints, layout, offset = type_hints(cls, include_extras=True), {}, 0
    for field in fields(cls):
        kind = _numba_type(hints[field.name])
        layout[field.name] = _Field(kind, offset, field.default not in (MISSING, None))
        offset += 1 + (kind.ndim if isinstance(kind, types.Array) else isinstance(kind, _ListType))
    return layout


class Linked:
    """A table and all that it refers to, laid out in memory that lives as long as this does."""

    def __init__(self, root: Table) -> None:
        self._addresses: dict[Table, int] = {}
        self._room = np.zeros(0, dtype=np.int64)
        self._borrowed: list[NDArray[Any]] = []
        self.address = self._place(root)

    def _place(self, table: Any) -> int:
        if table not in self._addresses:
            words = []
            for name, field in _layout(table.__class__).items():
                words += self._words(getattr(table, name), field.type, f"{type(table)}.{name}")
            self._addresses[table] = self._keep(words)
        return self._addresses[table]

    def _keep(self, words: list[int]) -> int:
        """Side by side, so that they share cache lines."""
        if len(words) > len(self._room):
            self._room = np.zeros(max(len(words), _WORDS_AT_A_TIME), dtype=np.int64)
            self._borrowed.append(self._room)
        kept, self._room = self._room[: len(words)], self._room[len(words) :]
        kept[:] = words
        return kept.ctypes.data

    def _words(self, value: Any, kind: Any, name: str) -> list[int]:
        if isinstance(kind, _TableType):
            assert value is None or isinstance(value, kind.cls), name
            return [0 if value is None else self._place(value)]
        if isinstance(kind, _ListType):
            items = [self._words(item, kind.item, name)[0] for item in value]
            return [self._keep(items) if items else 0, len(items)]
        if not isinstance(kind, types.Array):
            return [int(np.float64(value).view(np.int64) if kind == types.float64 else value)]
        assert value.dtype == str(kind.dtype), name
        assert value.ndim == kind.ndim and value.flags.c_contiguous, name
        self._borrowed.append(value)
        return [value.ctypes.data, *value.shape]


T = TypeVar("T", bound=Table)


def table_at(cls: type[T]) -> Any:
    """A function for kernels that turns the address of a linked table back into the table."""

    @intrinsic
    def at(_context: Any, address: Any) -> Any:
        def lower(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], WORD.as_pointer())

        return _TableType(cls)(types.int64), lower

    return at


@register_model(_TableType)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@register_model(_ListType)
class _ListModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("items", types.CPointer(kind.item)), ("count", types.int64)]
        super().__init__(manager, kind, members)


@register_model(_CursorType)
class _CursorModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        index = types.EphemeralPointer(types.int64)
        super().__init__(manager, kind, [("list", _ListType(kind.yield_type)), ("index", index)])


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _TableType

    def generic_resolve(self, table: _TableType, name: str) -> Any:
        field = _layout(table.cls).get(name)
        return field.type if field else None


def _word_pointer(builder: Any, table: Any, offset: int, holding: Any) -> Any:
    return builder.bitcast(builder.gep(table, [WORD(offset)]), holding.as_pointer())


@lower_getattr_generic(_TableType)
def _get_field(context: Any, builder: Any, kind: _TableType, table: Any, name: str) -> Any:
    field = _layout(kind.cls)[name]

    def word(offset: int, holding: Any = WORD) -> Any:
        value = builder.load(_word_pointer(builder, table, field.offset + offset, holding))
        if not field.is_variable:  # lets LLVM keep it in a register across stores to arrays
            value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(field.type, _ListType):
        result = cgutils.create_struct_proxy(field.type)(context, builder)
        result.items, result.count = word(0, result.items.type), word(1)
        return result._getvalue()
    if isinstance(field.type, types.Array):
        result = context.make_array(field.type)(context, builder)
        shape = [word(1 + axis) for axis in range(field.type.ndim)]
        strides = [WORD(1 if field.type.dtype == types.boolean else 8)]
        for extent in reversed(shape[1:]):
            strides.insert(0, builder.mul(strides[0], extent))
        populate_array(result, word(0, result.data.type), shape, strides, strides[-1], None)
        return result._getvalue()
    if field.type == types.boolean:
        return builder.trunc(word(0), ir.IntType(1))
    return word(0, context.get_value_type(field.type))


@lower_setattr_generic(_TableType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = _layout(signature.args[0].cls)[name]
    assert field.is_variable, f"{signature.args[0]}.{name} has no default, so it is constant"
    value = context.cast(builder, arguments[1], signature.args[1], field.type)
    if field.type == types.boolean:
        value = builder.zext(value, WORD)
    builder.store(value, _word_pointer(builder, arguments[0], field.offset, value.type))


@lower_builtin(operator.is_, _TableType, types.NoneType)
def _is_none(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return cgutils.is_null(builder, arguments[0])


@type_callable(len)
def _type_len(_context: Any) -> Any:
    return lambda tables: types.int64 if isinstance(tables, _ListType) else None


@lower_builtin(len, _ListType)
def _len(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@type_callable(operator.getitem)
def _type_item(_context: Any) -> Any:
    return lambda tables, index: tables.item if isinstance(tables, _ListType) else None


@lower_builtin(operator.getitem, _ListType, types.Integer)
def _item(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    items, count = cgutils.unpack_tuple(builder, arguments[0], 2)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, arguments[1], count)
    return builder.load(builder.gep(items, [arguments[1]]))


@lower_builtin("getiter", _ListType)
def _start_loop(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    cursor = cgutils.create_struct_proxy(signature.return_type)(context, builder)
    cursor.list, cursor.index = arguments[0], cgutils.alloca_once_value(builder, WORD(0))
    return cursor._getvalue()


@lower_builtin("iternext", _CursorType)
@iternext_impl(RefType.UNTRACKED)
def _continue_loop(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    cursor = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=arguments[0])
    items, count = cgutils.unpack_tuple(builder, cursor.list, 2)
    index = builder.load(cursor.index)
    has_more = builder.icmp_signed("<", index, count)
    result.set_valid(has_more)
    with builder.if_then(has_more):
        result.yield_(builder.load(builder.gep(items, [index])))
        builder.store(builder.add(index, WORD(1)), cursor.index)
