"""Vectors of 64 bytes as values in compiled code.

numba's own vectoriser gives up on loops as short as ours. LLVM lowers these vectors to whatever
registers the CPU has, with the same results. Offsets count elements of a C-contiguous array, and
nothing checks them: pad rows with `padded`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types

from rmcore.arrays import Array

BYTES = 64
WORDS = 8  # lanes of float64 or int64

_intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic


def padded(count: int) -> int:
    return max(1, -(-count // WORDS)) * WORDS


def aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + BYTES, np.uint8)
    start = -raw.ctypes.data % BYTES
    return np.ndarray(shape, dtype, raw, start)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.element = element
        self.count = BYTES * 8 // element.bitwidth
        super().__init__(f"Lanes({element})")


@extending.register_model(Lanes)
class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    vector = context.get_value_type(Lanes(signature.args[0].dtype))
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), vector.as_pointer())


def _shuffle(builder: Any, vector: Any, picks: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
    return builder.shuffle_vector(vector, vector, mask)


@_intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments), align=1)

    return Lanes(array.dtype)(array, types.intp), emit


@_intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments), align=1)

    return types.void(array, types.intp, Lanes(array.dtype)), emit


@_intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same value in every lane."""
    lanes = Lanes(types.unliteral(value))

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        empty = ir.Constant(context.get_value_type(lanes), None)
        first = builder.insert_element(empty, arguments[0], ir.IntType(32)(0))
        return _shuffle(builder, first, [0] * lanes.count)

    return lanes(lanes.element), emit


@_intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of float lanes, added in a fixed order."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, count = arguments[0], vector.count
        while count > 1:
            count //= 2
            low = _shuffle(builder, value, list(range(count)))
            value = builder.fadd(low, _shuffle(builder, value, list(range(count, 2 * count))))
        return builder.extract_element(value, ir.IntType(32)(0))

    return vector.element(vector), emit


@_intrinsic
def first_with_one_zero(_: Any, left: Any, right: Any) -> Any:
    """The first integer lane that is zero in exactly one vector, or else the number of lanes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero = ir.Constant(arguments[0].type, None)
        differ = builder.xor(*(builder.icmp_signed("==", value, zero) for value in arguments))
        bits = builder.bitcast(differ, ir.IntType(left.count))
        return builder.zext(builder.cttz(bits, ir.IntType(1)(0)), ir.IntType(64))

    return types.int64(left, right), emit


@_intrinsic
def where_equal(_: Any, left: Any, right: Any, value: Any) -> Any:
    """`value` in the lanes where two integer vectors agree, and zero in the others."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero = ir.Constant(arguments[2].type, None)
        return builder.select(builder.icmp_signed("==", *arguments[:2]), arguments[2], zero)

    return value(left, right, value), emit


def _choice(comparison: str) -> Any:
    def choose(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(builder.icmp_signed(comparison, *arguments), *arguments)

        return left(left, right), emit

    return _intrinsic(choose)


minimum, maximum = _choice("<"), _choice(">")


def _arithmetic(operation: Any, instruction: str) -> None:
    @extending.type_callable(operation)  # type: ignore[untyped-decorator]
    def typing(_: Any) -> Any:
        return lambda left, right: left if isinstance(left, Lanes) and left == right else None

    @extending.lower_builtin(operation, Lanes, Lanes)  # type: ignore[untyped-decorator]
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        prefix = "f" if isinstance(signature.args[0].element, types.Float) else ""
        return getattr(builder, prefix + instruction)(*arguments)


_arithmetic(operator.add, "add")
_arithmetic(operator.sub, "sub")
_arithmetic(operator.mul, "mul")
