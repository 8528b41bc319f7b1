"""Plain loops over the entries of a row."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ...structs.core import Array
from .jit import helper, inline
from .loops import keep_rolled
from .pointers import row_of
from .vectors import prefetch

_BITS_ABOVE_A_NODE = 64 - 16  # A node takes the low 16 bits of an entry, which a kernel reads as 64.
_ENTRIES_IN_A_CACHE_LINE = 16


@helper
def fill(target: Array, first: int, last: int, value: int) -> None:
    """Sets the entries from `first` up to, but not including, `last`."""
    for index in range(first, last):
        target[index] = value


@intrinsic
def copy(_typing: Any, source: Any, _target: Any, _count: Any) -> Any:
    """This is `memmove`. A loop would be no faster, and LLVM would take long to unroll it at every call."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        cgutils.raw_memmove(builder, args[1], args[0], args[2], source.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.none(source, source, types.int64), generate


@intrinsic
def blank(_typing: Any, target: Any, _first: Any, _last: Any) -> Any:
    """Does what `fill` does with the value -1, in one `memset`."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        size = builder.mul(builder.sub(args[2], args[1]), args[1].type(target.dtype.bitwidth // 8))
        cgutils.memset(builder, builder.gep(args[0], [args[1]]), size, 0xFF)
        return context.get_dummy_value()

    return types.none(target, types.int64, types.int64), generate


@inline
def prefetch_row(matrix: Array, index: int) -> None:
    """Asks for a row of 32-bit entries to be cached. The row need not exist."""
    for entry in range(0, matrix.shape[1], _ENTRIES_IN_A_CACHE_LINE):
        keep_rolled()
        prefetch(row_of(matrix, index), entry)


@helper
def row_length(row: Array, width: int) -> int:
    """Counts the entries that are not padding. The loop has no early exit, so that it is vectorised."""
    length = 0
    for index in range(width):
        if row[index] != -1:
            length += 1
    return length


@inline
def node_of(entry: int) -> int:
    """Drops the vehicle that a route's first entry may name. The shifts extend the sign, so padding stays -1."""
    return (entry << _BITS_ABOVE_A_NODE) >> _BITS_ABOVE_A_NODE
