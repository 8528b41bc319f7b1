"""The weights of a chain's penalties, and which type of vehicle a route should have under them."""

from typing import NamedTuple

from ...structs.parts import HAS_FLEET, HAS_RULES
from ..core.jit import helper, inline
from ..core.numbers import above
from ..core.random import below
from ..route.fleet import capacity_of, is_barred, options_at, route_cost
from ..route.further import Further, further_strain
from ..route.load import load_penalty
from .area import Area
from .chain import Chain, Route, book_vehicle, fleet_excess, whole_of

_DRAWS = 8  # of which the first three choose the cheapest types
_ANY_TYPE, _TRADE = 3, 4


class Weights(NamedTuple):
    load: int
    depot: int
    strain: int
    fleet: int


@inline
def cost_and_loads(area: Area, chain: Chain, weights: Weights) -> int:
    """Leaves out the opening costs: a chain's depots count as paid for."""
    overload = load_penalty(area.problem, chain.counts.overload, weights.load)
    return chain.counts.routing + overload + load_penalty(area.problem, chain.counts.overfill, weights.depot)


@inline
def objective(area: Area, chain: Chain, weights: Weights) -> int:
    total = cost_and_loads(area, chain, weights)
    if HAS_RULES:
        total += chain.counts.strain * weights.strain + fleet_excess(area, chain) * weights.fleet
    return total


@inline
def price_with(area: Area, weights: Weights, vehicle: int, travel: int, peak: int, further: Further) -> int:
    """Returns what a route costs with a vehicle, penalties included."""
    overload = above(peak, capacity_of(area.problem, vehicle))
    price = route_cost(area.problem, vehicle, travel) + load_penalty(area.problem, overload, weights.load)
    return price + further_strain(area.problem, vehicle, further) * weights.strain


@inline
def misuse(area: Area, chain: Chain, depot: int, vehicle: int, is_booked: bool) -> int:
    """Counts whether a route's vehicle would be one too many, and whether it would be at the wrong depot."""
    if not HAS_FLEET:
        return 0
    others = chain.used[vehicle] - is_booked
    return (others >= area.fleet.available[vehicle]) + is_barred(area.problem, vehicle, area.fleet.entry[depot])


@inline
def route_price(area: Area, chain: Chain, weights: Weights, route: Route, vehicle: int) -> int:
    """Returns what a booked route would cost with another vehicle."""
    price = price_with(area, weights, vehicle, route.travel, route.peak, whole_of(chain, route))
    return price + misuse(area, chain, route.depot, vehicle, False) * weights.fleet


@inline
def booked_price(area: Area, chain: Chain, weights: Weights, route: Route) -> int:
    """Returns what it costs with its own."""
    overload = above(route.peak, capacity_of(area.problem, route.vehicle))
    price = route_cost(area.problem, route.vehicle, route.travel) + load_penalty(area.problem, overload, weights.load)
    return price + route.strain * weights.strain + misuse(area, chain, route.depot, route.vehicle, True) * weights.fleet


@inline
def options_of(area: Area, depot: int) -> tuple[int, int]:
    """Returns the range of the options at one of the region's depots."""
    return options_at(area.problem, area.fleet.entry[depot]) if HAS_FLEET else (0, 1)


@inline
def vehicle_of(area: Area, option: int) -> int:
    return area.problem.fleet.options[option] if HAS_FLEET else 0


@inline
def any_vehicle(area: Area, depot: int, key: int) -> int:
    first, end = options_of(area, depot)
    return vehicle_of(area, first + below(key, 0, end - first))


@inline
def cheapest_vehicle(area: Area, chain: Chain, weights: Weights, route: Route) -> int:
    chosen = route.vehicle
    least = booked_price(area, chain, weights, route)
    first, end = options_of(area, route.depot)
    for option in range(first, end):
        vehicle = vehicle_of(area, option)
        if vehicle != route.vehicle:
            price = route_price(area, chain, weights, route, vehicle)
            if price < least:
                chosen = vehicle
                least = price
    return chosen


@inline
def hand_over(area: Area, chain: Chain, route: Route, vehicle: int) -> None:
    if vehicle != route.vehicle:
        book_vehicle(area, chain, route, -1)
        route.vehicle = vehicle
        book_vehicle(area, chain, route, 1)


@helper
def revise_vehicles(area: Area, chain: Chain, weights: Weights, key: int) -> None:
    """The changed routes get their cheapest types, or the first gets any, or the first two trade, or none changes."""
    draw = below(key, 1, _DRAWS) if chain.listed.removed else 0
    previous = chain.routes[0]
    rank = 0
    for index in range(chain.listed.near):
        route = chain.routes[chain.near[index]]
        if chain.near[index] < chain.counts_before.ids_end or route.size == 0:
            continue
        vehicle = route.vehicle
        if draw < _ANY_TYPE:
            vehicle = cheapest_vehicle(area, chain, weights, route)
        elif draw == _ANY_TYPE and rank == 0:
            vehicle = any_vehicle(area, route.depot, key)
        elif draw == _TRADE and rank == 1:
            barred = is_barred(area.problem, route.vehicle, area.fleet.entry[previous.depot])
            if not barred and not is_barred(area.problem, previous.vehicle, area.fleet.entry[route.depot]):
                vehicle = previous.vehicle
                hand_over(area, chain, previous, route.vehicle)
        hand_over(area, chain, route, vehicle)
        previous = route
        rank += 1
