"""Reads each encoding into a sequence of customers with their depots, and writes it back.

A reader returns False for a row that it cannot read. A repeated customer is left for `evaluate` to find.
"""

import numpy as np

from ...structs.core import Array, Problem
from ...structs.scoring import TOUR_BLOCK, Tours
from ..core.jit import helper
from ..core.rows import copy, fill, node_of, row_length
from ..core.vectors import filled_forward, load, store


@helper
def read_sequence(problem: Problem, tours: Tours, row: Array, offset: int) -> bool:
    """Copies the customers from `offset` on. Their range is tested at the end, so that the loop is vectorised."""
    lowest = np.int32(problem.depots)
    highest = np.int32(problem.depots)
    for position in range(problem.nodes - problem.depots):
        customer = np.int32(row[offset + position])
        tours.sequence[position] = customer
        lowest = min(lowest, customer)
        highest = max(highest, customer)
    return bool(lowest >= problem.depots and highest < problem.nodes)


@helper
def spread_owners(problem: Problem, tours: Tours) -> None:
    """Gives each position without an owner the owner before it."""
    owners = load(tours.owner, 0, TOUR_BLOCK) | -1  # This is a vector of the owners' type with -1 in every lane.
    for block in range(0, problem.nodes - problem.depots, TOUR_BLOCK):
        owners = filled_forward(load(tours.owner, block, TOUR_BLOCK), owners)
        store(tours.owner, block, owners)


@helper
def read_chromosome(problem: Problem, tours: Tours, row: Array) -> bool:
    """The row is each depot's start in the sequence, counted from 1 and 0 if it is closed, and then the sequence."""
    customers = problem.nodes - problem.depots
    fill(tours.owner, 0, customers, -1)
    for depot in range(problem.depots):
        start = row[depot]
        if start == 0:
            continue
        if not 1 <= start <= customers or tours.owner[start - 1] >= 0:
            return False
        tours.owner[start - 1] = depot
    spread_owners(problem, tours)
    return tours.owner[0] >= 0 and read_sequence(problem, tours, row, problem.depots)


@helper
def read_assignment(problem: Problem, tours: Tours, row: Array) -> bool:
    """The row is each customer's depot, and then the sequence."""
    customers = problem.nodes - problem.depots
    if not read_sequence(problem, tours, row, customers):
        return False
    for position in range(customers):
        depot = row[tours.sequence[position] - problem.depots]
        if not 0 <= depot < problem.depots:
            return False
        tours.owner[position] = depot
    return True


@helper
def read_routes(problem: Problem, tours: Tours, row: Array, width: int) -> None:
    """The row must be well formed, since nothing is tested here."""
    count = 0
    depot = 0
    for position in range(row_length(row, width)):
        node = node_of(row[position])
        if node < problem.depots:
            depot = node
        else:
            tours.sequence[count] = row[position]
            tours.owner[count] = depot
            count += 1


@helper
def group_by_depot(problem: Problem, tours: Tours) -> None:
    """Brings each depot's customers together, in their present order, by a counting sort."""
    customers = problem.nodes - problem.depots
    sizes = tours.genes
    fill(sizes, 0, problem.depots, 0)
    for position in range(customers):
        sizes[tours.owner[position]] += 1

    next_place = tours.genes  # Each depot's size is read once, just before its first place overwrites it.
    start = 0
    for depot in range(problem.depots):
        size = sizes[depot]
        next_place[depot] = start
        start += size

    sorted_sequence = tours.spare
    sorted_owners = tours.link
    for position in range(customers):
        depot = tours.owner[position]
        place = next_place[depot]
        sorted_sequence[place] = tours.sequence[position]
        sorted_owners[place] = depot
        next_place[depot] = place + 1
    copy(sorted_sequence, tours.sequence, customers)
    copy(sorted_owners, tours.owner, customers)


@helper
def write_chromosome(problem: Problem, tours: Tours, row: Array) -> None:
    """Each depot's customers must be together. The loop runs backwards, so a gene ends up at its first customer."""
    fill(row, 0, problem.depots, 0)
    for position in range(problem.nodes - problem.depots - 1, -1, -1):
        row[tours.owner[position]] = position + 1
        row[problem.depots + position] = tours.sequence[position]


@helper
def write_assignment(problem: Problem, tours: Tours, row: Array) -> None:
    customers = problem.nodes - problem.depots
    for position in range(customers):
        customer = tours.sequence[position]
        row[customer - problem.depots] = tours.owner[position]
        row[customers + position] = customer
