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
def read_sequence(p: Problem, t: Tours, row: Array, offset: int) -> bool:
    lowest, highest = np.int32(p.depots), np.int32(p.depots)
    for position in range(p.nodes - p.depots):
        t.sequence[position] = customer = np.int32(row[offset + position])
        lowest, highest = min(lowest, customer), max(highest, customer)
    return bool(lowest >= p.depots and highest < p.nodes)


@helper
def spread_owners(p: Problem, t: Tours) -> None:
    """Gives each position without an owner the owner before it."""
    owners = load(t.owner, 0, TOUR_BLOCK) | -1
    for block in range(0, p.nodes - p.depots, TOUR_BLOCK):
        owners = filled_forward(load(t.owner, block, TOUR_BLOCK), owners)
        store(t.owner, block, owners)


@helper
def read_chromosome(p: Problem, t: Tours, row: Array) -> bool:
    customers = p.nodes - p.depots
    fill(t.owner, 0, customers, -1)
    for depot in range(p.depots):
        start = row[depot]
        if not 0 <= start <= customers or (start and t.owner[start - 1] >= 0):
            return False
        if start:
            t.owner[start - 1] = depot
    spread_owners(p, t)
    return t.owner[0] >= 0 and read_sequence(p, t, row, p.depots)


@helper
def read_assignment(p: Problem, t: Tours, row: Array) -> bool:
    customers = p.nodes - p.depots
    if not read_sequence(p, t, row, customers):
        return False
    for position in range(customers):
        depot = row[t.sequence[position] - p.depots]
        if not 0 <= depot < p.depots:
            return False
        t.owner[position] = depot
    return True


@helper
def read_routes(p: Problem, t: Tours, row: Array, width: int) -> None:
    """The row is well formed."""
    count = depot = 0
    for position in range(row_length(row, width)):
        if node_of(row[position]) < p.depots:
            depot = node_of(row[position])
        else:
            t.sequence[count], t.owner[count] = row[position], depot
            count += 1


@helper
def group_by_depot(p: Problem, t: Tours) -> None:
    """A stable counting sort."""
    customers = p.nodes - p.depots
    fill(t.genes, 0, p.depots, 0)
    for position in range(customers):
        t.genes[t.owner[position]] += 1
    start = 0
    for depot in range(p.depots):
        t.genes[depot], start = start, start + t.genes[depot]
    for position in range(customers):
        depot = t.owner[position]
        t.spare[t.genes[depot]], t.link[t.genes[depot]] = t.sequence[position], depot
        t.genes[depot] += 1
    copy(t.spare, t.sequence, customers)
    copy(t.link, t.owner, customers)


@helper
def write_chromosome(p: Problem, t: Tours, row: Array) -> None:
    """Each depot's customers are together."""
    fill(row, 0, p.depots, 0)
    for position in range(p.nodes - p.depots - 1, -1, -1):
        row[t.owner[position]], row[p.depots + position] = position + 1, t.sequence[position]


@helper
def write_assignment(p: Problem, t: Tours, row: Array) -> None:
    customers = p.nodes - p.depots
    for position in range(customers):
        row[t.sequence[position] - p.depots], row[customers + position] = (t.owner[position], t.sequence[position])
