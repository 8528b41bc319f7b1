"""Packs kernel arguments into the structs that the kernels declare."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..structs.fields import Shape, spaces

_ALIGNMENT = 16


class Pointer(NamedTuple):
    """An address, or an offset into a warp's scratch."""

    address: int
    dtype: Any


def lay_out(structs: tuple[Any, ...], shape: Shape) -> tuple[list[Any], int]:
    """Gives each array of some scratch structs its offset. Also returns the bytes that they take."""
    placed, end = [], 0
    for struct in structs:
        pointers = []
        for dtype, length in spaces(struct, shape):
            pointers.append(Pointer(end, dtype))
            end += -(-length * dtype.itemsize // _ALIGNMENT) * _ALIGNMENT
        placed.append(struct(*pointers))
    return placed, end


def pack(argument: Any, address: Callable[[Any], int]) -> np.ndarray:
    """One struct of 8-byte fields. An integer is a struct of one field, and a matrix has its shape."""
    if isinstance(argument, tuple):
        fields = argument._asdict()  # type: ignore[attr-defined]
    elif isinstance(argument, int | np.integer):
        fields = {"value": argument}
    else:
        fields = {"data": argument, "height": argument.shape[0], "width": argument.shape[1]}
    layout, values = [], []
    for name, value in fields.items():
        if not isinstance(value, int | np.integer | Pointer):
            if not value.flags.c_contiguous:
                raise ValueError(f"{name} is not contiguous, so a kernel would misread it")
            value = Pointer(address(value), value.dtype)
        is_pointer = isinstance(value, Pointer)
        layout.append((name, np.dtype(value.dtype).name if is_pointer else None))
        values.append(value.address if is_pointer else value)
    return np.array([tuple(values)], _struct(tuple(layout)))


@cache
def _struct(layout: tuple[tuple[str, str | None], ...]) -> np.dtype:
    """A pointer field's name ends in the type that it points to, so that a launch can be checked."""
    return np.dtype([(f"{name}*{target}", np.uint64) if target else (name, np.int64) for name, target in layout])
