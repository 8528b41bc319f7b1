"""Plain loops over the entries of a row."""

from ...structs.core import Array
from .jit import helper, inline

_BITS_ABOVE_A_NODE = 64 - 16  # A node takes the low 16 bits of an entry, which a kernel reads as 64.


@helper
def fill(target: Array, first: int, last: int, value: int) -> None:
    """Sets the entries from `first` up to, but not including, `last`."""
    for index in range(first, last):
        target[index] = value


@helper
def copy(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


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
