"""Phases 1 to 3 of the greedy clustering method: cluster, rank the depots, allocate."""

import math

from ...structs import NEVER, Array, Batch, Problem
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.random import below, row_key
from ..core.rows import fill
from ..core.score import depot_excess
from ..core.stretch import arc
from .structs import Clusters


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
def form_clusters(p: Problem, c: Clusters, limit: int, key: int) -> int:
    """Each cluster grows from a random customer to the nearest one that fits. Returns their number."""
    fill(c.taken, 0, p.nodes, 0)
    customers, placed, count = p.nodes - p.depots, 0, 0
    while placed < customers:
        c.start[count], c.delivery[count], c.pickup[count], c.owner[count] = placed, 0, 0, -1
        node = free_customer(p, c, below(key, count, customers - placed))
        while node >= 0:
            c.member[placed], c.taken[node], placed = node, 1, placed + 1
            c.delivery[count] += p.delivery[node]
            c.pickup[count] += p.pickup[node]
            node = nearest_that_fits(p, c, count, node) if placed - c.start[count] < limit else -1
        count += 1
    c.start[count] = placed
    return count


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


@helper
def allocate(p: Problem, c: Clusters, points: Array, located: bool, count: int) -> None:
    """Opens depots by their total distance to the clusters. Each takes its nearest clusters that fit."""
    for depot in range(p.depots):
        c.remoteness[depot] = 0
        for index in range(count):
            c.remoteness[depot] += separation(p, c, points, located, index, depot)
    waiting = count
    for _ in range(p.depots):
        depot, delivery, pickup = take_least(c.remoteness, p.depots), 0, 0
        for index in range(count):
            c.distance[index] = separation(p, c, points, located, index, depot) if c.owner[index] < 0 else NEVER
        for _turn in range(waiting):
            index = take_least(c.distance, count)
            if depot_excess(p, depot, delivery + c.delivery[index], pickup + c.pickup[index]) == 0:
                delivery, pickup = delivery + c.delivery[index], pickup + c.pickup[index]
                c.owner[index], waiting = depot, waiting - 1


@kernel
def cluster(batch: Batch, problem: Problem, clusters: Clusters, points: Array, limits: Array, rows: Array) -> None:
    """Writes a route for each cluster. One that no depot has room for overloads depot 0."""
    p, c = pointers(problem), pointers(clusters)
    for r in range(batch.first, batch.last):
        count, row = form_clusters(p, c, row_of(limits, r)[0], row_key(batch, r)), row_of(rows, r)
        allocate(p, c, row_of(points, 0), points.shape[0] > 1, count)
        for index in range(count):
            row[c.start[index] + index] = max(c.owner[index], 0)
            for position in range(c.start[index], c.start[index + 1]):
                row[position + index + 1] = c.member[position]
        fill(row, c.start[count] + count, rows.shape[1], -1)
