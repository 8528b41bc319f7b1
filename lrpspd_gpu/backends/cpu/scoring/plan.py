"""Indexes a route row by position, so that moves can be scored by joining segments."""

from typing import NamedTuple

from ...structs.core import Array, Problem
from ...structs.fields import DEPOTS, NODES, WIDTH, Ints, Loads, Longs
from ..core.jit import helper, inline
from ..core.rows import fill
from ..core.score import Score, above, depot_excess
from ..core.stretch import Load, arc, join, stop


class Plan(NamedTuple):
    """Scratch: a route row, indexed by position so that moves can be scored by joining segments."""

    node: Ints = WIDTH
    after: Ints = WIDTH  # the next node on the route
    depot: Ints = WIDTH
    start: Ints = WIDTH  # position of the route's depot
    end: Ints = WIDTH  # position of the route's last stop
    spare: Ints = WIDTH
    position: Ints = NODES  # by customer
    depot_routes: Ints = DEPOTS
    head_delivery: Loads = WIDTH  # the head is the route up to and including a position
    head_pickup: Loads = WIDTH
    head_peak: Loads = WIDTH
    tail_delivery: Loads = WIDTH  # the tail is the rest
    tail_pickup: Loads = WIDTH
    tail_peak: Loads = WIDTH
    excess: Loads = WIDTH  # of the whole route
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS


@inline
def head(plan: Plan, position: int) -> Load:
    return Load(plan.head_delivery[position], plan.head_pickup[position], plan.head_peak[position])


@inline
def tail(plan: Plan, position: int) -> Load:
    return Load(plan.tail_delivery[position], plan.tail_pickup[position], plan.tail_peak[position])


@inline
def index_route(p: Problem, plan: Plan, start: int, end: int) -> int:
    """Returns the route's travel."""
    depot, load, travel = plan.node[start], Load(0, 0, 0), 0
    for position in range(start, end + 1):
        node = plan.node[position]
        load = join(load, stop(p, node))
        plan.head_delivery[position], plan.head_pickup[position], plan.head_peak[position] = load
        plan.after[position] = plan.node[position + 1] if position < end else depot
        plan.depot[position], plan.start[position], plan.end[position] = depot, start, end
        plan.position[node] = position
        travel += arc(p, node, plan.after[position])
    excess, load = above(load.peak, p.capacity), Load(0, 0, 0)
    for position in range(end, start - 1, -1):
        plan.tail_delivery[position], plan.tail_pickup[position], plan.tail_peak[position] = load
        plan.excess[position] = excess
        load = join(stop(p, plan.node[position]), load)
    return travel


@helper
def index_plan(p: Problem, plan: Plan, length: int) -> Score:
    for depot in range(p.depots):
        plan.depot_delivery[depot] = plan.depot_pickup[depot] = plan.depot_routes[depot] = 0
    cost = load_excess = excess = start = 0
    for end in range(length):
        if end + 1 == length or plan.node[end + 1] < p.depots:
            cost += index_route(p, plan, start, end)
            load_excess += plan.excess[start]
            depot = plan.node[start]
            plan.depot_delivery[depot] += plan.head_delivery[end]
            plan.depot_pickup[depot] += plan.head_pickup[end]
            plan.depot_routes[depot] += end > start
            start = end + 1
    for depot in range(p.depots):
        cost += p.opening[depot] * (plan.depot_routes[depot] > 0) + p.vehicle_cost * plan.depot_routes[depot]
        excess += depot_excess(p, depot, plan.depot_delivery[depot], plan.depot_pickup[depot])
    return Score(cost, load_excess, excess)


@helper
def compact(p: Problem, row: Array, width: int, target: Array) -> int:
    """Copies a row without its padding and empty routes. Returns the new length."""
    length = 0
    for position in range(width):
        if row[position] >= p.depots or (position + 1 < width and row[position + 1] >= p.depots):
            target[length] = row[position]
            length += 1
    return length


@helper
def read_plan(p: Problem, plan: Plan, row: Array, width: int, spare_routes: int) -> tuple[int, Score]:
    """Loads a row, adding an empty route for each of the first `spare_routes` depots. Returns its length too."""
    length = compact(p, row, width, plan.node)
    for depot in range(spare_routes):
        plan.node[length + depot] = depot
    return length + spare_routes, index_plan(p, plan, length + spare_routes)


@helper
def write_plan(p: Problem, plan: Plan, length: int, row: Array, width: int) -> None:
    fill(row, compact(p, plan.node, length, row), width, -1)
