"""How many customers a stretch has."""

from typing import NamedTuple

from ...structs.core import Problem
from ...structs.parts import MOST_STRAIN, STOP_STRAIN
from ..core.jit import inline
from ..core.numbers import above


class Stops(NamedTuple):
    number: int


@inline
def stops_at(problem: Problem, node: int) -> Stops:
    return Stops(int(node >= problem.depots))


@inline
def join_stops(a: Stops, b: Stops) -> Stops:
    return Stops(a.number + b.number)


@inline
def stops_fit(problem: Problem, vehicle: int, stops: Stops) -> bool:
    return stops.number <= problem.stops.limit[vehicle]


@inline
def stops_excess(problem: Problem, vehicle: int, stops: Stops) -> tuple[int]:
    return (above(stops.number, problem.stops.limit[vehicle]),)


@inline
def stops_strain(problem: Problem, vehicle: int, stops: Stops) -> int:
    return STOP_STRAIN * above(stops.number, problem.stops.limit[vehicle])


@inline
def most_strain(stops: Stops) -> int:
    return MOST_STRAIN * stops.number
