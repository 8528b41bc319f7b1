"""Scores with an excess for each kind of rule."""

from typing import NamedTuple

from ...structs.core import Array, Problem
from ...structs.rules import MARKS, Rules, Usage
from ..core.jit import helper, inline
from ..core.rows import fill, node_of
from ..core.score import above, depot_excess
from ..core.stretch import Load
from .stretch import Stretch, round_trip
from .vehicles import route_cost, vehicle_for


class Marks(NamedTuple):
    cost: int
    load: int
    depot: int
    warp: int
    duration: int
    length: int
    stops: int
    closed: int
    fleet: int
    open_depots: int  # a count, which `store_marks` turns into an excess


@inline
def no_marks(cost: int) -> Marks:
    return Marks(cost, 0, 0, 0, 0, 0, 0, 0, 0, 0)


@inline
def add_marks(a: Marks, b: Marks, sign: int) -> Marks:
    loads = a.cost + sign * b.cost, a.load + sign * b.load, a.depot + sign * b.depot
    times = a.warp + sign * b.warp, a.duration + sign * b.duration
    ways = a.length + sign * b.length, a.stops + sign * b.stops, a.closed + sign * b.closed
    return Marks(*(loads + times + ways + (a.fleet + sign * b.fleet, a.open_depots + sign * b.open_depots)))


@inline
def store_marks(r: Rules, scores: Array, index: int, marks: Marks) -> None:
    for column in range(MARKS - 1):
        scores[MARKS * index + column] = marks[column]
    scores[MARKS * (index + 1) - 1] = above(r.min_depots, marks.open_depots) + above(marks.open_depots, r.max_depots)


@helper
def route_marks(p: Problem, r: Rules, entry: int, stops: Stretch) -> tuple[int, Marks]:
    """The vehicle of a route that has stops, and the marks that are its own. `entry` is its first in the row."""
    load, way, clock, depot, _ = round_trip(p, r, node_of(entry), stops)
    vehicle = vehicle_for(r, entry, load.peak, way, clock)
    return vehicle, Marks(
        route_cost(r, vehicle, way.travel),
        above(load.peak, r.capacity[vehicle]),
        0,
        clock.warp,
        above(clock.duration, r.max_duration[vehicle]),
        above(way.length, r.max_length[vehicle]),
        above(way.stops, r.max_stops[vehicle]),
        way.closed,
        r.barred[depot * r.types + vehicle],
        0,
    )


@inline
def clear_usage(p: Problem, r: Rules, usage: Usage) -> None:
    fill(usage.depots, 0, 3 * p.depots, 0)
    fill(usage.vehicles, 0, r.types, 0)


@inline
def use(p: Problem, r: Rules, usage: Usage, depot: int, vehicle: int, load: Load, sign: int) -> Marks:
    """Adds a route to its depot and its type, or with sign -1 takes it out. Returns how their marks change."""
    totals, used = usage.depots, usage.vehicles[vehicle]
    delivery, pickup, routes = totals[3 * depot], totals[3 * depot + 1], totals[3 * depot + 2]
    totals[3 * depot], totals[3 * depot + 1] = delivery + sign * load.delivery, pickup + sign * load.pickup
    totals[3 * depot + 2], usage.vehicles[vehicle] = routes + sign, used + sign
    opens = int(routes + sign > 0) - int(routes > 0)
    excess = depot_excess(p, depot, totals[3 * depot], totals[3 * depot + 1]) - depot_excess(p, depot, delivery, pickup)
    fleet = above(used + sign, r.available[vehicle]) - above(used, r.available[vehicle])
    return Marks(opens * p.opening[depot], 0, excess, 0, 0, 0, 0, 0, fleet, opens * r.counted[depot])


@helper
def add_route(p: Problem, r: Rules, usage: Usage, total: Marks, entry: int, stops: Stretch) -> Marks:
    if stops.way.stops == 0:
        return total
    vehicle, own = route_marks(p, r, entry, stops)
    return add_marks(add_marks(total, own, 1), use(p, r, usage, node_of(entry), vehicle, stops.load, 1), 1)
