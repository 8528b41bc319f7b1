"""Phase 4 of the greedy clustering method: an ant colony system orders each route, keeping its load feasible.

A route's stops are numbered from 0, its depot.
"""

from typing import NamedTuple

from ...structs.core import FRACTION_BITS, NEVER, ONE, Array, Batch, Problem, Stage
from ...structs.gcm import COARSENING_BITS, FULL_APPEAL, RATIO_LIMIT, Colony, Trails
from ..core.jit import helper, inline, kernel
from ..core.pointers import advanced, pointers, row_of
from ..core.random import below, chance, mix, row_key, share
from ..core.rows import copy, fill, row_length
from ..route.travel import arc


class Nest(NamedTuple):
    """One route's part of the scratch, and of what the ants remember between launches."""

    stops: int  # The depot counts as one.
    node: Array  # This is each stop's node in the instance.
    tour: Array  # The present ant's stops come first, and then the unvisited ones.
    appeal: Array  # It has an entry for each place in `tour`.
    best_tour: Array
    best_travel: Array  # It has a single entry.
    pheromone: Array


@inline
def ratio(small: int, large: int) -> int:
    """Returns (small + 1) / (large + 1) as a fraction, for small <= large."""
    while large >= RATIO_LIMIT:
        small >>= COARSENING_BITS
        large >>= COARSENING_BITS
    return ((small + 1) << FRACTION_BITS) // (large + 1)


@inline
def trail(colony: Colony, origin: int, target: int) -> int:
    """Returns where a nest keeps the pheromone between two stops."""
    return origin * colony.stride + target


@inline
def blend(colony: Colony, nest: Nest, origin: int, target: int, level: int) -> None:
    """Moves the pheromone between two stops towards `level`, by the share that evaporates."""
    index = trail(colony, origin, target)
    kept = share(nest.pheromone[index], ONE - colony.evaporation)
    nest.pheromone[index] = kept + share(level, colony.evaporation)


@inline
def appeal_of(colony: Colony, pheromone: int, closeness: int) -> int:
    """Returns pheromone ** alpha * closeness ** beta in fixed point. It is never 0, which marks a stop as unfit."""
    appeal = FULL_APPEAL
    for _ in range(colony.alpha):
        appeal = share(appeal, pheromone)
    for _ in range(colony.beta):
        appeal = share(appeal, closeness)
    return appeal + 1


@inline
def choose(problem: Problem, colony: Colony, nest: Nest, place: int, load: int, key: int) -> int:
    """Returns the index in the tour, from `place` on, of the unvisited stop that comes next.

    One always fits: a net delivery does, and once only net pickups are left the load rises to the route's pickup.
    """
    here = nest.tour[place - 1]
    distances = nest.appeal  # Each distance is read once, just before the appeal takes its place.
    nearest = NEVER
    for index in range(place, nest.stops):
        node = nest.node[nest.tour[index]]
        fits = load - problem.surplus[node] <= problem.capacity
        distances[index] = arc(problem, nest.node[here], node) if fits else NEVER
        nearest = min(nearest, distances[index])

    total = 0
    favourite = place
    for index in range(place, nest.stops):
        appeal = 0
        if distances[index] < NEVER:
            pheromone = nest.pheromone[trail(colony, here, nest.tour[index])]
            appeal = appeal_of(colony, pheromone, ratio(nearest, distances[index]))
        nest.appeal[index] = appeal
        total += appeal
        if appeal > nest.appeal[favourite]:
            favourite = index
    if chance(key, 0, colony.greed):
        return favourite

    # A roulette wheel gives each stop a chance in proportion to its appeal.
    ticket = share(total, below(key, 1, ONE))
    for index in range(place, nest.stops):
        ticket -= nest.appeal[index]
        if ticket < 0:
            return index
    return favourite


@helper
def send_ant(problem: Problem, colony: Colony, nest: Nest, key: int) -> int:
    """Builds `nest.tour`, with the local update of the pheromone after each step. Returns its travel."""
    load = 0
    for place in range(nest.stops):
        nest.tour[place] = place
        load += problem.delivery[nest.node[place]]
    travel = 0
    for place in range(1, nest.stops):
        index = choose(problem, colony, nest, place, load, mix(key, place))
        here = nest.tour[place - 1]
        there = nest.tour[index]
        nest.tour[index] = nest.tour[place]
        nest.tour[place] = there
        blend(colony, nest, here, there, ONE // nest.stops)
        load -= problem.surplus[nest.node[there]]
        travel += arc(problem, nest.node[here], nest.node[there])
    last = nest.tour[nest.stops - 1]
    return travel + arc(problem, nest.node[last], nest.node[0])


@helper
def route_colony(problem: Problem, colony: Colony, nest: Nest, stage: Stage, key: int) -> None:
    """Sends the stage's ants. Pheromone is in units of 1 / (best travel), so it starts at 1 / stops."""
    if stage.first == 0:
        nest.best_travel[0] = NEVER
        fill(nest.pheromone, 0, nest.stops * colony.stride, ONE // nest.stops)
    for ant in range(stage.first, stage.last):
        travel = send_ant(problem, colony, nest, mix(key, ant))
        if travel < nest.best_travel[0]:
            nest.best_travel[0] = travel
            copy(nest.tour, nest.best_tour, nest.stops)
        # After a round's last ant, the global update strengthens the best tour.
        if (ant + 1) % colony.ants == 0:
            for place in range(1, nest.stops):
                blend(colony, nest, nest.best_tour[place - 1], nest.best_tour[place], ONE)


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
    """Writes each route of the `given` rows in the best order found so far. A step is an ant on every route.

    A row of `memory` has the best tours and then the pheromone, and a row of `shortest` has those tours' travel.
    """
    problem = pointers(problem)
    trails = pointers(trails)
    width = rows.shape[1]
    for number in range(batch.first, batch.last):
        row = row_of(rows, number)
        nodes = row_of(given, number - stage.origin)
        best_travels = row_of(shortest, number - stage.origin)
        best_tours = row_of(memory, number - stage.origin)
        pheromones = advanced(best_tours, width)
        length = row_length(nodes, width)
        start = 0
        for end in range(1, length + 1):
            if end < length and nodes[end] >= problem.depots:
                continue  # The route goes on.
            nest = Nest(
                stops=end - start,
                node=advanced(nodes, start),
                tour=advanced(trails.tour, start),
                appeal=advanced(trails.appeal, start),
                best_tour=advanced(best_tours, start),
                best_travel=advanced(best_travels, start),
                pheromone=advanced(pheromones, start * colony.stride),
            )
            route_colony(problem, colony, nest, stage, mix(row_key(batch, number), start))
            for place in range(nest.stops):
                row[start + place] = nest.node[nest.best_tour[place]]
            start = end
