"""Phases 1 to 3 of the greedy clustering method: cluster, rank the depots, allocate."""

import math

from ...structs.core import NEVER, Array, Batch, Problem, Stage
from ...structs.gcm import UNOWNED, Clusters
from ..core.jit import advanced, helper, inline, kernel, pointers, row_of
from ..core.random import below, row_key
from ..core.rows import fill
from ..core.score import depot_excess
from ..core.stretch import arc


@inline
def nearest_that_fits(p: Problem, c: Clusters, index: int, last: int) -> int:
    best, chosen = NEVER, -1
    for node in range(p.depots, p.nodes):
        if not c.taken[node] and arc(p, last, node) < best:  # noqa: SIM102
            if max(c.delivery[index] + p.delivery[node], c.pickup[index] + p.pickup[node]) <= p.capacity:
                best, chosen = arc(p, last, node), node
    return chosen


@inline
def free_customer(p: Problem, c: Clusters, rank: int) -> int:
    node = p.depots - 1
    while rank >= 0:
        node += 1
        rank -= 1 - c.taken[node]
    return node


@helper
def read_clusters(p: Problem, c: Clusters, row: Array, length: int) -> int:
    """Takes up what earlier launches have written. Returns the number of clusters."""
    fill(c.taken, 0, p.nodes, 0)
    count = 0
    for position in range(length):
        node = row[position]
        if node < p.depots:
            c.start[count], c.delivery[count], c.pickup[count], c.owner[count] = position - count, 0, 0, node
            count += 1
        else:
            c.member[position - count], c.taken[node] = node, 1
            c.delivery[count - 1] += p.delivery[node]
            c.pickup[count - 1] += p.pickup[node]
    c.start[count] = length - count
    return count


@helper
def form_cluster(p: Problem, c: Clusters, count: int, limit: int, key: int) -> None:
    """A cluster grows from a random customer to the nearest one that fits."""
    placed, c.delivery[count], c.pickup[count], c.owner[count] = c.start[count], 0, 0, UNOWNED
    node = free_customer(p, c, below(key, count, p.nodes - p.depots - placed))
    while node >= 0:
        c.member[placed], c.taken[node], placed = node, 1, placed + 1
        c.delivery[count] += p.delivery[node]
        c.pickup[count] += p.pickup[node]
        node = nearest_that_fits(p, c, count, node) if placed - c.start[count] < limit else -1
    c.start[count + 1] = placed


@helper
def separation(p: Problem, c: Clusters, points: Array, located: bool, index: int, depot: int) -> int:
    """From a depot to a cluster's centre of gravity or, without coordinates, the mean trip to its customers."""
    x = y = trips = 0
    for position in range(c.start[index], c.start[index + 1]):
        node = c.member[position]
        if located:
            x, y = x + points[2 * node], y + points[2 * node + 1]
        else:
            trips += arc(p, depot, node) + arc(p, node, depot)
    size = c.start[index + 1] - c.start[index]
    if not located:
        return trips // size
    x, y = x // size - points[2 * depot], y // size - points[2 * depot + 1]
    return int(math.sqrt(x * x + y * y))  # exact, since the coordinates have 24 bits


@inline
def take_least(values: Array, count: int) -> int:
    """The index of the least value, which is then struck out; -1 if all are."""
    best, chosen = NEVER, -1
    for index in range(count):
        if values[index] < best:
            best, chosen = values[index], index
    if chosen >= 0:
        values[chosen] = NEVER
    return chosen


@inline
def nearest_cluster(p: Problem, c: Clusters, count: int, depot: int, delivery: int, pickup: int) -> int:
    best, chosen = NEVER, -1
    for index in range(count):
        if c.distance[index] < best and not depot_excess(
            p, depot, delivery + c.delivery[index], pickup + c.pickup[index]
        ):
            best, chosen = c.distance[index], index
    return chosen


@helper
def allocate(
    p: Problem, c: Clusters, points: Array, located: bool, ranks: Array, count: int, filled: int, budget: int
) -> int:
    """Opens depots by their `ranks` or, if -1, their total distance to the clusters. Each takes the nearest that fit.

    Takes and returns how many depots are filled.
    """
    for depot in range(p.depots):
        c.remoteness[depot] = max(ranks[depot], 0)
        for index in range(count * (ranks[depot] < 0)):
            c.remoteness[depot] += separation(p, c, points, located, index, depot)
    for rank in range(p.depots):
        depot, delivery, pickup = take_least(c.remoteness, p.depots), 0, 0
        for index in range(count * (rank >= filled)):
            c.distance[index] = separation(p, c, points, located, index, depot) if c.owner[index] < 0 else NEVER
            delivery += c.delivery[index] * (c.owner[index] == depot)
            pickup += c.pickup[index] * (c.owner[index] == depot)
        while rank >= filled:
            if budget <= 0:
                return rank
            index, budget = nearest_cluster(p, c, count, depot, delivery, pickup), budget - 1
            if index < 0:
                break
            delivery, pickup = delivery + c.delivery[index], pickup + c.pickup[index]
            c.owner[index], c.distance[index] = depot, NEVER
    return p.depots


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
    """Writes a route for each cluster. One that no depot has room for overloads depot 0.

    A step places a customer or a cluster. A cursor is the row's length so far, and the depots that are filled.
    A row of `limits` is the largest cluster, and then the depots' ranks.
    """
    p, c = pointers(problem), pointers(clusters)
    for r in range(batch.first, batch.last):
        row, cursor, budget = row_of(rows, r), row_of(cursors, r - stage.origin), stage.last
        count = read_clusters(p, c, row, cursor[0])
        while c.start[count] < p.nodes - p.depots and budget > 0:
            form_cluster(p, c, count, row_of(limits, r)[0], row_key(batch, r))
            count, budget = count + 1, budget - (c.start[count + 1] - c.start[count])
        if budget > 0:
            cursor[1] = allocate(
                p, c, row_of(points, 0), points.shape[0] > 1, advanced(row_of(limits, r), 1), count, cursor[1], budget
            )
        for index in range(count):
            row[c.start[index] + index] = max(c.owner[index], 0) if cursor[1] == p.depots else c.owner[index]
            for position in range(c.start[index], c.start[index + 1]):
                row[position + index + 1] = c.member[position]
        cursor[0] = c.start[count] + count
        fill(row, cursor[0], rows.shape[1], -1)
