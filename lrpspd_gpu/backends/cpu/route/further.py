"""The parts that only further rules need, as one value. No other file of this twin names them."""

from typing import NamedTuple

from ...structs.core import Problem
from ...structs.parts import ABSENT, HAS_CLOCK, HAS_CLOSURES, HAS_FLEET, HAS_LENGTH, HAS_RULES
from ..core.jit import inline
from ..core.numbers import minus
from .clock import (
    Clock,
    RunningClock,
    advanced_clock,
    clock_at,
    clock_excess,
    clock_fits,
    clock_of_route,
    clock_strain,
    join_clocks,
    started_clock,
)
from .closures import NO_CLOSURES, Closures, closures_excess, closures_relief, closures_strain, join_closures
from .length import NO_LENGTH, Length, join_lengths, length_excess, length_fits, length_strain
from .stops import Stops, join_stops, most_strain, stops_at, stops_excess, stops_fit, stops_strain


class Further(NamedTuple):
    stops: Stops
    length: Length
    closures: Closures
    clock: Clock


@inline
def further_at(problem: Problem, node: int) -> Further:
    return Further(
        stops_at(problem, node) if HAS_RULES else ABSENT,
        NO_LENGTH if HAS_LENGTH else ABSENT,
        NO_CLOSURES if HAS_CLOSURES else ABSENT,
        clock_at(problem, node) if HAS_CLOCK else ABSENT,
    )


@inline
def join_further(problem: Problem, a: Further, road: int, b: Further) -> Further:
    return Further(
        join_stops(a.stops, b.stops) if HAS_RULES else ABSENT,
        join_lengths(problem, a.length, road, b.length) if HAS_LENGTH else ABSENT,
        join_closures(problem, a.closures, road, b.closures) if HAS_CLOSURES else ABSENT,
        join_clocks(problem, a.clock, road, b.clock) if HAS_CLOCK else ABSENT,
    )


@inline
def further_fits(problem: Problem, vehicle: int, route: Further) -> bool:
    """Says whether a route keeps the vehicle's own limits. It may still be late, or drive a closed road."""
    fits = stops_fit(problem, vehicle, route.stops)
    if HAS_LENGTH:
        fits &= length_fits(problem, vehicle, route.length)
    if HAS_CLOCK:
        fits &= clock_fits(problem, vehicle, route.clock)
    return fits


@inline
def further_excess(problem: Problem, vehicle: int, route: Further) -> tuple[int, ...]:
    """Returns the excesses in the order of PARTS."""
    stops = stops_excess(problem, vehicle, route.stops) if HAS_RULES else ABSENT
    length = length_excess(problem, vehicle, route.length) if HAS_LENGTH else ABSENT
    closures = closures_excess(route.closures) if HAS_CLOSURES else ABSENT
    clock = clock_excess(problem, vehicle, route.clock) if HAS_CLOCK else ABSENT
    return stops + length + closures + clock


@inline
def further_strain(problem: Problem, vehicle: int, route: Further) -> int:
    """Returns all the excesses in one unit. It is 0 only if they all are."""
    strain = stops_strain(problem, vehicle, route.stops)
    if HAS_LENGTH:
        strain += length_strain(problem, vehicle, route.length)
    if HAS_CLOSURES:
        strain += closures_strain(route.closures)
    if HAS_CLOCK:
        strain += clock_strain(problem, vehicle, route.clock)
    return min(strain, most_strain(route.stops))


@inline
def most_relief(problem: Problem, route: Further) -> int:
    """Returns the most strain that one more stop counts as taking away."""
    return closures_relief(route.closures) if HAS_CLOSURES else 0


@inline
def may_relieve(problem: Problem) -> bool:
    """Says whether `most_relief` can be above 0."""
    return HAS_CLOSURES


class Running(NamedTuple):
    """The parts as `evaluate` keeps them along a whole row. A plain sum just goes on from route to route."""

    travel: int  # only if routes pay for it at different rates
    length: Length
    closures: Closures
    clock: RunningClock


@inline
def started(problem: Problem, depot: int) -> Running:
    return Running(
        0 if HAS_FLEET else ABSENT,
        NO_LENGTH if HAS_LENGTH else ABSENT,
        NO_CLOSURES if HAS_CLOSURES else ABSENT,
        started_clock(problem, depot) if HAS_CLOCK else ABSENT,
    )


@inline
def advanced_to(problem: Problem, running: Running, travel: int, road: int, node: int) -> Running:
    return Running(
        travel if HAS_FLEET else ABSENT,
        join_lengths(problem, running.length, road, NO_LENGTH) if HAS_LENGTH else ABSENT,
        join_closures(problem, running.closures, road, NO_CLOSURES) if HAS_CLOSURES else ABSENT,
        advanced_clock(problem, running.clock, road, node) if HAS_CLOCK else ABSENT,
    )


@inline
def further_of_route(
    problem: Problem, at_start: Running, at_end: Running, stops: int, way_home: int, depot: int
) -> Further:
    """Takes the running totals at a route's depot and at its last stop."""
    length = minus(at_end.length, at_start.length)
    closures = minus(at_end.closures, at_start.closures)
    return Further(
        Stops(stops),
        join_lengths(problem, length, way_home, NO_LENGTH) if HAS_LENGTH else ABSENT,
        join_closures(problem, closures, way_home, NO_CLOSURES) if HAS_CLOSURES else ABSENT,
        clock_of_route(problem, at_start.clock, at_end.clock, way_home, depot) if HAS_CLOCK else ABSENT,
    )
