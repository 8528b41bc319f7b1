"""Phase 4 of the greedy clustering method: an ant colony system orders each route, keeping its load feasible.

A route's stops are numbered from 0, its depot. Its scratch begins at its own position in the row.
"""

from typing import NamedTuple

from ...structs import FRACTION_BITS, NEVER, ONE, Array, Batch, Problem
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.random import below, chance, mix, row_key, share
from ..core.rows import copy, row_length
from ..core.stretch import arc
from .structs import Colony, Trails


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
def choose(p: Problem, colony: Colony, t: Trails, stops: Stops, place: int, load: int, key: int) -> int:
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
def blend(colony: Colony, t: Trails, at: int, level: int) -> None:
    t.pheromone[at] = share(t.pheromone[at], ONE - colony.evaporation) + share(level, colony.evaporation)


@helper
def send_ant(p: Problem, colony: Colony, t: Trails, stops: Stops, key: int) -> int:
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
def route_colony(p: Problem, colony: Colony, t: Trails, stops: Stops, key: int) -> None:
    """Leaves the best tour in t.best. Pheromone is in units of 1 / (best length), so it starts at 1 / stops."""
    start, shortest = stops.start, NEVER
    for origin in range(stops.size):
        for target in range(stops.size):
            t.pheromone[trail(colony, stops, origin, target)] = ONE // stops.size
    for turn in range(colony.rounds):
        for ant in range(colony.ants):
            travel = send_ant(p, colony, t, stops, mix(key, turn * colony.ants + ant))
            if travel < shortest:
                shortest = travel
                for index in range(start, start + stops.size):
                    t.best[index] = t.tour[index]
        for index in range(start + 1, start + stops.size):
            blend(colony, t, trail(colony, stops, t.best[index - 1], t.best[index]), ONE)


@kernel
def route_ants(batch: Batch, problem: Problem, colony: Colony, trails: Trails, rows: Array) -> None:
    p, t = pointers(problem), pointers(trails)
    for r in range(batch.first, batch.last):
        row = row_of(rows, r)
        length, start = row_length(row, rows.shape[1]), 0
        copy(row, t.node, length)
        for end in range(1, length + 1):
            if end == length or t.node[end] < p.depots:
                route_colony(p, colony, t, Stops(start, end - start), mix(row_key(batch, r), start))
                for position in range(start, end):
                    row[position] = t.node[start + t.best[position]]
                start = end
