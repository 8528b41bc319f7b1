"""Reads Yu and Lin's string from left to right. A negative entry is their dummy zero.

A type of vehicle that is scarce is to be had only from the dummies that name it, so a walk need not count them.
"""

from typing import NamedTuple

from ...structs.core import Prices, Problem
from ...structs.msa import Trail
from ...structs.parts import HAS_FLEET, HAS_RULES, STOP_STRAIN, VEHICLE_BITS
from ...structs.scoring import DUMMY
from ..core.jit import helper, inline
from ..core.numbers import are_equal, minus, plus
from ..core.shuffle import Shuffle
from ..route.fleet import depot_count_excess, is_counted, is_scarce
from ..route.load import depot_excess, load_penalty
from ..route.score import penalties, trip_of
from ..route.stretch import Stretch, home, join, site


class Sums(NamedTuple):
    """What the routes and the depots that a walk has finished add up to."""

    fitness: int
    penalty: int  # its part of the fitness
    counted_depots: int
    delivery: int  # of the present depot
    pickup: int


class Walk(NamedTuple):
    """The decoder's state."""

    route: Stretch  # from the present depot up to the last entry
    entry: int  # that route's first in a route row
    is_open: int  # the depot has had a route
    sums: Sums


@inline
def first_walk(problem: Problem, depot: int) -> Walk:
    return Walk(home(problem, depot), depot, 0, Sums(0, 0, 0, 0, 0))


@inline
def end_route(problem: Problem, walk: Walk, prices: Prices) -> Walk:
    depot = walk.route.first
    at_home = home(problem, depot)
    if walk.route.last == depot:
        return Walk(at_home, depot, walk.is_open, walk.sums)
    trip = trip_of(problem, walk.entry, join(problem, walk.route, at_home), True)
    penalty = penalties(problem, trip.score, prices) if HAS_RULES else 0
    if HAS_FLEET and walk.entry == depot and is_scarce(problem, trip.vehicle):
        penalty += STOP_STRAIN * prices.strain
    added = Sums(trip.score.cost + penalty, penalty, 0, trip.delivery, trip.pickup)
    return Walk(at_home, depot, 1, plus(walk.sums, added))


@inline
def end_depot(problem: Problem, walk: Walk, next_depot: int, prices: Prices) -> Walk:
    """The depot's last route has ended."""
    depot = walk.route.first
    sums = walk.sums
    penalty = load_penalty(problem, depot_excess(problem, depot, sums.delivery, sums.pickup), prices.load)
    fitness = sums.fitness + penalty
    counted = sums.counted_depots
    if walk.is_open:
        fitness += problem.opening[depot]
        counted += is_counted(problem, depot)
    return Walk(home(problem, next_depot), next_depot, 0, Sums(fitness, sums.penalty + penalty, counted, 0, 0))


@inline
def advance(problem: Problem, walk: Walk, node: int, prices: Prices) -> Walk:
    if node >= problem.depots:
        longer = join(problem, walk.route, site(problem, node))
        if longer.load.peak <= problem.capacity or walk.route.last < problem.depots:
            return Walk(longer, walk.entry, walk.is_open, walk.sums)
    walk = end_route(problem, walk, prices)
    if node >= problem.depots:
        return Walk(join(problem, walk.route, site(problem, node)), walk.entry, walk.is_open, walk.sums)
    if node >= 0:
        return end_depot(problem, walk, node, prices)
    if HAS_FLEET:
        return Walk(walk.route, walk.entry + ((DUMMY - node) << VEHICLE_BITS), walk.is_open, walk.sums)
    return walk


@inline
def last_sums(problem: Problem, walk: Walk, prices: Prices) -> Sums:
    """Returns the sums of a walk that has reached the end of its string."""
    sums = end_depot(problem, end_route(problem, walk, prices), 0, prices).sums
    penalty = STOP_STRAIN * prices.strain * depot_count_excess(problem, sums.counted_depots) if HAS_FLEET else 0
    return plus(sums, Sums(penalty, penalty, 0, 0, 0))


@helper
def trace(problem: Problem, trail: Trail, length: int, prices: Prices) -> Sums:
    """Stores the state before each entry, and after the last."""
    walk = first_walk(problem, trail.node[0])
    for position in range(length):
        trail.walks[position] = walk
        node = trail.node[position]
        if 0 <= node < problem.depots:
            trail.block_end[walk.route.first] = position
        if node >= 0:
            trail.position[node] = position
        walk = advance(problem, walk, node, prices)
    trail.walks[length] = walk
    trail.block_end[walk.route.first] = length
    return last_sums(problem, walk, prices)


@inline
def is_in_step(problem: Problem, walk: Walk, stored: Walk) -> bool:
    """Says whether both walks, which are at the same entry, would go on alike. With one rate, travel may differ."""
    if walk.entry != stored.entry or walk.is_open != stored.is_open:
        return False
    if HAS_FLEET and walk.route.travel != stored.route.travel:
        return False
    return are_equal((walk.route.load, walk.route.further), (stored.route.load, stored.route.further))


@inline
def skip_ahead(trail: Trail, walk: Walk, position: int, last: int) -> tuple[Walk, int]:
    """If the depot's totals differ from the stored ones, so may its penalty, and the skip ends with its block."""
    stored = trail.walks[position]
    shift = plus(minus(walk.sums, stored.sums), Sums(walk.route.travel - stored.route.travel, 0, 0, 0, 0))
    position = min(last, trail.block_end[walk.route.first]) if shift.delivery | shift.pickup else last
    later = trail.walks[position]
    return Walk(later.route, later.entry, later.is_open, plus(later.sums, shift)), position


@inline
def extend(problem: Problem, trail: Trail, walk: Walk, position: int, last: int) -> tuple[Walk, int]:
    """Takes the common case of `advance` in a tight loop: customers who join the open route."""
    route = walk.route
    while position < last and trail.node[position] >= problem.depots:
        longer = join(problem, route, site(problem, trail.node[position]))
        if longer.load.peak > problem.capacity:
            break
        route = longer
        position += 1
    return Walk(route, walk.entry, walk.is_open, walk.sums), position


@inline
def follow(problem: Problem, trail: Trail, walk: Walk, position: int, last: int, prices: Prices) -> Walk:
    """Walks up to `last`, and skips ahead once it is in step with the stored walk."""
    while position < last:
        walk = advance(problem, walk, trail.node[position], prices)
        position += 1
        if is_in_step(problem, walk, trail.walks[position]):
            walk, position = skip_ahead(trail, walk, position, last)
        elif walk.route.last >= problem.depots:
            walk, position = extend(problem, trail, walk, position, last)
    return walk


@inline
def fitness_after(problem: Problem, trail: Trail, length: int, shuffle: Shuffle, prices: Prices) -> int:
    walk = trail.walks[shuffle.low]
    if shuffle.reverse:
        for position in range(shuffle.high - 1, shuffle.low - 1, -1):
            walk = advance(problem, walk, trail.node[position], prices)
    else:
        walk = follow(problem, trail, walk, shuffle.right, shuffle.high, prices)
        walk = follow(problem, trail, walk, shuffle.left, shuffle.right, prices)
        walk = follow(problem, trail, walk, shuffle.low, shuffle.left, prices)
    return last_sums(problem, follow(problem, trail, walk, shuffle.high, length, prices), prices).fitness
