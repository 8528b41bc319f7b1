"""Makes, crosses and changes rows at random. A row of `near` lists the nearest customers of one customer."""

from ...structs.core import NEVER, ONE, Array, Batch, Problem
from ...structs.operators import (
    FIRST_OPT_TICKET,
    FIRST_SWAP_TICKET,
    MERGE_TICKET,
    MOVE_FIELDS,
    MOVE_TICKETS,
    NEW_DEPOT_ODDS,
    ROUTE_START_TICKET,
    Draws,
    Inheritance,
    Picks,
)
from ...structs.scoring import INSERT, MERGE, OPT, SWAP
from ..core.jit import helper, inline, kernel
from ..core.pointers import advanced, pointers, row_of
from ..core.random import below, chance, mix, row_key
from ..core.rows import fill, node_of, row_length
from ..route.travel import arc
from .draws import another_depot, any_customer
from .walks import is_customer, route_end, route_head


@kernel
def random_assignments(batch: Batch, problem: Problem, draws: Draws, rows: Array) -> None:
    """Each row opens its own random share of the depots, and at least one."""
    problem = pointers(problem)
    draws = pointers(draws)
    customers = problem.nodes - problem.depots
    for number in range(batch.first, batch.last):
        key = row_key(batch, number)
        row = row_of(rows, number)
        surely_open = below(key, 0, problem.depots)
        open_share = below(key, 2, ONE)
        open_count = 0
        for depot in range(problem.depots):
            is_open = (depot == surely_open) | chance(mix(key, 1), depot, open_share)
            # The next depot overwrites a closed one. A branch here is unpredictable, and slows the whole kernel.
            draws.open_depots[open_count] = depot
            open_count += int(is_open)

        permutation = advanced(row, customers)
        for index in range(customers):
            # This is the inside-out form of the Fisher-Yates shuffle.
            swap_with = below(mix(key, 3), index, index + 1)
            permutation[index] = permutation[swap_with]
            permutation[swap_with] = problem.depots + index
            row[index] = draws.open_depots[below(mix(key, 4), index, open_count)]


@inline
def nearest_used_depot(problem: Problem, used: Array, customer: int) -> int:
    shortest = NEVER
    nearest = 0
    for depot in range(problem.depots):
        if used[depot] and arc(problem, depot, customer) < shortest:
            shortest = arc(problem, depot, customer)
            nearest = depot
    return nearest


