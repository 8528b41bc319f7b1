"""Makes a bred chromosome decodable, and moves customers out of overloaded depots.

A depot's gene is where its customers start in the sequence, counted from 1, or 0 if the depot is closed.
"""

from typing import NamedTuple

from ...structs.core import Array, Batch, Problem
from ...structs.scoring import Tours
from ..core.jit import inline, kernel
from ..core.pointers import pointers, row_of
from ..core.random import below, row_key
from ..core.rows import fill
from ..route.load import depot_excess
from ..scoring.tours import group_by_depot, read_sequence, spread_owners, write_chromosome


class Served(NamedTuple):
    """What each depot serves so far. The arrays are borrowed from the scratch."""

    delivery: Array
    pickup: Array
    customers: Array


@inline
def assign_owners(problem: Problem, tours: Tours, genes: Array) -> None:
    """Of two depots with one start the later closes. If no depot starts the sequence, the first closed one does."""
    fill(tours.owner, 0, problem.nodes - problem.depots, -1)
    first_closed = -1
    for depot in range(problem.depots):
        start = genes[depot]
        if start != 0 and tours.owner[start - 1] < 0:
            tours.owner[start - 1] = depot
        elif first_closed < 0:
            first_closed = depot
    if tours.owner[0] < 0:
        tours.owner[0] = max(first_closed, 0)  # Depot 0 steps in if none is closed.
    spread_owners(problem, tours)


@inline
def has_room(problem: Problem, served: Served, depot: int, customer: int) -> bool:
    delivery = served.delivery[depot] + problem.delivery[customer]
    pickup = served.pickup[depot] + problem.pickup[customer]
    return depot_excess(problem, depot, delivery, pickup) == 0


@inline
def depot_with_room(problem: Problem, served: Served, customer: int, offset: int) -> int:
    """Returns the first open depot with room, or else the first closed one from `offset` on, or -1."""
    for depot in range(problem.depots):
        if served.customers[depot] > 0 and has_room(problem, served, depot, customer):
            return depot
    for turn in range(problem.depots):
        depot = (offset + turn) % problem.depots
        if has_room(problem, served, depot, customer):
            return depot
    return -1


@inline
def serve(problem: Problem, served: Served, depot: int, customer: int, sign: int) -> None:
    """Adds the customer to the depot if `sign` is 1, and takes it away if `sign` is -1."""
    served.delivery[depot] += sign * problem.delivery[customer]
    served.pickup[depot] += sign * problem.pickup[customer]
    served.customers[depot] += sign


@kernel
def repair_chromosomes(batch: Batch, problem: Problem, tours: Tours, chromosomes: Array) -> None:
    """An overloaded depot gives up customers from the end of its tour, as long as another depot has room."""
    problem = pointers(problem)
    tours = pointers(tours)
    served = Served(delivery=tours.depot_delivery, pickup=tours.depot_pickup, customers=tours.genes)
    customers = problem.nodes - problem.depots
    for number in range(batch.first, batch.last):
        key = row_key(batch, number)
        chromosome = row_of(chromosomes, number)
        read_sequence(problem, tours, chromosome, problem.depots)
        assign_owners(problem, tours, chromosome)
        for depot in range(problem.depots):
            served.delivery[depot] = 0
            served.pickup[depot] = 0
            served.customers[depot] = 0
        for position in range(customers):
            serve(problem, served, tours.owner[position], tours.sequence[position], 1)

        for position in range(customers - 1, -1, -1):
            depot = tours.owner[position]
            customer = tours.sequence[position]
            if not depot_excess(problem, depot, served.delivery[depot], served.pickup[depot]):
                continue
            target = depot_with_room(problem, served, customer, below(key, position, problem.depots))
            if target >= 0:
                serve(problem, served, depot, customer, -1)
                serve(problem, served, target, customer, 1)
                tours.owner[position] = target
        group_by_depot(problem, tours)
        write_chromosome(problem, tours, chromosome)
