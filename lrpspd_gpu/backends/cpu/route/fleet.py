"""Which vehicle drives a route, what that costs, and what the fleet as a whole allows.

Without this part every route has the one vehicle of the problem, which is type 0.
"""

from ...structs.core import NEVER, Array, Problem
from ...structs.parts import HAS_FLEET, RATE_BITS, VEHICLE_BITS
from ..core.jit import inline
from ..core.loops import keep_rolled
from ..core.numbers import above, either, rounded_product
from .further import Further, further_fits

_NODE_MASK = (1 << VEHICLE_BITS) - 1
_COARSE_BITS = 10  # of a rate, in a bound that needs one multiplication


@inline
def node_in(problem: Problem, entry: int) -> int:
    """Returns the node of an entry that is no padding."""
    return entry & _NODE_MASK if HAS_FLEET else entry


@inline
def entry_for(problem: Problem, depot: int, vehicle: int) -> int:
    """Returns a route's first entry, which names its vehicle if there is a choice."""
    if HAS_FLEET and problem.fleet.types > 1:
        return depot + ((vehicle + 1) << VEHICLE_BITS)
    return depot


@inline
def is_entry(problem: Problem, entry: int) -> bool:
    """Says whether it is a node, or a depot that names a vehicle of a mixed fleet."""
    named = entry >> VEHICLE_BITS
    names_a_vehicle = (named > 0) & (named <= problem.fleet.types) & (problem.fleet.types > 1)
    return ((entry >= 0) & (entry < problem.nodes)) | (names_a_vehicle & (entry & _NODE_MASK < problem.depots))


@inline
def no_vehicle(problem: Problem) -> int:
    """Returns the type of a route without customers. It has the loosest of all limits."""
    return problem.fleet.types if HAS_FLEET else 0


@inline
def capacity_of(problem: Problem, vehicle: int) -> int:
    return problem.fleet.capacity[vehicle] if HAS_FLEET else problem.capacity


@inline
def travel_cost(problem: Problem, vehicle: int, travel: int) -> int:
    if not HAS_FLEET:
        return travel
    return rounded_product(travel << 2, problem.fleet.rate[vehicle] << (62 - RATE_BITS))


@inline
def least_travel_cost(problem: Problem, vehicle: int, travel: int) -> int:
    """Returns a quick lower bound on `travel_cost`."""
    if not HAS_FLEET:
        return travel
    return (travel >> _COARSE_BITS) * (problem.fleet.rate[vehicle] >> (RATE_BITS - _COARSE_BITS))


@inline
def route_cost(problem: Problem, vehicle: int, travel: int) -> int:
    if HAS_FLEET:
        return problem.fleet.fixed_cost[vehicle] + travel_cost(problem, vehicle, travel)
    return problem.vehicle_cost + travel


@inline
def options_at(problem: Problem, depot: int) -> tuple[int, int]:
    """Returns the range of the depot's types in `problem.fleet.options`."""
    return problem.fleet.first_option[depot], problem.fleet.first_option[depot + 1]


@inline
def is_barred(problem: Problem, vehicle: int, depot: int) -> int:
    return problem.fleet.barred[depot * (problem.fleet.types + 1) + vehicle]


@inline
def is_scarce(problem: Problem, vehicle: int) -> bool:
    return problem.fleet.available[vehicle] < problem.nodes - problem.depots


@inline
def vehicle_for(problem: Problem, entry: int, peak: int, travel: int, further: Further) -> int:
    """Returns the type that a route's first entry names, or else the cheapest that can drive it, or the largest."""
    if entry >> VEHICLE_BITS:
        return (entry >> VEHICLE_BITS) - 1
    chosen = problem.fleet.largest[entry]
    least = NEVER
    option, end = options_at(problem, entry)
    while option < end:
        keep_rolled()
        vehicle = problem.fleet.options[option]
        fits = (peak <= problem.fleet.capacity[vehicle]) & further_fits(problem, vehicle, further)
        cost = either(fits, route_cost(problem, vehicle, travel), NEVER)
        chosen = either(cost < least, vehicle, chosen)
        least = either(cost < least, cost, least)
        option += 1
    return chosen


@inline
def vehicles_too_many(problem: Problem, used: Array) -> int:
    """`used` has the number of routes of each type."""
    excess = 0
    for vehicle in range(problem.fleet.types):
        keep_rolled()
        excess += above(used[vehicle], problem.fleet.available[vehicle])
    return excess


@inline
def is_counted(problem: Problem, depot: int) -> int:
    """Returns 1 if a depot counts towards the limits on open depots."""
    return problem.fleet.counted[depot] if HAS_FLEET else 0


@inline
def depot_count_excess(problem: Problem, counted_depots: int) -> int:
    return above(problem.fleet.min_depots, counted_depots) + above(counted_depots, problem.fleet.max_depots)
