"""How the structs that kernels take are declared.

A struct is a named tuple. A field is an `int`, another struct, or an array whose annotation gives its type. In a
scratch struct each field's default is its length, and a backend gives every thread or warp its own copy.
"""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args

import numpy as np

Bytes = Annotated[Any, "int8"]
Ints = Annotated[Any, "int32"]
Longs = Annotated[Any, "int64"]
# These have 32 bits where the instance allows it, and otherwise 64.
Arcs = Annotated[Any, "arc"]
Loads = Annotated[Any, "load"]
Moments = Loads  # each mix of widths takes its own compilation, so times and loads share one
Places = Annotated[Any, "place"]  # nodes or positions: 16 bits, or 32 in long rows
Entries = Annotated[Any, "entry"]  # likewise, but 32 bits where an entry may name a vehicle
# A name with a capital is that of a value in the kernels' own code, whose size depends on the parts.
Stretches = Annotated[Any, "Stretch"]
Furthers = Annotated[Any, "Further"]

MOST_VALUE_BYTES = 256  # that any such value has


class Record:
    """A subclass declares a struct of 64-bit integers that a CPU kernel may change field by field."""


class Shape(NamedTuple):
    """What the code and the scratch of a launch depend on."""

    depots: int
    nodes: int
    width: int  # of the rows
    arc_type: str = "int32"
    load_type: str = "int32"
    types: int = 1  # of vehicle
    parts: tuple[str, ...] = ()
    row_type: str = "int32"  # of the rows that `evaluate` reads
    # These are for `evaluate` on CUDA alone.
    has_few_rows: bool = False  # so a warp takes each, and not a thread
    shares_demands: bool = False  # a block keeps a copy in shared memory
    shares_arcs: bool = False

    @property
    def place_type(self) -> str:
        return "int16" if max(self.width, self.nodes) < 2**15 else "int32"

    @property
    def entry_type(self) -> str:
        return "int32" if "fleet" in self.parts else self.place_type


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

    __radd__ = __add__
    __rmul__ = __mul__


DEPOTS = Length(lambda shape: shape.depots)
NODES = Length(lambda shape: shape.nodes)
CUSTOMERS = Length(lambda shape: shape.nodes - shape.depots)
TYPES = Length(lambda shape: shape.types + 1)  # with the one that a route without customers takes
WIDTH = Length(lambda shape: shape.width)
# Factors that make an array empty unless the instance needs it.
WITH_RULES = Length(lambda shape: int(bool(shape.parts)))
WITH_FLEET = Length(lambda shape: int("fleet" in shape.parts))


def _length(length: Length | int, shape: Shape) -> int:
    return length.of(shape) if isinstance(length, Length) else length


@cache
def element_types(struct: Any) -> dict[str, Any]:
    """Returns each array's element type, and None for each number or struct."""
    return {name: get_args(kind)[1] if get_args(kind) else None for name, kind in struct.__annotations__.items()}


@cache
def type_name(dtype: np.dtype) -> str:
    """NumPy works a name out anew each time, which takes as long as scoring ten rows."""
    return dtype.name


def is_struct(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, tuple)


def is_value(element_type: Any) -> bool:
    return isinstance(element_type, str) and element_type[0].isupper()


def is_scratch(struct: Any) -> bool:
    return bool(getattr(struct, "_field_defaults", None))


def is_for_a_block(struct: Any) -> bool:
    """On CUDA, scratch whose name begins with "Block" belongs to all the warps of a block."""
    return struct.__name__.startswith("Block")


def dtype_of(element_type: Any, shape: Shape) -> np.dtype:
    """Values are stored as plain bytes."""
    if is_value(element_type):
        return np.dtype(np.int8)
    if isinstance(element_type, type):
        return np.dtype([(name, np.int64) for name in element_type.__annotations__], align=True)
    return np.dtype(getattr(shape, f"{element_type}_type", element_type))


def spaces(struct: Any, shape: Shape, value_bytes: Callable[[str], int]) -> list[tuple[np.dtype, int]]:
    """Returns the type and the length of each array of a scratch struct."""
    found = []
    for name, element_type in element_types(struct).items():
        length = _length(struct._field_defaults[name], shape)
        if is_value(element_type):
            length *= value_bytes(element_type)
        found.append((dtype_of(element_type, shape), length))
    return found
