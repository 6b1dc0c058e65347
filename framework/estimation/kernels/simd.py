"""Eight neighbouring entries of a matrix row as one value, which LLVM maps to the processor's vector registers.

Rows here are 10 to 100 long. At that length BLAS spends its time on packing, and compiled loops on their remainders.
These calls work inside kernels only. They check no bounds, and need rows that are contiguous in memory.
"""

from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _VECTOR)


def _entry(context: Any, builder: Any, kind: Any, matrix: Any, row: Any, column: Any) -> Any:
    return cgutils.get_item_pointer(
        context, builder, kind, context.make_array(kind)(context, builder, matrix), [row, column]
    )


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(_entry(context, builder, signature.args[0], *arguments[:3]), _VECTOR.as_pointer())


def _add_scaled(builder: Any, total: Any, factor: Any, lanes: Any) -> Any:
    spread = ir.Constant(lanes.type, ir.Undefined)
    for lane in range(lanes.type.count):
        spread = builder.insert_element(spread, factor, ir.IntType(32)(lane))
    return builder.fadd(total, builder.fmul(spread, lanes, flags=["contract"]), flags=["contract"])


@intrinsic
def zero(_: Any) -> Any:
    """Eight zeros."""
    return _Lanes()(), lambda *_: ir.Constant(_VECTOR, [0.0] * WIDTH)


@intrinsic
def load(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """matrix[row, column:column + 8]"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _Lanes()(matrix, types.intp, types.intp), emit


@intrinsic
def store(_: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> Any:
    """matrix[row, column:column + 8] = lanes"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=8)

    return types.none(matrix, types.intp, types.intp, lanes), emit


@intrinsic
def add_scaled(_: Any, total: Any, factor: Any, lanes: Any) -> Any:
    """total + factor * lanes"""

    return total(total, types.float64, lanes), lambda _, builder, __, arguments: _add_scaled(builder, *arguments)


def tile(height: int, width: int) -> Any:
    """A call that does out = a b, plus c if `add`, on a block of this shape at (i, j). The block stays in registers."""
    vector = ir.VectorType(ir.DoubleType(), 4)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        *matrices, add, i, j = arguments
        out, a, b, c = (
            partial(_entry, context, builder, *each) for each in zip(signature.args[:4], matrices, strict=True)
        )
        rows = [builder.add(i, i.type(offset)) for offset in range(height)]
        columns = range(width // 4)
        totals = {(r, n): cgutils.alloca_once_value(builder, ir.Constant(vector, None)) for r in rows for n in columns}

        def lanes(matrix: Any, row: Any, number: int) -> Any:
            return builder.gep(builder.bitcast(matrix(row, j), vector.as_pointer()), [j.type(number)])

        with builder.if_then(add):
            for place, total in totals.items():
                builder.store(builder.load(lanes(c, *place), align=8), total)
        inner = builder.extract_value(context.make_array(signature.args[1])(context, builder, matrices[1]).shape, 1)
        with cgutils.for_range(builder, inner) as loop:
            right = [builder.load(lanes(b, loop.index, n), align=8) for n in columns]
            for (row, n), total in totals.items():
                builder.store(
                    _add_scaled(builder, builder.load(total), builder.load(a(row, loop.index)), right[n]), total
                )
        for place, total in totals.items():
            builder.store(builder.load(total), lanes(out, *place), align=8)

    @intrinsic
    def call(_: Any, out: Any, a: Any, b: Any, c: Any, add: Any, i: Any, j: Any) -> Any:
        return types.none(out, a, b, c, types.boolean, types.intp, types.intp), emit

    return call
