"""How the structs that kernels take are declared.

A struct is a named tuple. A field is an `int`, or an array whose annotation gives its type. In a scratch struct
each field's default is its length, and a backend gives every thread or warp its own copy.
"""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, get_args

import numpy as np

Flags = Annotated[Any, "bool"]
Bytes = Annotated[Any, "int8"]
Shorts = Annotated[Any, "int16"]
Ints = Annotated[Any, "int32"]
Longs = Annotated[Any, "int64"]
Floats = Annotated[Any, "float64"]
# These have 32 bits where the instance allows it, and otherwise 64.
Arcs = Annotated[Any, "arc"]
Loads = Annotated[Any, "load"]
Places = Annotated[Any, "place"]  # nodes or positions: 16 bits, or 32 in long rows


class Shape(NamedTuple):
    """What the scratch of a launch depends on."""

    depots: int
    nodes: int
    width: int  # of the rows
    arc_type: str = "int32"
    load_type: str = "int32"
    types: int = 1  # of vehicle

    @property
    def place_type(self) -> str:
        return "int16" if max(self.width, self.nodes) < 2**15 else "int32"


class Length:
    """Arithmetic on the numbers of a shape that is not known yet."""

    def __init__(self, of: Callable[[Shape], int]) -> None:
        self.of = of

    def __add__(self, other: "Length | int") -> "Length":
        return Length(lambda shape: self.of(shape) + _length(other, shape))

    def __mul__(self, other: "Length | int") -> "Length":
        return Length(lambda shape: self.of(shape) * _length(other, shape))

    def __floordiv__(self, divisor: int) -> "Length":
        return Length(lambda shape: self.of(shape) // divisor)

    __radd__, __rmul__ = __add__, __mul__


DEPOTS = Length(lambda shape: shape.depots)
NODES = Length(lambda shape: shape.nodes)
CUSTOMERS = Length(lambda shape: shape.nodes - shape.depots)
TYPES = Length(lambda shape: shape.types)
WIDTH = Length(lambda shape: shape.width)


def _length(length: Length | int, shape: Shape) -> int:
    return length.of(shape) if isinstance(length, Length) else length


def element_types(struct: Any) -> dict[str, str | None]:
    """Each field's element type, or None for a number."""
    return {name: None if kind is int else get_args(kind)[1] for name, kind in struct.__annotations__.items()}


def is_scratch(struct: Any) -> bool:
    return bool(getattr(struct, "_field_defaults", None))


def spaces(struct: Any, shape: Shape) -> list[tuple[np.dtype, int]]:
    """The type and length of each array of a scratch struct."""
    chosen: dict[Any, str] = {"arc": shape.arc_type, "load": shape.load_type, "place": shape.place_type}
    return [
        (np.dtype(chosen.get(kind, kind)), _length(struct._field_defaults[name], shape))
        for name, kind in element_types(struct).items()
    ]
