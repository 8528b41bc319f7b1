"""Indexes a route row, so that moves can be scored by joining stretches."""

from typing import Annotated, Any, NamedTuple

from ...structs.core import Array, Problem
from ...structs.fields import DEPOTS, NODES, TYPES, WIDTH, WITH_FLEET, Ints, Longs, Stretches
from ...structs.parts import HAS_FLEET
from ..core.jit import helper, inline
from ..core.numbers import either, plus
from ..core.pointers import pointers
from ..core.rows import fill, node_of
from ..route.fleet import depot_count_excess, is_counted, node_in, vehicles_too_many
from ..route.load import depot_excess
from ..route.score import Score, only_cost, shared_score, trip_of
from ..route.stretch import Stretch, home, join, site


class Plan(NamedTuple):
    """Scratch of the CPU alone."""

    entry: Ints = WIDTH  # the row. This and the next five are by position
    after: Ints = WIDTH  # the next node on the route
    start: Ints = WIDTH  # the position of the route's depot
    end: Ints = WIDTH  # the position of the route's last stop
    spare: Ints = WIDTH
    trips: Annotated[Any, "Trip"] = WIDTH  # at each route's start
    position: Ints = NODES  # by customer
    up_to: Stretches = NODES  # by node: from its depot up to it. A depot has only itself, here and in the next
    onwards: Stretches = NODES  # from it to its route's last stop
    depot_routes: Ints = DEPOTS
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS
    used: Ints = WITH_FLEET * TYPES  # the routes of each type
    counted_depots: Ints = 1


@inline
def prepared_plan(problem: Problem, scratch: Plan) -> Plan:
    example = site(problem, 0)
    plan = pointers(scratch, example, trip_of(problem, 0, example, False))
    for depot in range(problem.depots):
        plan.up_to[depot] = plan.onwards[depot] = home(problem, depot)
    return plan


@inline
def head(problem: Problem, plan: Plan, position: int) -> Stretch:
    """Returns the route from its depot up to and including a position."""
    return plan.up_to[node_in(problem, plan.entry[position])]


@inline
def tail(plan: Plan, position: int) -> Stretch:
    """Returns the stops after a position, or the route's depot if there are none."""
    return plan.onwards[plan.after[position]]


@inline
def tail_towards(problem: Problem, plan: Plan, position: int, depot: int) -> Stretch:
    """Returns the stops after a position, for a route from another depot."""
    first = plan.after[position]
    return plan.onwards[either(first < problem.depots, depot, first)]


@inline
def index_route(problem: Problem, plan: Plan, start: int, end: int) -> None:
    depot = node_in(problem, plan.entry[start])
    stretch = plan.up_to[depot]
    plan.start[start] = start
    plan.end[start] = end
    for position in range(start + 1, end + 1):
        node = plan.entry[position]
        plan.up_to[node] = stretch = join(problem, stretch, site(problem, node))
        plan.after[position - 1] = node
        plan.start[position] = start
        plan.end[position] = end
        plan.position[node] = position
    plan.after[end] = depot
    plan.trips[start] = trip_of(problem, plan.entry[start], join(problem, stretch, home(problem, depot)), end > start)
    plan.onwards[stretch.last] = stretch = site(problem, stretch.last)
    for position in range(end - 1, start, -1):
        node = plan.entry[position]
        plan.onwards[node] = stretch = join(problem, site(problem, node), stretch)


@inline
def score_depots(problem: Problem, plan: Plan) -> Score:
    opening = excess = counted = 0
    for depot in range(problem.depots):
        if plan.depot_routes[depot]:
            opening += problem.opening[depot]
            excess += depot_excess(problem, depot, plan.depot_delivery[depot], plan.depot_pickup[depot])
            counted += is_counted(problem, depot)
    if not HAS_FLEET:
        return shared_score(problem, opening, excess, 0, 0)
    plan.counted_depots[0] = counted
    too_many = vehicles_too_many(problem, plan.used)
    return shared_score(problem, opening, excess, too_many, depot_count_excess(problem, counted))


@helper
def index_plan(problem: Problem, plan: Plan, length: int) -> Score:
    for depot in range(problem.depots):
        plan.depot_delivery[depot] = plan.depot_pickup[depot] = plan.depot_routes[depot] = 0
    if HAS_FLEET:
        fill(plan.used, 0, problem.fleet.types + 1, 0)
    score = only_cost(problem, 0)
    start = 0
    for end in range(length):
        if end + 1 == length or node_in(problem, plan.entry[end + 1]) < problem.depots:
            index_route(problem, plan, start, end)
            trip = plan.trips[start]
            score = plus(score, trip.score)
            plan.depot_delivery[trip.depot] += trip.delivery
            plan.depot_pickup[trip.depot] += trip.pickup
            plan.depot_routes[trip.depot] += trip.routes
            if HAS_FLEET:
                plan.used[trip.vehicle] += trip.routes
            start = end + 1
    return plus(score, score_depots(problem, plan))


@helper
def compact(problem: Problem, row: Array, width: int, target: Array) -> int:
    """Copies a row without its padding and its empty routes. Returns the new length."""
    length = 0
    for position in range(width):
        next_is_customer = position + 1 < width and node_of(row[position + 1]) >= problem.depots
        if next_is_customer or node_of(row[position]) >= problem.depots:
            target[length] = row[position]
            length += 1
    return length


class Spares(NamedTuple):
    """The first entries of the empty routes that a search adds to a plan, so that its moves can open routes."""

    entries: Array
    number: int


@helper
def read_plan(problem: Problem, plan: Plan, row: Array, width: int, spares: Spares) -> tuple[int, Score]:
    """Loads a row in place of the plan. Returns its length and its score."""
    length = compact(problem, row, width, plan.entry)
    for index in range(spares.number):
        plan.entry[length + index] = spares.entries[index]
    length += spares.number
    return length, index_plan(problem, plan, length)


@helper
def write_plan(problem: Problem, plan: Plan, length: int, row: Array, width: int) -> None:
    fill(row, compact(problem, plan.entry, length, row), width, -1)
