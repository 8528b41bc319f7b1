"""Which vehicle drives a route, and what that costs."""

from ...structs.core import NEVER
from ...structs.rules import RATE_BITS, VEHICLE_BITS, Rules
from ..core.jit import inline
from .stretch import Clock, Way


@inline
def rated(r: Rules, vehicle: int, travel: int) -> int:
    low = (travel & ((1 << RATE_BITS) - 1)) * r.rate[vehicle] + (1 << (RATE_BITS - 1))
    return (travel >> RATE_BITS) * r.rate[vehicle] + (low >> RATE_BITS)


@inline
def route_cost(r: Rules, vehicle: int, travel: int) -> int:
    return r.fixed_cost[vehicle] + rated(r, vehicle, travel)


@inline
def can_drive(r: Rules, vehicle: int, peak: int, way: Way, clock: Clock) -> bool:
    fits = (peak <= r.capacity[vehicle]) & (way.stops <= r.max_stops[vehicle])
    return fits & (way.length <= r.max_length[vehicle]) & (clock.duration <= r.max_duration[vehicle])


@inline
def vehicle_for(r: Rules, entry: int, peak: int, way: Way, clock: Clock) -> int:
    """The type that a route's first entry names. Otherwise the cheapest that can drive it, or the largest."""
    if entry >> VEHICLE_BITS:
        return (entry >> VEHICLE_BITS) - 1
    chosen, least = r.largest[entry], NEVER
    for option in range(r.first_option[entry], r.first_option[entry + 1]):
        vehicle = r.options[option]
        if can_drive(r, vehicle, peak, way, clock) and route_cost(r, vehicle, way.travel) < least:
            chosen, least = vehicle, route_cost(r, vehicle, way.travel)
    return chosen