@inline
def inherit_from_father(
    problem: Problem, inheritance: Inheritance, father: Array, child: Array, width: int, key: int
) -> int:
    """Copies the routes whose middle is within a random radius of a random customer. Returns the child's length."""
    centre = any_customer(problem, key, 0)
    radius = arc(problem, centre, any_customer(problem, key, 1))
    may_open_depots = below(key, 2, NEW_DEPOT_ODDS) == 0
    length = 0
    start = 0
    while start < width and father[start] >= 0:
        end = route_end(problem, father, start, width)
        if arc(problem, centre, father[(start + end) // 2]) < radius:
            head = father[start]
            if not inheritance.used[node_of(head)] and not may_open_depots:
                head = nearest_used_depot(problem, inheritance.used, father[start + 1])
            child[length] = head
            length += 1
            for position in range(start + 1, end):
                customer = father[position]
                inheritance.used[customer] = 1
                child[length] = customer
                length += 1
        start = end
    return length


@inline
def inherit_from_mother(
    problem: Problem, inheritance: Inheritance, mother: Array, child: Array, width: int, length: int
) -> int:
    """Adds her routes without the customers that the child has already. Returns the child's new length."""
    waiting_head = -1  # A head is written only with its first customer, so that no route is empty.
    for position in range(row_length(mother, width)):
        entry = mother[position]
        if not is_customer(problem, entry):
            waiting_head = entry
        elif not inheritance.used[entry]:
            if waiting_head >= 0:
                child[length] = waiting_head
                length += 1
                waiting_head = -1
            child[length] = entry
            length += 1
    return length


@kernel
def exchange_routes(
    batch: Batch, problem: Problem, inheritance: Inheritance, mothers: Array, fathers: Array, children: Array
) -> None:
    """A child gets its father's routes around a random customer, and the rest as its mother has them.

    In most children, a route from a depot that the mother lacks moves to her nearest. No row has empty routes.
    """
    problem = pointers(problem)
    inheritance = pointers(inheritance)
    width = children.shape[1]
    for number in range(batch.first, batch.last):
        mother = row_of(mothers, number)
        father = row_of(fathers, number)
        child = row_of(children, number)
        fill(inheritance.used, 0, problem.nodes, 0)
        for position in range(row_length(mother, width)):
            entry = mother[position]
            inheritance.used[node_of(entry)] = not is_customer(problem, entry)
        length = inherit_from_father(problem, inheritance, father, child, width, row_key(batch, number))
        length = inherit_from_mother(problem, inheritance, mother, child, width, length)
        fill(child, length, width, -1)


@helper
def find_positions(problem: Problem, row: Array, width: int, positions: Array) -> None:
    for position in range(width):
        if is_customer(problem, row[position]):
            positions[row[position]] = position


@kernel
def mutate_routes(batch: Batch, problem: Problem, picks: Picks, rows: Array, near: Array, rate: int) -> None:
    """At that rate each customer trades places with a near one, and a row moves one depot's routes to another."""
    problem = pointers(problem)
    picks = pointers(picks)
    width = rows.shape[1]
    for number in range(batch.first, batch.last):
        key = row_key(batch, number)
        row = row_of(rows, number)
        find_positions(problem, row, width, picks.position)
        for customer in range(problem.depots, problem.nodes):
            if chance(mix(key, 0), customer, rate):
                nearest = row_of(near, customer - problem.depots)
                partner = nearest[below(mix(key, 1), customer, near.shape[1])]
                i = picks.position[customer]
                j = picks.position[partner]
                row[i] = partner
                row[j] = customer
                picks.position[customer] = j
                picks.position[partner] = i

        if chance(key, 2, rate) and problem.depots > 1:
            start = route_head(problem, row, picks.position[any_customer(problem, key, 3)])
            giver = node_of(row[start])
            taker = another_depot(problem, giver, key, 4)
            for position in range(width):
                if node_of(row[position]) == giver:
                    row[position] = taker


@kernel
def random_moves(batch: Batch, problem: Problem, picks: Picks, rows: Array, near: Array, moves: Array) -> None:
    """Most moves are between a customer and a near one. Some go to the start of a random route, which may be empty."""
    problem = pointers(problem)
    picks = pointers(picks)
    width = rows.shape[1]
    for number in range(batch.first, batch.last):
        row = row_of(rows, number)
        length = row_length(row, width)
        find_positions(problem, row, width, picks.position)
        for index in range(moves.shape[1] // MOVE_FIELDS):
            key = mix(row_key(batch, number), index)
            customer = any_customer(problem, key, 0)
            ticket = below(key, 1, MOVE_TICKETS)
            partner = row_of(near, customer - problem.depots)[below(key, 2, near.shape[1])]
            i = picks.position[customer]
            j = picks.position[partner]
            depot = 0

            kind = INSERT
            if ticket >= FIRST_SWAP_TICKET:
                kind = SWAP
            if ticket >= FIRST_OPT_TICKET:
                kind = OPT

            if ticket == ROUTE_START_TICKET:
                j = route_head(problem, row, below(key, 3, length))
            elif ticket == MERGE_TICKET and route_head(problem, row, i) != route_head(problem, row, j):
                kind = MERGE
                depot = node_of(row[route_head(problem, row, i)])
            elif kind != SWAP and ticket % 2 != 0:
                j -= 1  # The move acts before the partner, and not after it.

            move = advanced(row_of(moves, number), MOVE_FIELDS * index)
            move[0] = kind
            move[1] = i
            move[2] = j
            move[3] = depot
