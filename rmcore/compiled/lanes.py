"""Vectors as values in compiled code, with the usual operators.

numba's own vectoriser gives up on loops as short as ours. LLVM lowers these vectors to whatever
registers the CPU has, with the same results. A plain number beside a vector stands in every lane.
Offsets count elements of a C-contiguous array, and nothing checks them: pad rows with `padded`.
"""

import operator
import platform
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import config, extending, types
from numba.core import cgutils

from rmcore.compiled.arrays import BYTES

WORDS = 8  # lanes of float64 or int64
ROUNDER = 1.5 * 2.0**52  # adding this and taking it away rounds a float64 to a whole number

_WORD = ir.IntType(64)
_intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic


def _has_fma() -> bool:
    features = config.CPU_FEATURES
    if features is None:
        features = binding.get_host_cpu_features().flatten() if config.ENABLE_AVX else ""
    flags = features.split(",")
    return platform.machine() not in ("x86_64", "AMD64") or (
        "+fma" in flags and "-avx" not in flags
    )


HAS_FMA = _has_fma()  # without it, `fma` is a slow call into the C library


def padded(count: int) -> int:
    return max(1, -(-count // WORDS)) * WORDS


class Lanes(types.Type):  # type: ignore[misc]
    """`count` numbers or flags; by default, as many as fill 64 bytes."""

    def __init__(self, element: Any, count: int | None = None) -> None:
        self.element = element
        self.count = count or BYTES * 8 // element.bitwidth
        super().__init__(f"Lanes({element}, {self.count})")


@extending.register_model(Lanes)
class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _element(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [offset])


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    first = _element(context, builder, signature.args[0], *arguments[:2])
    return builder.bitcast(first, context.get_value_type(lanes).as_pointer())


def _shuffle(builder: Any, vector: Any, picks: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
    return builder.shuffle_vector(vector, vector, mask)


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """A vector as it is, or a number in every lane."""
    if isinstance(kind, Lanes):
        return value
    number = context.cast(builder, value, kind, lanes.element)
    empty = ir.Constant(context.get_value_type(lanes), None)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return _shuffle(builder, first, [0] * lanes.count)


def loader(count: int | None = None) -> Any:
    """A function of an array and an offset, which loads `count` lanes."""

    def load(_: Any, array: Any, offset: Any) -> Any:
        lanes = Lanes(array.dtype, count)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_pointer(context, builder, signature, arguments, lanes), align=1)

        return lanes(array, types.intp), emit

    return _intrinsic(load)


load = loader()


@_intrinsic
def word_at(_: Any, array: Any, offset: Any) -> Any:
    """The 64 bits from this element on, in the machine's byte order."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _element(context, builder, array, *arguments)
        return builder.load(builder.bitcast(first, _WORD.as_pointer()), align=1)

    return types.uint64(array, types.intp), emit


@_intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Start to bring this element into the cache. It may lie past the array's end."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(_element(context, builder, array, *arguments), cgutils.voidptr_t)
        read, keep_near, data = map(cgutils.int32_t, (0, 3, 1))
        shape = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch")
        builder.call(function, [address, read, keep_near, data])

    return types.void(array, types.intp), emit


def picker(count: int) -> Any:
    """A function of an array, a base, a table and a start, which loads `count` lanes one by one.

    Lane i is the array's element at `base + table[start + i]`. The table is of 16-bit integers,
    none negative. Loads bound the speed, so four of those come in one.
    """

    def pick(_: Any, array: Any, base: Any, table: Any, start: Any) -> Any:
        lanes = Lanes(array.dtype, count)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = _element(context, builder, array, *arguments[:2])
            offsets = _element(context, builder, table, *arguments[2:])
            vector = ir.Constant(context.get_value_type(lanes), None)
            words = builder.bitcast(offsets, _WORD.as_pointer())
            for lane in range(count):
                four = builder.load(builder.gep(words, [_WORD(lane // 4)]), align=1)
                offset = builder.and_(builder.lshr(four, _WORD(lane % 4 * 16)), _WORD(0xFFFF))
                value = builder.load(builder.gep(values, [offset]))
                vector = builder.insert_element(vector, value, _WORD(lane))
            return vector

        return lanes(array, types.intp, table, types.intp), emit

    return _intrinsic(pick)


@_intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Store a vector. Integers that are wider than the array's lose their high bits."""
    lanes = Lanes(array.dtype, vector.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        value = builder.trunc(arguments[2], context.get_value_type(lanes))  # nothing, if it fits
        builder.store(value, _pointer(context, builder, signature, arguments, lanes), align=1)

    return types.void(array, types.intp, vector), emit


@_intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same value in every lane."""
    lanes = Lanes(types.unliteral(value))

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(context, builder, arguments[0], lanes.element, lanes)

    return lanes(lanes.element), emit


@_intrinsic
def widen(_: Any, vector: Any) -> Any:
    """Floats or unsigned integers, with twice the bits in each lane."""
    is_float = isinstance(vector.element, types.Float)
    wider = types.float64 if is_float else getattr(types, f"uint{2 * vector.element.bitwidth}")
    lanes = Lanes(wider, vector.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        extend = builder.fpext if is_float else builder.zext
        return extend(arguments[0], context.get_value_type(lanes))

    return lanes(vector), emit


@_intrinsic
def convert(_: Any, vector: Any, kind: Any) -> Any:
    """From signed integers to floats of this NumPy type, or back. The values must fit."""
    lanes = Lanes(kind.dtype, vector.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        change = builder.sitofp if isinstance(lanes.element, types.Float) else builder.fptosi
        return change(arguments[0], context.get_value_type(lanes))

    return lanes(vector, kind), emit


def twisted(count: int) -> list[int]:
    """The order in which `halves` gives its lanes. It undoes itself, and AVX2 gets it cheaply."""
    within_eight = 0, 1, 4, 5, 2, 3, 6, 7
    return [lane - lane % 8 + within_eight[lane % 8] for lane in range(count)]


@_intrinsic
def halves(_: Any, words: Any) -> Any:
    """The low and the high 32 bits of 64-bit lanes, as two vectors in `twisted` order."""
    pair = types.UniTuple(Lanes(types.uint32, words.count), 2)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        both = builder.bitcast(arguments[0], ir.VectorType(ir.IntType(32), 2 * words.count))
        picks = ([2 * lane + half for lane in twisted(words.count)] for half in (0, 1))
        return context.make_tuple(builder, pair, [_shuffle(builder, both, one) for one in picks])

    return pair(words), emit


def _reduction(instruction: str) -> Any:
    """A function that combines a vector's lanes into one number, in a fixed order."""

    def reduce(_: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = arguments[0]
            count = vector.count
            while count > 1:
                count //= 2
                low = _shuffle(builder, value, list(range(count)))
                high = _shuffle(builder, value, list(range(count, 2 * count)))
                value = getattr(builder, instruction)(low, high)
            return builder.extract_element(value, ir.IntType(32)(0))

        return vector.element(vector), emit

    return _intrinsic(reduce)


total = _reduction("fadd")  # of floats
union = _reduction("or_")  # of integers' bits


@_intrinsic
def bits(_: Any, flags: Any) -> Any:
    """Up to 64 flags as one integer, with the first lane lowest."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(flags.count)), _WORD)

    return types.uint64(flags), emit


@_intrinsic
def from_bits(_: Any, word: Any, like: Any) -> Any:
    """The inverse of `bits`, with as many lanes as the vector `like`."""
    lanes = Lanes(types.boolean, like.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low = builder.trunc(arguments[0], ir.IntType(like.count))
        return builder.bitcast(low, ir.VectorType(ir.IntType(1), like.count))

    return lanes(types.uint64, like), emit


@_intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The place of the lowest bit that is set, or 64."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), emit


@_intrinsic
def bit_count(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), emit


@_intrinsic
def where(_: Any, flags: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the flagged lanes, and `other` in the rest. One of them must be a vector."""
    lanes = chosen if isinstance(chosen, Lanes) else other

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments[1:], signature.args[1:], strict=True)
        return builder.select(arguments[0], *(_spread(context, builder, *x, lanes) for x in pairs))

    return lanes(flags, chosen, other), emit


@_intrinsic
def fma(_: Any, left: Any, right: Any, addend: Any) -> Any:
    """`left * right + addend` in float64, rounded once. It takes plain numbers too."""
    lanes = next((kind for kind in (left, right, addend) if isinstance(kind, Lanes)), None)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if lanes:
            pairs = zip(arguments, signature.args, strict=True)
            arguments = [_spread(context, builder, *pair, lanes) for pair in pairs]
        shape = ir.FunctionType(arguments[0].type, [arguments[0].type] * 3)
        name = f"llvm.fma.v{lanes.count}f64" if lanes else "llvm.fma.f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)

    return (lanes or types.float64)(left, right, addend), emit


def _binary(name: Any, operate: Callable[..., Any], flags: bool = False) -> Any:
    """Define the function `name` on two vectors, or on a vector and a number."""

    def result(left: Any, right: Any) -> Lanes | None:
        vectors = {kind for kind in (left, right) if isinstance(kind, Lanes)}
        if len(vectors) != 1:
            return None
        return Lanes(types.boolean, vectors.pop().count) if flags else vectors.pop()

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = next(kind for kind in signature.args if isinstance(kind, Lanes))
        pairs = zip(arguments, signature.args, strict=True)
        return operate(
            builder, lanes.element, *(_spread(context, builder, *x, lanes) for x in pairs)
        )

    extending.type_callable(name)(lambda _: result)
    for kinds in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        extending.lower_builtin(name, *kinds)(emit)
    return name


def _instruction(for_integers: str, for_floats: str = "") -> Callable[..., Any]:
    def operate(builder: Any, element: Any, left: Any, right: Any) -> Any:
        name = for_floats if isinstance(element, types.Float) else for_integers
        return getattr(builder, name)(left, right)

    return operate


def _saturating_sum(builder: Any, element: Any, left: Any, right: Any) -> Any:
    shape = ir.FunctionType(left.type, [left.type] * 2)
    name = f"llvm.sadd.sat.v{left.type.count}i{element.bitwidth}"
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), [left, right])


def _comparison(sign: str) -> Callable[..., Any]:
    def compare(builder: Any, element: Any, left: Any, right: Any) -> Any:
        if isinstance(element, types.Float):
            return builder.fcmp_ordered(sign, left, right)
        return (builder.icmp_signed if element.signed else builder.icmp_unsigned)(sign, left, right)

    return compare


def _choice(sign: str) -> Callable[..., Any]:
    def choose(builder: Any, element: Any, left: Any, right: Any) -> Any:
        return builder.select(_comparison(sign)(builder, element, left, right), left, right)

    return choose


_binary(operator.add, _instruction("add", "fadd"))
_binary(operator.sub, _instruction("sub", "fsub"))
_binary(operator.mul, _instruction("mul", "fmul"))
_binary(operator.truediv, _instruction("", "fdiv"))
_binary(operator.and_, _instruction("and_"))
_binary(operator.or_, _instruction("or_"))
_binary(operator.xor, _instruction("xor"))
_binary(operator.lshift, _instruction("shl"))
_binary(operator.rshift, _instruction("lshr"))
# Each lambda is only a name for compiled code to call.
less = _binary(lambda left, right: ..., _comparison("<"), flags=True)
equal = _binary(lambda left, right: ..., _comparison("=="), flags=True)
minimum = _binary(lambda left, right: ..., _choice("<"))
maximum = _binary(lambda left, right: ..., _choice(">"))
saturating_add = _binary(lambda left, right: ..., _saturating_sum)  # of signed integers
