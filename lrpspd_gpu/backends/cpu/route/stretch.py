"""A stretch of a route: one small value with one `join`."""

from typing import NamedTuple

from ...structs.core import Problem
from ..core.jit import inline
from .further import Further, further_at, join_further
from .load import Load, join_loads, load_at


class Stretch(NamedTuple):
    first: int  # the nodes at its two ends
    last: int
    travel: int
    load: Load
    further: Further


@inline
def site(problem: Problem, node: int) -> Stretch:
    return Stretch(node, node, 0, load_at(problem, node), further_at(problem, node))


@inline
def home(problem: Problem, depot: int) -> Stretch:
    """Joining a depot to itself changes nothing, so it also stands for an empty stretch beside it."""
    return Stretch(depot, depot, 0, Load(0, 0, 0), further_at(problem, depot))


@inline
def join(problem: Problem, a: Stretch, b: Stretch) -> Stretch:
    road = a.last * problem.nodes + b.first
    travel = a.travel + problem.arcs[road] + b.travel
    further = join_further(problem, a.further, road, b.further)
    return Stretch(a.first, b.last, travel, join_loads(a.load, b.load), further)
