"""Packs kernel arguments into the structs that the kernels declare."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ..structs.fields import Shape, dtype_of, element_types, is_struct, spaces
from ..structs.parts import ABSENT, PARTS

_ALIGNMENT = 16
_WALK_BYTES_BESIDES_ITS_ROUTE = 48


class Pointer(NamedTuple):
    """An address, or an offset into a warp's scratch."""

    address: int
    dtype: Any


def value_bytes(shape: Shape) -> dict[str, int]:
    """Returns the size of each value that scratch may hold. The kernels check these when they are compiled."""
    further = sum(PARTS[name].device_bytes for name in shape.parts)
    stretch = (24 if shape.load_type == "int32" else 40) + further
    return {"Further": max(further, 1), "Stretch": stretch, "Walk": stretch + _WALK_BYTES_BESIDES_ITS_ROUTE}


def lay_out(structs: tuple[Any, ...], shape: Shape) -> tuple[list[Any], int]:
    """Gives each array of some scratch structs its offset. Also returns the bytes that they take."""
    placed = []
    end = 0
    for struct in structs:
        pointers = []
        for dtype, length in spaces(struct, shape, value_bytes(shape).__getitem__):
            pointers.append(Pointer(end, dtype))
            end += -(-length * dtype.itemsize // _ALIGNMENT) * _ALIGNMENT
        placed.append(struct(*pointers))
    return placed, end


def pack(argument: Any, shape: Shape, address: Callable[[Any], int]) -> np.ndarray:
    """Returns one struct of 8-byte fields. An integer is a struct of one field, and a matrix has its shape."""
    if isinstance(argument, tuple):
        fields = dict(_fields(type(argument), argument, shape))
    elif isinstance(argument, int | np.integer):
        fields = {"value": argument}
    else:
        fields = {"data": argument, "height": argument.shape[0], "width": argument.shape[1]}
    layout = []
    values = []
    for name, value in fields.items():
        if not isinstance(value, int | np.integer | Pointer):
            if not value.flags.c_contiguous:
                raise ValueError(f"{name} is not contiguous, so a kernel would misread it")
            value = Pointer(address(value), value.dtype)
        is_pointer = isinstance(value, Pointer)
        layout.append((name, value.dtype if is_pointer else None))
        values.append(value.address if is_pointer else value)
    return np.array([tuple(values)], _struct(tuple(layout)))


def _fields(struct: Any, values: tuple[Any, ...], shape: Shape) -> Iterator[tuple[str, Any]]:
    """Flattens the structs within a struct. What is ABSENT keeps its place, though no kernel reads it."""
    for (name, kind), value in zip(struct.__annotations__.items(), values or repeat(ABSENT)):
        if is_struct(kind):
            yield from ((f"{name}.{field}", found) for field, found in _fields(kind, value, shape))
        elif value is ABSENT:
            yield name, 0 if kind is int else Pointer(0, dtype_of(element_types(struct)[name], shape))
        else:
            yield name, value


@cache
def _struct(layout: tuple[tuple[str, Any], ...]) -> np.dtype:
    """A pointer field's name ends in the type that it points to, so that a launch can be checked."""
    return np.dtype(
        [(name, np.int64) if to is None else (f"{name}*{np.dtype(to).name}", np.uint64) for name, to in layout]
    )
