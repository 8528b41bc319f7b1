"""Bare pointers, which index as in C: with no test for negative numbers, and one word to pass."""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from ...structs.fields import MOST_VALUE_BYTES, element_types, is_value


class _Reference(types.Type):
    """The address of a record. Numba's own records cannot be returned in a tuple."""

    dtype = types.int64

    def __init__(self, record: Any) -> None:
        self.fields = record.dtype.names
        super().__init__(f"reference{self.fields}")


register_model(_Reference)(models.PointerModel)


@infer_getattr
class _Field(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: Any, name: str) -> Any:
        return types.int64 if name in reference.fields else None


def _field_address(builder: Any, reference: Any, address: Any, name: str) -> Any:
    return cgutils.gep_inbounds(builder, address, reference.fields.index(name))


@lower_getattr_generic(_Reference)
def _read_field(_context: Any, builder: Any, reference: Any, address: Any, name: str) -> Any:
    return builder.load(_field_address(builder, reference, address, name))


@lower_setattr_generic(_Reference)
def _write_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    value = context.cast(builder, args[1], signature.args[1], types.int64)
    builder.store(value, _field_address(builder, signature.args[0], args[0], name))


class _Pointer(types.Type):
    """An integer of any width is read as an int64, a tuple as a copy, and a record as a reference."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.item = dtype
        if isinstance(dtype, types.Integer):
            self.item = types.int64
        elif isinstance(dtype, types.Record):
            self.item = _Reference(dtype)
        super().__init__(f"pointer({dtype})")


register_model(_Pointer)(models.PointerModel)


@infer_global(operator.getitem)
class _Read(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        return args[0].item(args[0], types.int64) if isinstance(args[0], _Pointer) else None


@infer_global(operator.setitem)
class _Write(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        return types.none(args[0], types.int64, args[0].item) if isinstance(args[0], _Pointer) else None


@lower_builtin(operator.getitem, _Pointer, types.int64)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer = signature.args[0]
    address = builder.gep(args[0], [args[1]], inbounds=True)
    if isinstance(pointer.item, _Reference):
        return builder.bitcast(address, context.get_value_type(pointer.item))
    return context.cast(builder, context.unpack_value(builder, pointer.dtype, address), pointer.dtype, pointer.item)


@lower_builtin(operator.setitem, _Pointer, types.int64, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer = signature.args[0]
    value = context.cast(builder, args[2], pointer.item, pointer.dtype)
    context.pack_value(builder, pointer.dtype, value, builder.gep(args[0], [args[1]], inbounds=True))
    return context.get_dummy_value()


class _Struct(types.NamedTuple):
    """A named tuple that is passed in one piece. Numba would take it apart at each call, which slows compiling."""


@register_model(_Struct)
class _InOnePiece(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, _builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, _builder: Any, value: Any) -> Any:
        return value


def _pointed_type(struct: Any, examples: dict[str, Any]) -> Any:
    members = []
    lengths = struct.instance_class._field_defaults
    for (name, element_type), kind in zip(element_types(struct.instance_class).items(), struct):
        if isinstance(kind, types.BaseNamedTuple):
            members.append(_pointed_type(kind, examples))
        elif not isinstance(kind, types.Array):
            members.append(kind)
        elif is_value(element_type):
            members.append(_Pointer(examples.get(element_type, kind.dtype)))
        elif isinstance(kind.dtype, types.Record) and lengths[name] == 1:
            members.append(_Reference(kind.dtype))
        else:
            members.append(_Pointer(kind.dtype))
    return _Struct(members, struct.instance_class)


def _pointed_value(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        members = zip(cgutils.unpack_tuple(builder, value), kind, wanted)
        return context.make_tuple(builder, wanted, [_pointed_value(context, builder, *member) for member in members])
    if not isinstance(kind, types.Array):
        return value
    if isinstance(wanted, _Pointer) and context.get_abi_sizeof(context.get_data_type(wanted.dtype)) > MOST_VALUE_BYTES:
        raise TypeError(f"{wanted.dtype} has more than MOST_VALUE_BYTES")
    return builder.bitcast(context.make_array(kind)(context, builder, value).data, context.get_value_type(wanted))


@intrinsic
def pointers(_typing: Any, struct: Any, *examples: Any) -> Any:
    """Returns the same struct with a pointer in place of each array, and with a lone record as itself.

    An array of values, such as stretches, takes the type of the example whose class has that name.
    """
    result = _pointed_type(struct, {example.instance_class.__name__: example for example in examples})

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return _pointed_value(context, builder, args[0], struct, result)

    return result(struct, types.StarArgTuple.from_types(examples)), generate


@intrinsic
def row_of(_typing: Any, matrix: Any, _index: Any) -> Any:
    """Returns a pointer to one row of a contiguous matrix."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        array = context.make_array(matrix)(context, builder, args[0])
        return builder.gep(array.data, [builder.mul(args[1], builder.extract_value(array.shape, 1))])

    return _Pointer(matrix.dtype)(matrix, types.int64), generate


@intrinsic
def bits_of(_typing: Any, entries: Any) -> Any:
    """Returns the width of a pointer's entries. It is a constant, so a branch on it costs nothing."""
    return types.int64(entries), lambda context, *_: context.get_constant(types.int64, entries.dtype.bitwidth)


@intrinsic
def most_of(_typing: Any, entries: Any) -> Any:
    """Returns the largest number that a pointer's entries can hold."""
    return types.int64(entries), lambda context, *_: context.get_constant(types.int64, entries.dtype.maxval)


@intrinsic
def advanced(_typing: Any, entries: Any, _count: Any) -> Any:
    """Returns a pointer to a later entry."""
    return entries(entries, types.int64), lambda _, builder, __, args: builder.gep(args[0], [args[1]])


@intrinsic
def copy_record(_typing: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        cgutils.raw_memcpy(builder, args[1], args[0], context.get_constant(types.intp, len(source.fields)), 8, 8)
        return context.get_dummy_value()

    return types.none(source, target), generate


@intrinsic
def keep_pointer(_typing: Any, place: Any, pointer: Any) -> Any:
    """Stores a pointer among other numbers."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        builder.store(args[1], builder.bitcast(args[0], args[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(place, pointer), generate


@intrinsic
def kept_pointer(_typing: Any, place: Any, like: Any) -> Any:
    """Returns what `keep_pointer` stored, with the type of `like`."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(builder.bitcast(args[0], args[1].type.as_pointer()))

    return like(place, like), generate
