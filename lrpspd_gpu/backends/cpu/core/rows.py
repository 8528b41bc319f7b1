"""Plain loops over the entries of a row."""

from ...structs.core import Array
from .jit import helper, inline


@helper
def fill(target: Array, first: int, last: int, value: int) -> None:
    for index in range(first, last):
        target[index] = value


@helper
def copy(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@helper
def row_length(row: Array, width: int) -> int:
    """The number of entries that are not padding."""
    length = 0
    for index in range(width):
        length += row[index] != -1
    return length


@inline
def node_of(entry: int) -> int:
    """Without the vehicle that a route's first entry may name. Padding stays -1."""
    return entry << 48 >> 48
