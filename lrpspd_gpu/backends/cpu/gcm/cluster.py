"""Phases 1 to 3 of the greedy clustering method: cluster, rank the depots, allocate.

Clusters are numbered by `index`. In a row each is a route, so index + 1 heads come before its members.
"""

import math

from ...structs.core import NEVER, Array, Batch, Problem, Stage
from ...structs.gcm import FILLED_DEPOTS, UNOWNED, WRITTEN_LENGTH, Clusters
from ..core.jit import helper, inline, kernel
from ..core.pointers import advanced, pointers, row_of
from ..core.random import below, row_key
from ..core.rows import fill
from ..route.load import depot_excess
from ..route.travel import arc


@inline
def nearest_that_fits(problem: Problem, clusters: Clusters, last: int, delivery: int, pickup: int) -> int:
    """Returns the free customer nearest to `last` that a vehicle with these loads has room for, or -1."""
    shortest = NEVER
    nearest = -1
    for node in range(problem.depots, problem.nodes):
        if clusters.taken[node] or arc(problem, last, node) >= shortest:
            continue
        if max(delivery + problem.delivery[node], pickup + problem.pickup[node]) <= problem.capacity:
            shortest = arc(problem, last, node)
            nearest = node
    return nearest


@inline
def free_customer(problem: Problem, clusters: Clusters, rank: int) -> int:
    """Of the customers that are in no cluster yet, returns number `rank`, counted from 0."""
    node = problem.depots - 1
    while rank >= 0:
        node += 1
        if not clusters.taken[node]:
            rank -= 1
    return node


@helper
def read_clusters(problem: Problem, clusters: Clusters, row: Array, length: int) -> int:
    """Takes up what earlier launches have written. Returns the number of clusters."""
    fill(clusters.taken, 0, problem.nodes, 0)
    count = 0
    for position in range(length):
        node = row[position]
        if node < problem.depots:
            clusters.start[count] = position - count
            clusters.owner[count] = node
            clusters.delivery[count] = 0
            clusters.pickup[count] = 0
            count += 1
        else:
            clusters.member[position - count] = node
            clusters.taken[node] = 1
            clusters.delivery[count - 1] += problem.delivery[node]
            clusters.pickup[count - 1] += problem.pickup[node]
    clusters.start[count] = length - count
    return count


@helper
def form_cluster(problem: Problem, clusters: Clusters, index: int, size_limit: int, key: int) -> None:
    """A cluster grows from a random customer, each time to the nearest one that fits."""
    start = clusters.start[index]
    end = start
    delivery = 0
    pickup = 0
    free_count = problem.nodes - problem.depots - start
    node = free_customer(problem, clusters, below(key, index, free_count))
    while node >= 0:
        clusters.member[end] = node
        clusters.taken[node] = 1
        end += 1
        delivery += problem.delivery[node]
        pickup += problem.pickup[node]
        if end - start >= size_limit:
            break
        node = nearest_that_fits(problem, clusters, node, delivery, pickup)
    clusters.start[index + 1] = end
    clusters.owner[index] = UNOWNED
    clusters.delivery[index] = delivery
    clusters.pickup[index] = pickup


@helper
def separation(problem: Problem, clusters: Clusters, points: Array, has_points: bool, index: int, depot: int) -> int:
    """Measures from a depot to a cluster's centre of gravity or, without coordinates, the mean trip to its members."""
    start = clusters.start[index]
    end = clusters.start[index + 1]
    size = end - start
    if not has_points:
        trips = 0
        for position in range(start, end):
            node = clusters.member[position]
            trips += arc(problem, depot, node) + arc(problem, node, depot)
        return trips // size
    sum_x = 0
    sum_y = 0
    for position in range(start, end):
        node = clusters.member[position]
        sum_x += points[2 * node]
        sum_y += points[2 * node + 1]
    x = sum_x // size - points[2 * depot]
    y = sum_y // size - points[2 * depot + 1]
    return int(math.sqrt(x * x + y * y))  # The twins agree on this, since the coordinates have only 24 bits.


@inline
def take_least(values: Array, count: int) -> int:
    """Returns the index of the least value, which is then struck out, or -1 if all are."""
    least = NEVER
    chosen = -1
    for index in range(count):
        if values[index] < least:
            least = values[index]
            chosen = index
    if chosen >= 0:
        values[chosen] = NEVER
    return chosen


