"""Draws random customers and depots."""

from ...structs.core import Problem
from ..core.jit import inline
from ..core.random import below


@inline
def any_customer(problem: Problem, key: int, counter: int) -> int:
    return problem.depots + below(key, counter, problem.nodes - problem.depots)


@inline
def another_depot(problem: Problem, depot: int, key: int, counter: int) -> int:
    """Returns any depot but the given one, unless that is the only one."""
    return (depot + 1 + below(key, counter, problem.depots - 1)) % problem.depots
