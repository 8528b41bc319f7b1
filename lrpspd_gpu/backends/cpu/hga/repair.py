"""Makes a bred chromosome decodable, and moves customers out of overloaded depots."""

from ...structs.core import Array, Batch, Problem
from ...structs.scoring import Tours
from ..core.jit import inline, kernel, pointers, row_of
from ..core.random import below, row_key
from ..core.rows import fill
from ..core.score import depot_excess
from ..scoring.tours import group_by_depot, read_sequence, spread_owners, write_chromosome


@inline
def assign_owners(p: Problem, t: Tours, row: Array) -> None:
    """Of two depots with one start the later closes. Position 1 goes to the first closed depot if it is free."""
    fill(t.owner, 0, p.nodes - p.depots, -1)
    closed = -1
    for depot in range(p.depots):
        if row[depot] and t.owner[row[depot] - 1] < 0:
            t.owner[row[depot] - 1] = depot
        elif closed < 0:
            closed = depot
    if t.owner[0] < 0:
        t.owner[0] = max(closed, 0)
    spread_owners(p, t)


@inline
def has_room(p: Problem, t: Tours, depot: int, customer: int) -> bool:
    delivery, pickup = (t.depot_delivery[depot] + p.delivery[customer], t.depot_pickup[depot] + p.pickup[customer])
    return depot_excess(p, depot, delivery, pickup) == 0


@inline
def refuge(p: Problem, t: Tours, customer: int, offset: int) -> int:
    """The first open depot with room, or else the first closed one from `offset` on, or -1."""
    for depot in range(p.depots):
        if t.genes[depot] and has_room(p, t, depot, customer):
            return depot
    for turn in range(p.depots):
        if has_room(p, t, (offset + turn) % p.depots, customer):
            return (offset + turn) % p.depots
    return -1


@inline
def serve(p: Problem, t: Tours, depot: int, customer: int, sign: int) -> None:
    """Here t.genes counts each depot's customers."""
    t.depot_delivery[depot] += sign * p.delivery[customer]
    t.depot_pickup[depot] += sign * p.pickup[customer]
    t.genes[depot] += sign


@kernel
def repair_chromosomes(batch: Batch, problem: Problem, tours: Tours, chromosomes: Array) -> None:
    p, t = pointers(problem), pointers(tours)
    customers = p.nodes - p.depots
    for r in range(batch.first, batch.last):
        key, row = row_key(batch, r), row_of(chromosomes, r)
        read_sequence(p, t, row, p.depots)
        assign_owners(p, t, row)
        for depot in range(p.depots):
            t.depot_delivery[depot] = t.depot_pickup[depot] = t.genes[depot] = 0
        for position in range(customers):
            serve(p, t, t.owner[position], t.sequence[position], 1)
        for position in range(customers - 1, -1, -1):
            depot, customer = t.owner[position], t.sequence[position]
            if depot_excess(p, depot, t.depot_delivery[depot], t.depot_pickup[depot]):
                target = refuge(p, t, customer, below(key, position, p.depots))
                if target >= 0:
                    serve(p, t, depot, customer, -1)
                    serve(p, t, target, customer, 1)
                    t.owner[position] = target
        group_by_depot(p, t)
        write_chromosome(p, t, row)
