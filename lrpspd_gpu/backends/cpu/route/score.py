"""The score of a route, of a plan, or of a change to one."""

from typing import NamedTuple

from ...structs.core import MALFORMED, Array, Prices, Problem
from ...structs.parts import ABSENT, HAS_FLEET, HAS_RULES, STOP_STRAIN
from ..core.jit import inline
from ..core.numbers import above, either, units_in, zeros_like
from ..core.pointers import row_of
from .fleet import capacity_of, is_barred, no_vehicle, node_in, route_cost, vehicle_for
from .further import further_at, further_excess, further_strain
from .stretch import Stretch, home, join


class Score(NamedTuple):
    cost: int
    load_excess: int
    depot_excess: int
    further_excess: tuple[int, ...]
    strain: int  # the further excesses in one unit
    fleet_excess: int
    depot_count_excess: int


class Trip(NamedTuple):
    """A scored route, with what it takes from its depot and from the fleet."""

    score: Score
    vehicle: int
    depot: int
    routes: int  # 1, or 0 if it has no customers
    delivery: int
    pickup: int


@inline
def shared_score(problem: Problem, cost: int, depot_excess: int, fleet_excess: int, count_excess: int) -> Score:
    """Makes a score of what belongs to no single route."""
    none = zeros_like(further_excess(problem, 0, further_at(problem, 0))) if HAS_RULES else ABSENT
    return Score(cost, 0, depot_excess, none, 0, fleet_excess, count_excess)


@inline
def only_cost(problem: Problem, cost: int) -> Score:
    return shared_score(problem, cost, 0, 0, 0)


@inline
def malformed(problem: Problem) -> Score:
    return shared_score(problem, MALFORMED, 0, 0, 0)


@inline
def trip_of(problem: Problem, entry: int, route: Stretch, is_driven: bool) -> Trip:
    """Scores a whole route, from its depot back to it. `entry` is its first in the row."""
    vehicle = barred = strain = 0
    if HAS_FLEET:
        chosen = vehicle_for(problem, entry, route.load.peak, route.travel, route.further)
        vehicle = either(is_driven, chosen, no_vehicle(problem))
        cost = route_cost(problem, vehicle, route.travel)
        overload = above(route.load.peak, capacity_of(problem, vehicle))
        barred = is_barred(problem, vehicle, route.first)
    else:
        cost = route.travel + either(is_driven, problem.vehicle_cost, 0)
        overload = above(route.load.peak, problem.capacity)
    if HAS_RULES:
        strain = further_strain(problem, vehicle, route.further)
    excess = further_excess(problem, vehicle, route.further) if HAS_RULES else ABSENT
    score = Score(cost, overload, 0, excess, strain, barred, 0)
    return Trip(score, vehicle, route.first, int(is_driven), route.load.delivery, route.load.pickup)


@inline
def trip_through(problem: Problem, entry: int, head: Stretch, tail: Stretch) -> Trip:
    """Scores the route of a head that starts at the depot, a tail, and the way home."""
    route = join(problem, join(problem, head, tail), home(problem, node_in(problem, entry)))
    has_stops = max(head.last, tail.first) >= problem.depots
    return trip_of(problem, entry, route, has_stops)


@inline
def all_strain(problem: Problem, score: Score) -> int:
    """Counts a vehicle or a depot too many as a stop too many."""
    strain = score.strain if HAS_RULES else 0
    if HAS_FLEET:
        strain += STOP_STRAIN * (score.fleet_excess + score.depot_count_excess)
    return strain


@inline
def store_score(problem: Problem, scores: Array, index: int, score: Score) -> None:
    """`scores` is a matrix with a row for each number of a score, in the order of PARTS."""
    row_of(scores, 0)[index] = score.cost
    row_of(scores, 1)[index] = score.load_excess
    row_of(scores, 2)[index] = score.depot_excess
    if HAS_RULES:
        fleet = (score.fleet_excess, score.depot_count_excess) if HAS_FLEET else ABSENT
        further = score.further_excess + fleet
        for number in range(len(further)):
            row_of(scores, 3 + number)[index] = further[number]


@inline
def penalties(problem: Problem, score: Score, prices: Prices) -> int:
    loads = units_in(score.load_excess + score.depot_excess, problem.load_shift)
    return loads * prices.load + all_strain(problem, score) * prices.strain
