"""Finds routes in a row. A route is its head, which names its depot, and then its customers."""

from ...structs.core import Array, Problem
from ..core.jit import inline
from ..core.rows import node_of


@inline
def is_customer(problem: Problem, entry: int) -> bool:
    return node_of(entry) >= problem.depots


@inline
def route_end(problem: Problem, row: Array, start: int, width: int) -> int:
    """Returns the position after the last customer of the route whose head is at `start`."""
    end = start + 1
    while end < width and is_customer(problem, row[end]):
        end += 1
    return end


@inline
def route_head(problem: Problem, row: Array, position: int) -> int:
    """Returns the position where the route through `position` starts."""
    while is_customer(problem, row[position]):
        position -= 1
    return position
