"""Explicit vectors for Numba. LLVM lowers them to whatever the processor has.

Vectors have 16 lanes unless `load` is told otherwise. They take + - * & | ~ << >> < > and ==.
A comparison gives a vector of one-bit lanes.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

LANES = 16
_I32, _I64 = ir.IntType(32), ir.IntType(64)


class _Vector(types.Type):
    def __init__(self, bits: int, lanes: int = LANES) -> None:
        self.llvm = ir.VectorType(ir.IntType(bits), lanes)
        super().__init__(f"vector({bits}, {lanes})")


register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))
_INTS, _LONGS = _Vector(32), _Vector(64)


def _emitting(result: Any, arguments: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """What an intrinsic returns, for code that needs only the builder and the argument values."""
    signature = result(*(types.int64 if isinstance(kind, types.Integer) else kind for kind in arguments))
    return signature, lambda context, builder, _, values: emit(builder, *values) or context.get_dummy_value()


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _pick(builder: Any, a: Any, b: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(_I32, len(lanes))(list(lanes)))


def _spread(builder: Any, value: Any, kind: Any) -> Any:
    """A vector as it is, or a number in every lane."""
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(kind(None), builder.trunc(value, kind.element), _I32(0))
    return _pick(builder, first, first, [0] * kind.count)


def _address(builder: Any, entries: Any, index: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(entries, [index]), kind.as_pointer())


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), _I64)


def _columns(builder: Any, rows: list[Any]) -> list[Any]:
    """Transposes 16 vectors in four rounds, of the shuffles that x86 has without an index register."""
    quarters = range(0, LANES, 4)
    rounds = (
        (1, [[q + k for q in quarters for k in ks] for ks in ((0, 16, 1, 17), (2, 18, 3, 19))]),
        (2, [[q + k for q in quarters for k in ks] for ks in ((0, 1, 16, 17), (2, 3, 18, 19))]),
        *((apart, [[q + k for q in range(odd, 2 * LANES, 8) for k in range(4)] for odd in (0, 4)]) for apart in (4, 8)),
    )
    for apart, halves in rounds:
        rows = [_pick(builder, rows[r & ~apart], rows[r | apart], halves[bool(r & apart)]) for r in range(LANES)]
    return [rows[q + k] for q in quarters for k in (0, 2, 1, 3)]


def _define(symbol: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    """Gives vectors an operator, whose right side may be a number. An overload would compile a function for each."""

    @infer_global(symbol)
    class Typing(AbstractTemplate):
        def generic(self, args: Any, _keywords: Any) -> Any:
            if not isinstance(args[0], _Vector):
                return None
            result = _Vector(1, args[0].llvm.count) if compares else args[0]
            return result(*(types.int64 if isinstance(kind, types.Integer) else kind for kind in args))

    @lower_builtin(symbol, _Vector, types.VarArg(types.Any))
    def lower(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return emit(builder, *(_spread(builder, value, args[0].type) for value in args))


_define(operator.add, ir.IRBuilder.add)
_define(operator.sub, ir.IRBuilder.sub)
_define(operator.mul, ir.IRBuilder.mul)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.or_, ir.IRBuilder.or_)
_define(operator.invert, ir.IRBuilder.not_)
_define(operator.rshift, ir.IRBuilder.lshr)
_define(operator.lshift, ir.IRBuilder.shl)
_define(operator.eq, lambda builder, x, y: builder.icmp_signed("==", x, y), compares=True)
_define(operator.lt, lambda builder, x, y: builder.icmp_signed("<", x, y), compares=True)
_define(operator.gt, lambda builder, x, y: builder.icmp_signed(">", x, y), compares=True)


@intrinsic
def larger(_typing: Any, a: Any, b: Any) -> Any:
    return _emitting(a, (a, b), lambda builder, x, y: builder.select(builder.icmp_signed(">", x, y), x, y))


@intrinsic
def smaller(_typing: Any, a: Any, b: Any) -> Any:
    return _emitting(a, (a, b), lambda builder, x, y: builder.select(builder.icmp_signed("<", x, y), x, y))


@intrinsic
def larger_unsigned(_typing: Any, a: Any, b: Any) -> Any:
    """A negative number counts as huge, so one comparison checks both ends of a range."""
    return _emitting(a, (a, b), lambda builder, x, y: builder.select(builder.icmp_unsigned(">", x, y), x, y))


@intrinsic
def smaller_unsigned(_typing: Any, a: Any, b: Any) -> Any:
    return _emitting(a, (a, b), lambda builder, x, y: builder.select(builder.icmp_unsigned("<", x, y), x, y))


@intrinsic
def exceeds_unsigned(_typing: Any, vector: Any, limit: Any) -> Any:
    """Compares each lane with a number that it can hold. A negative lane counts as huge."""

    def emit(builder: Any, x: Any, number: Any) -> Any:
        return builder.icmp_unsigned(">", x, _spread(builder, number, x.type))

    return _emitting(_Vector(1, vector.llvm.count), (vector, limit), emit)


@intrinsic
def lane(_typing: Any, vector: Any, index: Any) -> Any:
    return _emitting(
        types.int64, (vector, index), lambda builder, x, i: builder.sext(builder.extract_element(x, i), _I64)
    )


@intrinsic
def reversed_lanes(_typing: Any, vector: Any) -> Any:
    return _emitting(vector, (vector,), lambda builder, x: _pick(builder, x, x, range(x.type.count)[::-1]))


@intrinsic
def lane_numbers(_typing: Any, like: Any) -> Any:
    """Returns 0, 1, 2 and so on, with the type of `like`."""
    return _emitting(like, (like,), lambda _, x: x.type(list(range(x.type.count))))


@intrinsic
def side_by_side(_typing: Any, left: Any, right: Any) -> Any:
    """Returns one vector with the lanes of both."""
    kind = _Vector(left.llvm.element.width, 2 * left.llvm.count)
    return _emitting(kind, (left, right), lambda builder, x, y: _pick(builder, x, y, range(kind.llvm.count)))


@intrinsic
def filled_forward(_typing: Any, vector: Any) -> Any:
    """Each negative lane takes the value of the lane before it."""

    def emit(builder: Any, x: Any) -> Any:
        count, none = x.type.count, x.type(None)
        for shift in (1 << power for power in range(count.bit_length() - 1)):
            earlier = _pick(builder, x, x, [max(0, index - shift) for index in range(count)])
            x = builder.select(builder.icmp_signed("<", x, none), earlier, x)
        return x

    return _emitting(vector, (vector,), emit)


@intrinsic
def last_in_all(_typing: Any, vector: Any) -> Any:
    """Returns a vector with the last lane's value in every lane."""
    lanes = vector.llvm.count
    return _emitting(vector, (vector,), lambda builder, x: _pick(builder, x, x, [lanes - 1] * lanes))


