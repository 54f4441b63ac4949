"""Arrays that are never indexed from their end.

numba tests every signed index for being negative, and in an inner loop that costs more than the
arithmetic. The arrays of tables have this type instead, which takes all indices as unsigned.
"""

import operator
from typing import Any

from numba import types
from numba.extending import lower_builtin, models, register_model


class Cells(types.Array):
    def __init__(self, dtype: Any, ndim: int, layout: str = "C") -> None:
        super().__init__(dtype, ndim, layout, name=f"cells({dtype}, {ndim}d, {layout})")

    @property
    def key(self) -> Any:
        return "cells", super().key

    @property
    def mangling_args(self) -> Any:
        return "Cells", super().mangling_args[1]

    def copy(self, dtype: Any = None, ndim: Any = None, layout: Any = None, **_: Any) -> "Cells":
        """numba derives the types of rows and slices through this."""
        return Cells(
            dtype or self.dtype, self.ndim if ndim is None else ndim, layout or self.layout
        )


register_model(Cells)(models.ArrayModel)


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index])
    return types.uint64 if isinstance(index, types.Integer) else index


def _as_plain_array(operation: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cells, index, *value = signature.args
        plain = types.Array(cells.dtype, cells.ndim, cells.layout)
        implementation = context.get_function(
            operation, signature.return_type(plain, _unsigned(index), *value)
        )
        return implementation(builder, arguments)

    return lower


for _index in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, Cells, _index)(_as_plain_array(operator.getitem))
    lower_builtin(operator.setitem, Cells, _index, types.Any)(_as_plain_array(operator.setitem))
