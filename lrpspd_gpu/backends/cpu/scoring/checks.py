"""Checks that the entries of a user's route row are safe to index with."""

from ...structs.core import Array, Problem
from ...structs.parts import HAS_FLEET
from ..core.jit import helper, inline
from ..core.loops import keep_rolled
from ..core.pointers import most_of
from ..core.vectors import exceeds_unsigned, lane_bits, larger_unsigned, load, lowest_bit, prefetch, reversed_lanes
from ..route.fleet import is_entry, node_in

_BLOCK = 8  # entries that are checked in one go
_ROWS_AHEAD = 4  # for prefetching


@inline
def unpadded_length(row: Array, width: int) -> int:
    """An unsigned entry is never read as -1, so such a row has no padding."""
    length = width
    while length >= _BLOCK and row[length - 1] == -1:
        filled = lane_bits(~(reversed_lanes(load(row, length - _BLOCK, _BLOCK)) == -1))
        if filled:
            return length - lowest_bit(filled)
        length -= _BLOCK
    while length and row[length - 1] == -1:
        length -= 1
    return length


@inline
def has_only_nodes(problem: Problem, row: Array, length: int, width: int) -> bool:
    if length < _BLOCK:
        are_nodes = True
        for position in range(length):
            keep_rolled()
            are_nodes &= 0 <= row[position] < problem.nodes
        return are_nodes
    highest = load(row, length - _BLOCK, _BLOCK)
    position = 0
    while position <= length - 2 * _BLOCK:
        keep_rolled()
        prefetch(row, position + _ROWS_AHEAD * width)
        highest = larger_unsigned(highest, load(row, position, _BLOCK))
        highest = larger_unsigned(highest, load(row, position + _BLOCK, _BLOCK))
        position += 2 * _BLOCK
    prefetch(row, position + _ROWS_AHEAD * width)
    highest = larger_unsigned(highest, load(row, min(position, length - _BLOCK), _BLOCK))
    last_node = min(problem.nodes - 1, most_of(row))  # Narrow entries may not reach every node.
    return not lane_bits(exceeds_unsigned(highest, last_node))


@helper
def has_only_entries(problem: Problem, row: Array, length: int) -> bool:
    """This slower check also lets depots pass that name a vehicle."""
    faults = 0
    for position in range(length):
        faults += not is_entry(problem, row[position])
    return faults == 0


@inline
def checked_length(problem: Problem, row: Array, width: int) -> int:
    """Returns the length without padding, or 0 unless the row starts with a depot and has only valid entries."""
    length = unpadded_length(row, width)
    is_valid = has_only_nodes(problem, row, length, width)
    if HAS_FLEET and not is_valid:
        is_valid = has_only_entries(problem, row, length)
    return length if is_valid and length and node_in(problem, row[0]) < problem.depots else 0