@intrinsic
def zeros(_typing: Any) -> Any:
    return _emitting(_INTS, (), lambda _: _INTS.llvm(None))


@intrinsic
def widened(_typing: Any, vector: Any) -> Any:
    return _emitting(_LONGS, (vector,), lambda builder, value: builder.zext(value, _LONGS.llvm))


@intrinsic
def where(_typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """`no` may be an integer."""
    return _emitting(yes, (mask, yes, no), lambda builder, m, a, b: builder.select(m, a, _spread(builder, b, a.type)))


@intrinsic(prefer_literal=True)
def load(_typing: Any, entries: Any, first: Any, lanes: Any) -> Any:
    """`lanes` is a constant."""
    kind = _Vector(entries.dtype.bitwidth, lanes.literal_value)

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(_address(builder, values[0], values[1], kind.llvm), align=1)

    # Numba finds the code by its signature, so that must keep the constant.
    return kind(entries, types.int64, lanes), generate


@intrinsic
def load_128_bits(_typing: Any, entries: Any, index: Any) -> Any:
    """Reads vector number `index`, in as many lanes as the entries' width gives."""
    kind = _Vector(entries.dtype.bitwidth, 128 // entries.dtype.bitwidth)

    def emit(builder: Any, at: Any, number: Any) -> Any:
        return builder.load(builder.gep(builder.bitcast(at, kind.llvm.as_pointer()), [number]), align=1)

    return _emitting(kind, (entries, index), emit)


@intrinsic
def as_two_lanes(_typing: Any, vector: Any) -> Any:
    """Returns the same 128 bits as two lanes of 64."""
    kind = _Vector(64, 2)
    return _emitting(kind, (vector,), lambda builder, value: builder.bitcast(value, kind.llvm))


@intrinsic
def store(_typing: Any, entries: Any, first: Any, vector: Any) -> Any:
    def emit(builder: Any, at: Any, index: Any, value: Any) -> None:
        builder.store(value, _address(builder, at, index, value.type), align=1)

    return _emitting(types.none, (entries, first, vector), emit)


@intrinsic
def prefetch(_typing: Any, entries: Any, index: Any) -> Any:
    """Asks for an entry to be cached. The address need not be valid."""

    def emit(builder: Any, at: Any, offset: Any) -> None:
        address = _address(builder, at, offset, ir.IntType(8))
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, _I32(0), _I32(2), _I32(1))

    return _emitting(types.none, (entries, index), emit)


@intrinsic
def store_record(_typing: Any, entries: Any, first: Any, fields: Any) -> Any:
    """Writes a tuple of integers as int32."""

    def emit(builder: Any, at: Any, index: Any, values: Any) -> None:
        for offset, value in enumerate(cgutils.unpack_tuple(builder, values)):
            builder.store(builder.trunc(value, _I32), builder.gep(at, [builder.add(index, _I64(offset))]))

    return _emitting(types.none, (entries, first, fields), emit)


@intrinsic
def load_records(_typing: Any, entries: Any, listed: Any) -> Any:
    """Takes the 16 entries from `listed` on as numbers of records of 16 int32. Returns a vector for each field."""

    def emit(builder: Any, at: Any, index: Any) -> Any:
        places = (builder.gep(at, [builder.add(index, _I64(lane))]) for lane in range(LANES))
        # Atomic, or LLVM picks the numbers out of the vector that was just stored, which is slower.
        numbers = [builder.zext(builder.load_atomic(place, "monotonic", 4), _I64) for place in places]
        starts = (_address(builder, at, builder.mul(number, _I64(LANES)), _INTS.llvm) for number in numbers)
        return cgutils.pack_array(builder, _columns(builder, [builder.load(start, align=1) for start in starts]))

    return _emitting(types.UniTuple(_INTS, LANES), (entries, listed), emit)


@intrinsic(prefer_literal=True)
def load_groups(_typing: Any, entries: Any, first: Any, count: Any, size: Any) -> Any:
    """Reads a constant count of groups of a constant size. Returns a vector for each member."""
    lanes, members = count.literal_value, size.literal_value
    kind = _Vector(entries.dtype.bitwidth, lanes)

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        place = _address(builder, values[0], values[1], ir.VectorType(kind.llvm.element, members * lanes))
        whole, picks = builder.load(place, align=1), (range(k, members * lanes, members) for k in range(members))
        return cgutils.pack_array(builder, [_pick(builder, whole, whole, chosen) for chosen in picks])

    return types.UniTuple(kind, members)(entries, types.int64, count, size), generate


@intrinsic
def store_quotients(_typing: Any, entries: Any, first: Any, vector: Any, divisor: Any) -> Any:
    """Writes float64."""

    def emit(builder: Any, at: Any, index: Any, value: Any, scalar: Any) -> None:
        kind = ir.VectorType(scalar.type, value.type.count)
        whole, target = builder.sitofp(value, kind), _address(builder, at, index, kind)
        with builder.if_else(builder.fcmp_ordered("==", scalar, scalar.type(1))) as (unscaled, scaled):
            with unscaled:  # as most loads are, and dividing is slow
                builder.store(whole, target, align=1)
            with scaled:
                builder.store(builder.fdiv(whole, _spread(builder, scalar, kind)), target, align=1)

    return _emitting(types.none, (entries, first, vector, divisor), emit)


@intrinsic
def store_flags(_typing: Any, entries: Any, first: Any, mask: Any) -> Any:
    def emit(builder: Any, at: Any, index: Any, lanes: Any) -> None:
        flags = builder.zext(lanes, ir.VectorType(ir.IntType(8), lanes.type.count))
        builder.store(flags, _address(builder, at, index, flags.type), align=1)

    return _emitting(types.none, (entries, first, mask), emit)


@intrinsic
def lane_bits(_typing: Any, mask: Any) -> Any:
    """An integer with a bit for each lane."""
    return _emitting(types.int64, (mask,), _bits)


@intrinsic
def lowest_bit(_typing: Any, bits: Any) -> Any:
    return _emitting(types.int64, (bits,), lambda builder, value: builder.cttz(value, cgutils.true_bit))


@intrinsic
def scalar_read(_typing: Any, entries: Any, index: Any) -> Any:
    """entries[index], in a way that stops LLVM from turning the loop into gathers or scatters, which are slow."""

    def emit(builder: Any, at: Any, offset: Any) -> Any:
        return builder.sext(
            builder.load_atomic(builder.gep(at, [offset]), "unordered", entries.dtype.bitwidth // 8), _I64
        )

    return _emitting(types.int64, (entries, index), emit)