@inline
def nearest_cluster(problem: Problem, clusters: Clusters, count: int, depot: int, delivery: int, pickup: int) -> int:
    """Returns the nearest cluster without an owner that a depot with these loads has room for, or -1."""
    shortest = NEVER
    nearest = -1
    for index in range(count):
        if clusters.distance[index] >= shortest:
            continue
        if not depot_excess(problem, depot, delivery + clusters.delivery[index], pickup + clusters.pickup[index]):
            shortest = clusters.distance[index]
            nearest = index
    return nearest


@inline
def rank_depots(
    problem: Problem, clusters: Clusters, points: Array, has_points: bool, ranks: Array, count: int
) -> None:
    """A depot's remoteness is its given rank or, if that is -1, its total distance to the clusters."""
    for depot in range(problem.depots):
        remoteness = ranks[depot]
        if remoteness < 0:
            remoteness = 0
            for index in range(count):
                remoteness += separation(problem, clusters, points, has_points, index, depot)
        clusters.remoteness[depot] = remoteness


@helper
def allocate(
    problem: Problem, clusters: Clusters, points: Array, has_points: bool, count: int, filled: int, budget: int
) -> int:
    """Each depot in turn, the least remote first, takes its nearest clusters that fit.

    Earlier launches have `filled` that many depots. Returns how many are filled when the budget of steps is spent.
    """
    for rank in range(problem.depots):
        depot = take_least(clusters.remoteness, problem.depots)
        if rank < filled:
            continue
        delivery = 0
        pickup = 0
        for index in range(count):
            owner = clusters.owner[index]
            if owner == UNOWNED:
                clusters.distance[index] = separation(problem, clusters, points, has_points, index, depot)
            else:
                clusters.distance[index] = NEVER
            if owner == depot:  # An earlier launch began to fill this depot.
                delivery += clusters.delivery[index]
                pickup += clusters.pickup[index]
        while True:
            if budget <= 0:
                return rank
            budget -= 1
            index = nearest_cluster(problem, clusters, count, depot, delivery, pickup)
            if index < 0:
                break
            delivery += clusters.delivery[index]
            pickup += clusters.pickup[index]
            clusters.owner[index] = depot
            clusters.distance[index] = NEVER
    return problem.depots


@inline
def write_clusters(clusters: Clusters, count: int, is_finished: bool, row: Array) -> None:
    """Writes a route for each cluster. In a finished row, one that no depot has room for overloads depot 0."""
    for index in range(count):
        owner = clusters.owner[index]
        if is_finished and owner == UNOWNED:
            owner = 0
        row[clusters.start[index] + index] = owner
        for position in range(clusters.start[index], clusters.start[index + 1]):
            row[position + index + 1] = clusters.member[position]


@kernel
def cluster(
    batch: Batch,
    problem: Problem,
    clusters: Clusters,
    stage: Stage,
    points: Array,
    limits: Array,
    rows: Array,
    cursors: Array,
) -> None:
    """Carries on with each row for `stage.last` steps. A step places a customer or a cluster.

    A row of `limits` is the size of the largest cluster, and then the depots' ranks.
    `points` has each node's x and y, or a single row if the instance has no coordinates.
    """
    problem = pointers(problem)
    clusters = pointers(clusters)
    customers = problem.nodes - problem.depots
    has_points = points.shape[0] > 1
    coordinates = row_of(points, 0)
    for number in range(batch.first, batch.last):
        row = row_of(rows, number)
        cursor = row_of(cursors, number - stage.origin)
        size_limit = row_of(limits, number)[0]
        ranks = advanced(row_of(limits, number), 1)
        filled = cursor[FILLED_DEPOTS]
        budget = stage.last

        count = read_clusters(problem, clusters, row, cursor[WRITTEN_LENGTH])
        while clusters.start[count] < customers and budget > 0:
            form_cluster(problem, clusters, count, size_limit, row_key(batch, number))
            budget -= clusters.start[count + 1] - clusters.start[count]
            count += 1
        if budget > 0:
            rank_depots(problem, clusters, coordinates, has_points, ranks, count)
            filled = allocate(problem, clusters, coordinates, has_points, count, filled, budget)

        length = clusters.start[count] + count
        cursor[WRITTEN_LENGTH] = length
        cursor[FILLED_DEPOTS] = filled
        write_clusters(clusters, count, filled == problem.depots, row)
        fill(row, length, rows.shape[1], -1)
