"""Phase 4 of the greedy clustering method: an ant colony system orders each route, keeping its load feasible.

A route's stops are numbered from 0, its depot. Its scratch begins at its own position in the row.
"""

from typing import NamedTuple

from ...structs.core import FRACTION_BITS, NEVER, ONE, Array, Batch, Problem, Stage
from ...structs.gcm import Colony, Trails
from ..core.jit import advanced, helper, inline, kernel, pointers, row_of
from ..core.random import below, chance, mix, row_key, share
from ..core.rows import copy, fill, row_length
from ..core.stretch import arc


class Nest(NamedTuple):
    """The scratch, and what the ants remember between launches. All is by position in the row."""

    node: Array
    tour: Array
    appeal: Array
    best: Array
    pheromone: Array
    shortest: Array


class Stops(NamedTuple):
    start: int
    size: int  # with the depot


@inline
def ratio(small: int, large: int) -> int:
    """(small + 1) / (large + 1) as a fraction, for small <= large."""
    while large >= 1 << 46:
        small, large = small >> 8, large >> 8
    return ((small + 1) << FRACTION_BITS) // (large + 1)


@inline
def trail(colony: Colony, stops: Stops, origin: int, target: int) -> int:
    return (stops.start + origin) * colony.stride + target


@inline
def choose(p: Problem, colony: Colony, t: Nest, stops: Stops, place: int, load: int, key: int) -> int:
    """Which of the unvisited stops, tour[place:], comes next.

    One always fits: a net delivery does, and once only net pickups are left the load rises to the route's pickup.
    """
    start, here = stops.start, t.tour[stops.start + place - 1]
    nearest = NEVER
    for index in range(start + place, start + stops.size):
        node = t.node[start + t.tour[index]]
        t.appeal[index] = arc(p, t.node[start + here], node) if load - p.surplus[node] <= p.capacity else NEVER
        nearest = min(nearest, t.appeal[index])
    total, favourite = 0, start + place
    for index in range(start + place, start + stops.size):
        appeal = 0
        if t.appeal[index] < NEVER:
            closeness, appeal = ratio(nearest, t.appeal[index]), 1 << 44
            for _ in range(colony.alpha):
                appeal = share(appeal, t.pheromone[trail(colony, stops, here, t.tour[index])])
            for _ in range(colony.beta):
                appeal = share(appeal, closeness)
            appeal += 1
        t.appeal[index], total = appeal, total + appeal
        favourite = index if appeal > t.appeal[favourite] else favourite
    if chance(key, 0, colony.greed):
        return favourite
    ticket = share(total, below(key, 1, ONE))
    for index in range(start + place, start + stops.size):
        ticket -= t.appeal[index]
        if ticket < 0:
            return index
    return favourite


@inline
def blend(colony: Colony, t: Nest, at: int, level: int) -> None:
    t.pheromone[at] = share(t.pheromone[at], ONE - colony.evaporation) + share(level, colony.evaporation)


@helper
def send_ant(p: Problem, colony: Colony, t: Nest, stops: Stops, key: int) -> int:
    """Builds t.tour, with the local update after each step. Returns its travel."""
    start, load, travel = stops.start, 0, 0
    for place in range(stops.size):
        t.tour[start + place] = place
        load += p.delivery[t.node[start + place]]
    for place in range(1, stops.size):
        index = choose(p, colony, t, stops, place, load, mix(key, place))
        here, there = t.tour[start + place - 1], t.tour[index]
        t.tour[index], t.tour[start + place] = t.tour[start + place], there
        blend(colony, t, trail(colony, stops, here, there), ONE // stops.size)
        load -= p.surplus[t.node[start + there]]
        travel += arc(p, t.node[start + here], t.node[start + there])
    return travel + arc(p, t.node[start + t.tour[start + stops.size - 1]], t.node[start])


@helper
def route_colony(p: Problem, colony: Colony, t: Nest, stops: Stops, stage: Stage, key: int) -> None:
    """Leaves the best tour in t.best. Pheromone is in units of 1 / (best length), so it starts at 1 / stops."""
    start = stops.start
    if stage.first == 0:
        t.shortest[start] = NEVER
        fill(t.pheromone, trail(colony, stops, 0, 0), trail(colony, stops, stops.size, 0), ONE // stops.size)
    for ant in range(stage.first, stage.last):
        travel = send_ant(p, colony, t, stops, mix(key, ant))
        if travel < t.shortest[start]:
            t.shortest[start] = travel
            copy(advanced(t.tour, start), advanced(t.best, start), stops.size)
        if (ant + 1) % colony.ants == 0:
            for index in range(start + 1, start + stops.size):
                blend(colony, t, trail(colony, stops, t.best[index - 1], t.best[index]), ONE)


@kernel
def route_ants(
    batch: Batch,
    problem: Problem,
    trails: Trails,
    stage: Stage,
    colony: Colony,
    given: Array,
    memory: Array,
    shortest: Array,
    rows: Array,
) -> None:
    """A step is an ant on every route. A row of `memory` has the best tours, then the pheromone."""
    p, own, width = pointers(problem), pointers(trails), rows.shape[1]
    for r in range(batch.first, batch.last):
        row, best, start = row_of(rows, r), row_of(memory, r - stage.origin), 0
        nodes, lengths = row_of(given, r - stage.origin), row_of(shortest, r - stage.origin)
        t, length = Nest(nodes, own.tour, own.appeal, best, advanced(best, width), lengths), row_length(nodes, width)
        for end in range(1, length + 1):
            if end == length or nodes[end] < p.depots:
                route_colony(p, colony, t, Stops(start, end - start), stage, mix(row_key(batch, r), start))
                for position in range(start, end):
                    row[position] = nodes[start + best[position]]
                start = end
