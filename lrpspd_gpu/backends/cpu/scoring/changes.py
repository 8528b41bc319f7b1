"""How a plan's score changes when two of its routes make way for others."""

from typing import NamedTuple

from ...structs.core import Problem
from ...structs.parts import HAS_FLEET
from ..core.jit import inline
from ..core.numbers import minus, plus
from ..route.fleet import depot_count_excess, is_counted, no_vehicle
from ..route.load import depot_excess
from ..route.score import Score, Trip, shared_score
from .plan import Plan


class Share(NamedTuple):
    """What some routes take from a depot."""

    delivery: int
    pickup: int
    routes: int


class DepotChange(NamedTuple):
    opening: int
    excess: int
    counted_depots: int


@inline
def share_of(trip: Trip) -> Share:
    return Share(trip.delivery, trip.pickup, trip.routes)


@inline
def share_at(trip: Trip, depot: int) -> Share:
    return share_of(trip) if trip.depot == depot else Share(0, 0, 0)


@inline
def depot_change(problem: Problem, plan: Plan, depot: int, gain: Share) -> DepotChange:
    delivery = plan.depot_delivery[depot]
    pickup = plan.depot_pickup[depot]
    routes = plan.depot_routes[depot]
    before = depot_excess(problem, depot, delivery, pickup)
    after = depot_excess(problem, depot, delivery + gain.delivery, pickup + gain.pickup)
    if gain.routes == 0:
        return DepotChange(0, after - before, 0)
    opened = int(routes + gain.routes > 0) - int(routes > 0)
    return DepotChange(opened * problem.opening[depot], after - before, opened * is_counted(problem, depot))


@inline
def score_of_depots(problem: Problem, plan: Plan, change: DepotChange) -> Score:
    count_excess = 0
    if HAS_FLEET:
        counted = plan.counted_depots[0]
        after = depot_count_excess(problem, counted + change.counted_depots)
        count_excess = after - depot_count_excess(problem, counted)
    return shared_score(problem, change.opening, change.excess, 0, count_excess)


@inline
def spare(problem: Problem, plan: Plan, vehicle: int) -> int:
    """Counts the unused vehicles of a type. The count is negative if the plan uses too many."""
    return problem.fleet.available[vehicle] - plan.used[vehicle]


@inline
def fleet_change(problem: Problem, plan: Plan, old_a: int, old_b: int, new_a: int, new_b: int) -> Score:
    """Hands back two vehicles and takes two, one after the other, and counts the spare ones before each step."""
    before_returning_a = spare(problem, plan, old_a)
    before_returning_b = spare(problem, plan, old_b) + (old_b == old_a)
    before_taking_a = spare(problem, plan, new_a) + (new_a == old_a) + (new_a == old_b)
    before_taking_b = spare(problem, plan, new_b) + (new_b == old_a) + (new_b == old_b) - (new_b == new_a)
    mended = int(before_returning_a < 0) + int(before_returning_b < 0)
    overdrawn = int(before_taking_a <= 0) + int(before_taking_b <= 0)
    return shared_score(problem, 0, 0, overdrawn - mended, 0)


@inline
def replacing_one(problem: Problem, plan: Plan, old: Trip, new: Trip) -> Score:
    """The new route has the same depot and the same customers."""
    change = minus(new.score, old.score)
    if HAS_FLEET:
        none = no_vehicle(problem)
        change = plus(change, fleet_change(problem, plan, old.vehicle, none, new.vehicle, none))
    return change


@inline
def replacing_two(problem: Problem, plan: Plan, old_a: Trip, old_b: Trip, new_a: Trip, new_b: Trip) -> Score:
    """Each new route has the depot of the old one, and the two have the same customers between them."""
    change = minus(plus(new_a.score, new_b.score), plus(old_a.score, old_b.score))
    if old_a.depot != old_b.depot:
        delivery = new_a.delivery - old_a.delivery
        pickup = new_a.pickup - old_a.pickup
        at_a = depot_change(problem, plan, old_a.depot, Share(delivery, pickup, new_a.routes - old_a.routes))
        at_b = depot_change(problem, plan, old_b.depot, Share(-delivery, -pickup, new_b.routes - old_b.routes))
        change = plus(change, score_of_depots(problem, plan, plus(at_a, at_b)))
    if HAS_FLEET:
        vehicles = fleet_change(problem, plan, old_a.vehicle, old_b.vehicle, new_a.vehicle, new_b.vehicle)
        change = plus(change, vehicles)
    return change


@inline
def merging_two(problem: Problem, plan: Plan, old_a: Trip, old_b: Trip, merged: Trip) -> Score:
    """The merged route may start from any depot."""
    lost = plus(share_at(old_a, merged.depot), share_at(old_b, merged.depot))
    depots = depot_change(problem, plan, merged.depot, minus(share_of(merged), lost))
    if old_a.depot != merged.depot:
        lost = plus(share_of(old_a), share_at(old_b, old_a.depot))
        depots = plus(depots, depot_change(problem, plan, old_a.depot, minus(Share(0, 0, 0), lost)))
    if old_b.depot != merged.depot and old_b.depot != old_a.depot:
        depots = plus(depots, depot_change(problem, plan, old_b.depot, minus(Share(0, 0, 0), share_of(old_b))))
    change = plus(minus(merged.score, plus(old_a.score, old_b.score)), score_of_depots(problem, plan, depots))
    if HAS_FLEET:
        vehicles = fleet_change(problem, plan, old_a.vehicle, old_b.vehicle, merged.vehicle, no_vehicle(problem))
        change = plus(change, vehicles)
    return change
