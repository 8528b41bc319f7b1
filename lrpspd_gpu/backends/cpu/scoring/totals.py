"""The running totals by which `evaluate` needs no branch that depends on where a route ends.

The route so far is one vector of four numbers, which every processor has registers for. Each entry adds its own
four and clamps the sum at zero. A depot's four are hugely negative, so that it starts a new route.
"""

from typing import Annotated, Any, NamedTuple

from ...structs.core import Array, Problem
from ...structs.fields import DEPOTS, NODES, TYPES, WIDTH, WITH_FLEET, WITH_RULES, Bytes, Ints, Loads
from ...structs.parts import HAS_FLEET
from ..core.jit import helper, inline
from ..core.loops import keep_rolled
from ..core.numbers import either, zeros_like
from ..core.pointers import advanced, bits_of, keep_pointer, kept_pointer
from ..core.vectors import lane, lane_bits, larger, load, scalar_read, store
from ..route.fleet import depot_count_excess, is_counted, vehicles_too_many
from ..route.score import Score, shared_score

# SPARE is how far the route's peak load lies above its load at the end, which is its pickup.
# Those two mirror each other, so that reversing the lanes brings them together.
DELIVERY, PICKUP, SPARE, STOPS = range(4)
NUMBERS = 4
LEFT, RIGHT = range(2)  # A row that is scored alone is the left one.
SIDES = 2
_STEP = 8  # numbers for each node: its four, then the address of its row of arcs
_MARKS = 32  # that are checked in one go
_LEFT_MARKS = 0x55555555  # a bit for every other one of those


class Totals(NamedTuple):
    """Scratch of the CPU alone. What two rows note side by side lies in turns: left, right, left.

    `depot` and `seen` start as zeros, and every row that is walked must leave them so, even a malformed one.
    """

    step: Loads = _STEP * NODES
    route: Loads = NUMBERS * SIDES * WIDTH  # after each position. Under rules there is one side, with no gaps
    running: Annotated[Any, "Running"] = WITH_RULES * WIDTH  # after each position
    depot: Loads = NUMBERS * SIDES * DEPOTS
    room: Loads = NUMBERS * DEPOTS
    seen: Bytes = SIDES * NODES + 2 * _MARKS
    used: Ints = WITH_FLEET * TYPES


@helper
def prepare(problem: Problem, totals: Totals) -> None:
    for node in range(problem.depots, problem.nodes):
        keep_rolled()
        step = advanced(totals.step, _STEP * node)
        step[DELIVERY] = problem.delivery[node]
        step[PICKUP] = problem.pickup[node]
        step[SPARE] = problem.surplus[node]
        step[STOPS] = 1
    for depot in range(problem.depots):
        keep_rolled()
        for number in range(NUMBERS):
            totals.step[_STEP * depot + number] = -1 << (bits_of(totals.step) - 1)
            totals.room[NUMBERS * depot + number] = 0 if number == STOPS else problem.depot_capacity[depot]
    for node in range(problem.nodes):
        keep_rolled()
        keep_pointer(advanced(totals.step, _STEP * node + NUMBERS), advanced(problem.arcs, node * problem.nodes))


@inline
def step_of(totals: Totals, node: int) -> Array:
    return load(totals.step, _STEP * node, NUMBERS)


@inline
def arcs_from(problem: Problem, totals: Totals, node: int) -> Array:
    return kept_pointer(advanced(totals.step, _STEP * node + NUMBERS), problem.arcs)


@inline
def served_by(totals: Totals, side: int, depot: int) -> Array:
    """Finds the sums of the numbers of a depot's routes."""
    return advanced(totals.depot, NUMBERS * (SIDES * depot + side))


@inline
def add_to_depot(totals: Totals, side: int, depot: int, route: Array) -> None:
    served = served_by(totals, side, depot)
    store(served, 0, load(served, 0, NUMBERS) + route)


@inline
def score_depots(problem: Problem, totals: Totals, side: int) -> tuple[Score, int]:
    """Scores what the routes share, and clears the depots' totals. Returns the number of stops too."""
    opening = counted = 0
    nothing = zeros_like(load(totals.depot, 0, NUMBERS))
    excess = nothing
    for depot in range(problem.depots):
        keep_rolled()
        served = served_by(totals, side, depot)
        is_open = served[STOPS] > 0
        opening += either(is_open, scalar_read(problem.opening, depot), 0)
        if HAS_FLEET:
            counted += either(is_open, is_counted(problem, depot), 0)
        beyond_room = load(served, 0, NUMBERS) - load(totals.room, NUMBERS * depot, NUMBERS)
        excess = excess + larger(beyond_room, nothing)
        store(served, 0, nothing)
    fleet_excess = vehicles_too_many(problem, totals.used) if HAS_FLEET else 0
    count_excess = depot_count_excess(problem, counted) if HAS_FLEET else 0
    overfill = lane(excess, DELIVERY) + lane(excess, PICKUP)
    return shared_score(problem, opening, overfill, fleet_excess, count_excess), lane(excess, STOPS)


@inline
def saw_everyone(problem: Problem, totals: Totals) -> tuple[bool, bool]:
    """Says for each side whether every customer is marked, and clears the marks."""
    cleared = zeros_like(load(totals.seen, 0, _MARKS))
    seen = cleared | 1
    store(totals.seen, SIDES * problem.nodes, seen)  # the last block reads beyond the customers
    mark = SIDES * problem.depots
    while mark < SIDES * problem.nodes:
        keep_rolled()
        seen = seen & load(totals.seen, mark, _MARKS)
        store(totals.seen, mark, cleared)
        mark += _MARKS
    missing = lane_bits(seen == 0)
    return (missing & _LEFT_MARKS) == 0, (missing & ~_LEFT_MARKS) == 0
