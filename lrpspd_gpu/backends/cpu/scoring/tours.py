"""Reads each encoding into a sequence of customers with their depots, and writes it back.

A reader returns False for a row that it cannot read. A repeated customer is left for `evaluate` to find.
"""

from ...structs.core import Array, Problem
from ...structs.scoring import TOUR_BLOCK, Tours
from ..core.jit import helper, inline
from ..core.loops import keep_rolled
from ..core.numbers import either, zeros_like
from ..core.pointers import advanced
from ..core.rows import blank, copy, fill, node_of, row_length
from ..core.vectors import exceeds_unsigned, filled_forward, lane_bits, larger_unsigned, last_in_all, load, store, where


@inline
def read_sequence(problem: Problem, tours: Tours, row: Array, offset: int) -> bool:
    """Copies the customers from `offset` on, and says whether they all are customers."""
    customers = problem.nodes - problem.depots
    sequence = advanced(row, offset)
    copy(sequence, tours.sequence, customers)
    highest = zeros_like(load(tours.sequence, 0, TOUR_BLOCK))
    rest = customers - customers % TOUR_BLOCK
    for block in range(0, rest, TOUR_BLOCK):
        keep_rolled()
        highest = larger_unsigned(highest, load(sequence, block, TOUR_BLOCK) - problem.depots)
    are_customers = not lane_bits(exceeds_unsigned(highest, customers - 1))
    for position in range(rest, customers):
        keep_rolled()
        are_customers &= problem.depots <= sequence[position] < problem.nodes
    return are_customers


@inline
def spread_owners(problem: Problem, tours: Tours) -> None:
    """Gives each position without an owner the owner before it."""
    owners = load(tours.owner, 0, TOUR_BLOCK) | -1  # This is a vector of the owners' type with -1 in every lane.
    for block in range(0, problem.nodes - problem.depots, TOUR_BLOCK):
        keep_rolled()
        filled = filled_forward(load(tours.owner, block, TOUR_BLOCK))
        store(tours.owner, block, where(filled < 0, owners, filled))
        last = last_in_all(filled)  # This does not wait for the block before.
        owners = where(last < 0, owners, last)


@inline
def read_chromosome(problem: Problem, tours: Tours, row: Array) -> bool:
    """The row is each depot's start in the sequence, counted from 1 and 0 if it is closed, and then the sequence."""
    customers = problem.nodes - problem.depots
    blank(tours.owner, 0, customers)
    for depot in range(problem.depots):
        keep_rolled()
        start = row[depot]
        if not 0 <= start <= customers:
            return False
        # No processor predicts which depots are closed, so those are written past the end.
        tours.owner[either(start > 0, start - 1, customers)] = depot
    are_customers = read_sequence(problem, tours, row, problem.depots)
    spread_owners(problem, tours)
    clashes = 0  # These are the depots whose start a later one took.
    for depot in range(problem.depots):
        keep_rolled()
        start = row[depot]
        clashes += (start > 0) & (tours.owner[max(start - 1, 0)] != depot)
    return are_customers and clashes == 0 and tours.owner[0] >= 0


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
