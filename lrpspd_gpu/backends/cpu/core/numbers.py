"""Arithmetic without branches, on integers and on nested tuples of them.

These emit their instructions directly, which compiles much faster than a Python function for each.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _of_two_integers(emit: Callable[..., Any]) -> Any:
    return types.int64(types.int64, types.int64), lambda _, builder, __, args: emit(builder, *args)


def _negative_part(builder: Any, value: Any) -> Any:
    return builder.and_(value, builder.ashr(value, value.type(63)))


@intrinsic
def above(_typing: Any, _amount: Any, _limit: Any) -> Any:
    """Returns by how much an amount exceeds a limit, or 0."""

    def emit(builder: Any, amount: Any, limit: Any) -> Any:
        excess = builder.sub(amount, limit)
        return builder.select(builder.icmp_signed(">", excess, excess.type(0)), excess, excess.type(0))

    return _of_two_integers(emit)


@intrinsic
def lesser(_typing: Any, _a: Any, _b: Any) -> Any:
    """LLVM turns a chain of `min` into branches, which the processor often mispredicts."""
    return _of_two_integers(lambda builder, a, b: builder.add(b, _negative_part(builder, builder.sub(a, b))))


@intrinsic
def greater(_typing: Any, _a: Any, _b: Any) -> Any:
    """LLVM turns a chain of `max` into branches too."""
    return _of_two_integers(lambda builder, a, b: builder.sub(a, _negative_part(builder, builder.sub(a, b))))


@intrinsic
def is_less(_typing: Any, _a: Any, _b: Any) -> Any:
    """Compares by the sign of the difference, so that LLVM does not take `either` for a `min`, and branch."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return cgutils.is_neg_int(builder, builder.sub(*args))

    return types.boolean(types.int64, types.int64), generate


@intrinsic
def units_in(_typing: Any, _amount: Any, _shift: Any) -> Any:
    """Returns amount / 2**shift, rounded up so that the smallest excess counts."""
    return _of_two_integers(lambda builder, amount, shift: builder.neg(builder.ashr(builder.neg(amount), shift)))


@intrinsic
def rounded_product(_typing: Any, _a: Any, _b: Any) -> Any:
    """Returns a * b / 2**64, rounded to the nearest. Both count as unsigned."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(a, wide), builder.zext(b, wide))
        return builder.trunc(builder.lshr(builder.add(product, wide(2**63)), wide(64)), a.type)

    return _of_two_integers(emit)


@intrinsic
def either(_typing: Any, _condition: Any, _yes: Any, _no: Any) -> Any:
    """Returns `yes if condition else no`, for a condition that the processor could not predict."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        chosen = builder.select(*args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.int64(types.boolean, types.int64, types.int64), generate


def _number_by_number(operation: Callable[..., Any], builder: Any, *values: Any) -> Any:
    if isinstance(values[0].type, ir.IntType):
        return operation(builder, *values)
    result = values[0]
    for place, members in enumerate(zip(*(cgutils.unpack_tuple(builder, value) for value in values))):
        result = builder.insert_value(result, _number_by_number(operation, builder, *members), place)
    return result


@intrinsic
def plus(_typing: Any, a: Any, _b: Any) -> Any:
    return a(a, a), lambda _, builder, __, args: _number_by_number(ir.IRBuilder.add, builder, *args)


@intrinsic
def minus(_typing: Any, a: Any, _b: Any) -> Any:
    return a(a, a), lambda _, builder, __, args: _number_by_number(ir.IRBuilder.sub, builder, *args)


@intrinsic
def zeros_like(_typing: Any, example: Any) -> Any:
    return example(example), lambda _, __, ___, args: args[0].type(None)


@intrinsic
def are_equal(_typing: Any, a: Any, _b: Any) -> Any:
    def differences(builder: Any, one: Any, other: Any) -> Any:
        if isinstance(one.type, ir.IntType):
            return builder.xor(one, other)
        members = zip(cgutils.unpack_tuple(builder, one), cgutils.unpack_tuple(builder, other))
        return reduce(builder.or_, (differences(builder, *pair) for pair in members), ir.IntType(64)(0))

    return types.boolean(a, a), lambda _, builder, __, args: cgutils.is_null(builder, differences(builder, *args))
