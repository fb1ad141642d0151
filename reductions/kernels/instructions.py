"""The machine code of the operations that `lanes` declares."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from reductions.kernels import lanes
from reductions.kernels.lanes import LANE_BYTES, LANES

_DEFINITIONS: list[Callable[..., Any]] = []
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ROUNDER = 1.5 * 2.0**52  # Adding this leaves no bit below the point.


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _instruction(definition: Callable[..., Any]) -> Callable[..., Any]:
    _DEFINITIONS.append(definition)
    return definition


def _define(definition: Callable[..., Any]) -> None:
    emit = intrinsic(definition)

    def call(*arguments: Any) -> Any:
        return emit(*arguments)

    options: Any = {"forceinline": True, "_nrt": False}
    overload(getattr(lanes, definition.__name__), jit_options=options, strict=False)(lambda *arguments: call)


def define_all() -> None:
    for definition in _DEFINITIONS:
        _define(definition)


def _spread(builder: Any, value: Any, target: Any) -> Any:
    if value.type == target:
        return value
    undefined = ir.Constant(_VECTOR, ir.Undefined)
    first = builder.insert_element(undefined, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, undefined, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _row_pointer(context: Any, builder: Any, array_type: Any, array: Any, row: Any, row_type: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [context.cast(builder, row, row_type, types.intp)])


@_instruction
def multiply_add(typing: Any, a: Any, b: Any, c: Any, modulus: Any) -> Any:
    result = _lanes if _lanes in (a, b, c) else types.float64

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = context.get_value_type(result)
        values = (*arguments[:3], *cgutils.unpack_tuple(builder, arguments[3]), ir.DoubleType()(_ROUNDER))
        left, right, addend, prime, reciprocal, rounder = (_spread(builder, value, kind) for value in values)
        name = f"llvm.fma.v{LANES}f64" if result == _lanes else "llvm.fma.f64"
        fma = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind] * 3), name)
        high = builder.fmul(left, right)
        low = builder.call(fma, [left, right, builder.fneg(high)])
        quotient = builder.fsub(builder.call(fma, [builder.fadd(high, addend), reciprocal, rounder]), rounder)
        return builder.fadd(builder.call(fma, [builder.fneg(quotient), prime, high]), builder.fadd(low, addend))

    return result(*(_lanes if each == _lanes else types.float64 for each in (a, b, c)), modulus), build


@_instruction
def splat(typing: Any, value: Any) -> Any:
    return _lanes(types.float64), lambda context, builder, signature, arguments: _spread(builder, arguments[0], _VECTOR)


@_instruction
def load(typing: Any, array: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, array, arguments[0], arguments[1], row), align=8)

    return (_lanes(array, row), build) if array.layout == "C" else None


@_instruction
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_pointer(context, builder, array, arguments[0], arguments[1], row), align=8)
        return context.get_dummy_value()

    return (types.none(array, row, _lanes), build) if array.layout == "C" else None


@_instruction
def prefetch(typing: Any, array: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        byte, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        start = builder.bitcast(_row_pointer(context, builder, array, arguments[0], arguments[1], row), byte)
        kind = ir.FunctionType(ir.VoidType(), [byte, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for offset in range(0, LANE_BYTES, 64):
            builder.call(function, [builder.gep(start, [number(offset)]), number(0), number(3), number(1)])
        return context.get_dummy_value()

    return types.none(array, row), build


@_instruction
def count_zeros(typing: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered("==", arguments[0], ir.Constant(_VECTOR, None)), ir.IntType(LANES))
        return builder.zext(builder.ctpop(mask), ir.IntType(64))

    return types.int64(_lanes), build


@_instruction
def highest_bit(typing: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(arguments[0], ir.IntType(1)(0)))

    return types.int64(types.int64), build


@_instruction
def bit_count(typing: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])
