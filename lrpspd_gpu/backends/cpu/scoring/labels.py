"""Prins's shortest path through the tours. A position's label is the least cost of the routes before it.

Ties go to the longest route. Where a route's cost and load are plain sums, a fast path needs only one pass.
"""

from typing import NamedTuple

from ...structs.core import NEVER, Problem
from ...structs.fields import CUSTOMERS, Ints, Longs
from ...structs.scoring import TOUR_BLOCK, Tours
from ..core.jit import helper, inline
from ..core.numbers import lesser, zeros_like
from ..core.pointers import advanced
from ..core.rows import copy
from ..core.vectors import lane_bits, larger, load, scalar_read, store, where
from ..route.fleet import no_vehicle
from ..route.further import further_strain
from ..route.score import trip_through
from ..route.stretch import Stretch, home, join, site
from ..route.travel import arc

_BLOCK = TOUR_BLOCK


class Labels(NamedTuple):
    """Scratch of the CPU alone, by position."""

    start: Ints = CUSTOMERS  # of the best route that ends here
    broken: Ints = CUSTOMERS + 1  # the routes before here that break a rule
    # For the fast path:
    owner: Ints = CUSTOMERS + 2 * _BLOCK  # a vector may reach past either end
    room: Ints = CUSTOMERS + _BLOCK  # for how many of the customers before it a route that ends here has room
    cut: Longs = CUSTOMERS  # what a cut after it costs
    least: Longs = CUSTOMERS  # the least label among those starts
    least_from: Longs = CUSTOMERS


@inline
def is_hopeless(problem: Problem, stops: Stretch) -> bool:
    """Says whether every route with these stops breaks a rule."""
    return stops.load.peak > problem.capacity or further_strain(problem, no_vehicle(problem), stops.further) > 0


@helper
def label_by_joining(problem: Problem, tours: Tours, labels: Labels) -> None:
    """Wants the fewest broken routes first, and then the least cost. Only a route of one customer may be broken."""
    tours.label[0] = labels.broken[0] = 0
    for last in range(problem.nodes - problem.depots):
        depot = tours.owner[last]
        stops = site(problem, tours.sequence[last])
        first = last
        best = NEVER, NEVER
        while True:
            score = trip_through(problem, depot, home(problem, depot), stops).score
            is_broken = score.load_excess + score.strain > 0
            label = labels.broken[first] + is_broken, tours.label[first] + score.cost
            if label <= best and (first == last or not is_broken):
                best = label
                labels.start[last] = first
            if first == 0 or tours.owner[first - 1] != depot:
                break
            first -= 1
            stops = join(problem, site(problem, tours.sequence[first]), stops)
            if is_hopeless(problem, stops):
                break
        labels.broken[last + 1], tours.label[last + 1] = best


@inline
def look_up_positions(problem: Problem, tours: Tours, labels: Labels) -> None:
    """Notes each position's demands, and what a cut after it costs."""
    customers = problem.nodes - problem.depots
    node = tours.sequence[0]
    tours.sequence[customers] = 0
    for position in range(customers):
        following = scalar_read(tours.sequence, position + 1)
        depot = tours.owner[position]
        tours.delivery[_BLOCK + position] = problem.delivery[node]
        tours.pickup[_BLOCK + position] = problem.pickup[node]
        detour = arc(problem, node, depot) + arc(problem, depot, following) - arc(problem, node, following)
        labels.cut[position] = detour + problem.vehicle_cost
        node = following


@inline
def find_room(problem: Problem, tours: Tours, labels: Labels) -> None:
    """Grows eight routes backwards at a time. A longer one never has a lower peak."""
    customers = problem.nodes - problem.depots
    deliveries = advanced(tours.delivery, _BLOCK)
    pickups = advanced(tours.pickup, _BLOCK)
    owners = advanced(labels.owner, _BLOCK)
    copy(tours.owner, owners, customers)
    for offset in range(_BLOCK):  # owners that match no other stop every route at both ends
        labels.owner[offset] = -1
        owners[customers + offset] = -2 - offset
    for block in range(0, customers, _BLOCK):
        owner = load(owners, block, _BLOCK)
        delivery = load(deliveries, block, _BLOCK)
        peak = larger(delivery, load(pickups, block, _BLOCK))
        room = zeros_like(owner)
        fits = room == 0
        first = block
        while lane_bits(fits):
            first -= 1
            delivery = delivery + load(deliveries, first, _BLOCK)
            peak = larger(peak + load(pickups, first, _BLOCK), delivery)
            fits = fits & (load(owners, first, _BLOCK) == owner) & ~(peak > problem.capacity)
            room = where(fits, room + 1, room)
        store(labels.room, block, room)


@inline
def label_by_sums(problem: Problem, tours: Tours, labels: Labels) -> None:
    """Here a label is only what the cuts cost, so it is the least label in a sliding window plus the new cut.

    The window's older part has its suffix minima tabled, and the newer part a running minimum.
    """
    look_up_positions(problem, tours, labels)
    find_room(problem, tours, labels)
    label = 0
    least_newer = NEVER
    tabled_to = -1
    for last in range(problem.nodes - problem.depots):
        first = last - labels.room[last]
        tours.label[last] = label
        least_newer = min(least_newer, label)
        if first > tabled_to:
            least = NEVER
            position = last
            while position >= first:
                least = lesser(least, scalar_read(tours.label, position))
                labels.least_from[position] = least
                position -= 1
            tabled_to = last
            least_newer = NEVER
        least = min(least_newer, labels.least_from[first])
        labels.least[last] = least
        label = least + labels.cut[last]


@inline
def start_by_sums(tours: Tours, labels: Labels, last: int) -> int:
    """The fast path looks for a start only where a route of the result ends."""
    first = last - labels.room[last]
    while tours.label[first] != labels.least[last]:
        first += 1
    return first
