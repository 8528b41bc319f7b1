"""How long a stretch is."""

from typing import NamedTuple

from ...structs.core import Problem
from ..core.jit import inline
from ..core.numbers import above, units_in


class Length(NamedTuple):
    distance: int


NO_LENGTH = Length(0)  # that of a site


@inline
def join_lengths(problem: Problem, a: Length, road: int, b: Length) -> Length:
    return Length(a.distance + problem.length.roads[road] + b.distance)


@inline
def length_fits(problem: Problem, vehicle: int, length: Length) -> bool:
    return length.distance <= problem.length.limit[vehicle]


@inline
def length_excess(problem: Problem, vehicle: int, length: Length) -> tuple[int]:
    return (above(length.distance, problem.length.limit[vehicle]),)


@inline
def length_strain(problem: Problem, vehicle: int, length: Length) -> int:
    return units_in(above(length.distance, problem.length.limit[vehicle]), problem.length.strain_shift)
