"""How many forbidden arcs a stretch drives."""

from typing import NamedTuple

from ...structs.core import Problem
from ...structs.parts import CLOSED_STRAIN
from ..core.jit import inline


class Closures(NamedTuple):
    driven: int


NO_CLOSURES = Closures(0)  # those of a site


@inline
def join_closures(problem: Problem, a: Closures, road: int, b: Closures) -> Closures:
    return Closures(a.driven + problem.closures.roads[road] + b.driven)


@inline
def closures_excess(closures: Closures) -> tuple[int]:
    return (closures.driven,)


@inline
def closures_strain(closures: Closures) -> int:
    return CLOSED_STRAIN * closures.driven


@inline
def closures_relief(closures: Closures) -> int:
    """One more stop can go around a closed road."""
    return CLOSED_STRAIN if closures.driven else 0
