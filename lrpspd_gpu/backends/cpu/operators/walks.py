"""Finds routes in a row."""

from ...structs.core import Array, Problem
from ..core.jit import inline
from ..core.rows import node_of


@inline
def is_customer(p: Problem, entry: int) -> bool:
    return node_of(entry) >= p.depots


@inline
def route_end(p: Problem, row: Array, start: int, width: int) -> int:
    """The position after the last customer of the route that starts there."""
    end = start + 1
    while end < width and is_customer(p, row[end]):
        end += 1
    return end


@inline
def route_head(p: Problem, row: Array, position: int) -> int:
    while is_customer(p, row[position]):
        position -= 1
    return position
