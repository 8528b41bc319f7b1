"""How the kernels are compiled: raw pointers, no reference counts and no GIL."""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_jitable, register_model

from .cache import enable_cache

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """An entry point: the twin of a `__global__` function."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    enable_cache(compiled)
    return compiled


def helper(function: Function) -> Function:
    """A function that kernels call."""
    return register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A helper on a hot path, where passing its tuples would cost more than its work."""
    return register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function)


class _Pointer(types.Type):
    """Indexes like C: no negative indices to test for, and one word to pass. Every read gives an int64."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"pointer({dtype})")


register_model(_Pointer)(models.PointerModel)


@infer_global(operator.getitem)
class _Read(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        return types.int64(args[0], types.int64) if isinstance(args[0], _Pointer) else None


@infer_global(operator.setitem)
class _Write(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        return types.none(args[0], types.int64, types.int64) if isinstance(args[0], _Pointer) else None


@lower_builtin(operator.getitem, _Pointer, types.int64)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = builder.load(builder.gep(args[0], [args[1]], inbounds=True))
    return context.cast(builder, value, signature.args[0].dtype, types.int64)


@lower_builtin(operator.setitem, _Pointer, types.int64, types.int64)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = context.cast(builder, args[2], types.int64, signature.args[0].dtype)
    builder.store(value, builder.gep(args[0], [args[1]], inbounds=True))
    return context.get_dummy_value()


@intrinsic
def pointers(_typing: Any, fields: Any) -> Any:
    """The same named tuple with a pointer in place of each array."""
    members = [_Pointer(kind.dtype) if isinstance(kind, types.Array) else kind for kind in fields]
    result = types.BaseTuple.from_types(members, fields.instance_class)

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(fields, cgutils.unpack_tuple(builder, args[0]))
        ]
        return context.make_tuple(builder, result, values)

    return result(fields), generate


@intrinsic
def row_of(_typing: Any, matrix: Any, _index: Any) -> Any:
    """A pointer to one row of a contiguous matrix."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        array = context.make_array(matrix)(context, builder, args[0])
        return builder.gep(array.data, [builder.mul(args[1], builder.extract_value(array.shape, 1))])

    return _Pointer(matrix.dtype)(matrix, types.int64), generate


@intrinsic
def bits_of(_typing: Any, entries: Any) -> Any:
    """The width of a pointer's entries. It is a constant, so a branch on it costs nothing."""
    return types.int64(entries), lambda context, *_: context.get_constant(types.int64, entries.dtype.bitwidth)


@intrinsic
def advanced(_typing: Any, entries: Any, _count: Any) -> Any:
    """A pointer to a later entry."""
    return entries(entries, types.int64), lambda _, builder, __, args: builder.gep(args[0], [args[1]])


@intrinsic
def keep_pointer(_typing: Any, place: Any, pointer: Any) -> Any:
    """Stores a pointer among other numbers."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        builder.store(args[1], builder.bitcast(args[0], args[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(place, pointer), generate


@intrinsic
def kept_pointer(_typing: Any, place: Any, like: Any) -> Any:
    """What `keep_pointer` stored. It has the type of `like`."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(builder.bitcast(args[0], args[1].type.as_pointer()))

    return like(place, like), generate
