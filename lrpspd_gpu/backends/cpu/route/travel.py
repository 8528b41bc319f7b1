"""What driving a stretch costs at the highest rate. Every instance has this part, which is a plain sum."""

from ...structs.core import Problem
from ..core.jit import inline


@inline
def road_between(problem: Problem, origin: int, target: int) -> int:
    """Returns the arc's place in every table by arc."""
    return origin * problem.nodes + target


@inline
def arc(problem: Problem, origin: int, target: int) -> int:
    return problem.arcs[origin * problem.nodes + target]
