"""Makes, crosses and changes rows at random. `near` lists each customer's nearest."""

from ...structs.core import NEVER, ONE, Array, Batch, Problem
from ...structs.operators import Links
from ...structs.scoring import INSERT, MERGE, OPT, SWAP
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.random import below, chance, mix, row_key
from ..core.rows import fill, node_of, row_length
from ..core.stretch import arc
from .walks import is_customer, route_end, route_head


@inline
def any_customer(p: Problem, key: int, counter: int) -> int:
    return p.depots + below(key, counter, p.nodes - p.depots)


@kernel
def random_assignments(batch: Batch, problem: Problem, links: Links, rows: Array) -> None:
    """Each row has its own random share of the depots."""
    p, opened = pointers(problem), pointers(links).first
    customers = p.nodes - p.depots
    for r in range(batch.first, batch.last):
        row, key, count = row_of(rows, r), row_key(batch, r), 0
        for depot in range(p.depots):
            opened[count] = depot
            count += depot == below(key, 0, p.depots) or chance(mix(key, 1), depot, below(key, 2, ONE))
        for index in range(customers):
            other = customers + below(mix(key, 3), index, index + 1)
            row[index], row[customers + index] = opened[below(mix(key, 4), index, count)], row[other]
            row[other] = p.depots + index


@inline
def nearest_used(p: Problem, used: Array, customer: int) -> int:
    best, chosen = NEVER, 0
    for depot in range(p.depots):
        if used[depot] and arc(p, depot, customer) < best:
            best, chosen = arc(p, depot, customer), depot
    return chosen


@kernel
def exchange_routes(
    batch: Batch, problem: Problem, links: Links, mothers: Array, fathers: Array, children: Array
) -> None:
    """The father's routes around a random customer, and the rest as the mother has them. No row has empty routes.

    In three children of four, a route from a depot that the mother lacks moves to her nearest.
    """
    p, marks, width = pointers(problem), pointers(links).first, children.shape[1]
    for r in range(batch.first, batch.last):
        mother, father, child, key = row_of(mothers, r), row_of(fathers, r), row_of(children, r), row_key(batch, r)
        centre, length, start = any_customer(p, key, 0), 0, 0
        radius = arc(p, centre, any_customer(p, key, 1))
        fill(marks, 0, p.nodes, 0)
        for at in range(row_length(mother, width)):
            marks[node_of(mother[at])] = not is_customer(p, mother[at])
        while start < width and father[start] >= 0:
            end = route_end(p, father, start, width)
            if arc(p, centre, father[(start + end) // 2]) < radius:
                stays = marks[node_of(father[start])] or below(key, 2, 4) == 0
                child[length], length = (
                    father[start] if stays else nearest_used(p, marks, father[start + 1]),
                    length + 1,
                )
                for at in range(start + 1, end):
                    child[length], marks[father[at]], length = father[at], 1, length + 1
            start = end
        head = -1
        for at in range(row_length(mother, width)):
            if not is_customer(p, mother[at]):
                head = mother[at]
            elif not marks[mother[at]]:
                if head >= 0:
                    child[length], length, head = head, length + 1, -1
                child[length], length = mother[at], length + 1
        fill(child, length, width, -1)


@helper
def find_positions(p: Problem, row: Array, width: int, positions: Array) -> None:
    for at in range(width):
        if is_customer(p, row[at]):
            positions[row[at]] = at


@kernel
def mutate_routes(batch: Batch, problem: Problem, links: Links, rows: Array, near: Array, rate: int) -> None:
    """At that rate each customer trades places with a near one, and a row moves one depot's routes to another."""
    p, positions, width = pointers(problem), pointers(links).first, rows.shape[1]
    for r in range(batch.first, batch.last):
        row, key = row_of(rows, r), row_key(batch, r)
        find_positions(p, row, width, positions)
        for customer in range(p.depots, p.nodes):
            if chance(mix(key, 0), customer, rate):
                other = row_of(near, customer - p.depots)[below(mix(key, 1), customer, near.shape[1])]
                i, j = positions[customer], positions[other]
                row[i], row[j], positions[customer], positions[other] = other, customer, j, i
        if chance(key, 2, rate) and p.depots > 1:
            leaving = node_of(row[route_head(p, row, positions[any_customer(p, key, 3)])])
            for at in range(width):
                if node_of(row[at]) == leaving:
                    row[at] = (leaving + 1 + below(key, 4, p.depots - 1)) % p.depots


@kernel
def random_moves(batch: Batch, problem: Problem, links: Links, rows: Array, near: Array, moves: Array) -> None:
    """A customer and a near one. One move in sixteen goes to the start of a random route, which may be empty."""
    p, positions, width = pointers(problem), pointers(links).first, rows.shape[1]
    for r in range(batch.first, batch.last):
        row, listed, length = row_of(rows, r), row_of(moves, r), row_length(row_of(rows, r), width)
        find_positions(p, row, width, positions)
        for index in range(moves.shape[1] // 4):
            key = mix(row_key(batch, r), index)
            customer, draw, depot = any_customer(p, key, 0), below(key, 1, 16), 0
            i, j = positions[customer], positions[row_of(near, customer - p.depots)[below(key, 2, near.shape[1])]]
            kind = INSERT if draw < 7 else SWAP if draw < 10 else OPT
            if draw == 0:
                j = route_head(p, row, below(key, 3, length))
            elif draw == 15 and route_head(p, row, i) != route_head(p, row, j):
                kind, depot = MERGE, node_of(row[route_head(p, row, i)])
            elif kind != SWAP and draw & 1:
                j -= 1  # before the near customer, not after it
            listed[4 * index], listed[4 * index + 1], listed[4 * index + 2], listed[4 * index + 3] = kind, i, j, depot
