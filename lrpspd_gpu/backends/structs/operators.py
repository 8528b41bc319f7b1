"""What the kernels of the public operators take."""

from typing import NamedTuple

from .fields import CUSTOMERS, DEPOTS, NODES, WIDTH, Ints

MOVE_FIELDS = 4  # A move is its kind, the positions i and j, and a depot.

# `random_moves` draws a ticket below MOVE_TICKETS for each move, which decides its kind.
MOVE_TICKETS = 16
ROUTE_START_TICKET = 0  # This one inserts at the start of a random route.
FIRST_SWAP_TICKET = 7  # Those below it are insertions.
FIRST_OPT_TICKET = 10
MERGE_TICKET = 15  # This one is a 2-opt move if both customers are on one route.

NEW_DEPOT_ODDS = 4  # One child in this many may use depots that its mother lacks.


class Crossing(NamedTuple):
    """The scratch of the crossovers of two sequences."""

    substitute: Ints = NODES  # PMX puts this customer in place of one that the child has already, or it is -1.
    inherited: Ints = NODES  # It is 1 for a customer that the child has from its mother.
    sequence: Ints = CUSTOMERS + 1  # The CPU may write one entry past the last customer.


class Neighbours(NamedTuple):
    """The scratch of `row_distances`: the nodes before and after each customer, in the two rows."""

    before: Ints = NODES
    after: Ints = NODES
    other_before: Ints = NODES
    other_after: Ints = NODES


class Draws(NamedTuple):
    """The scratch of `random_assignments`. Only CUDA stores the swaps, since its lanes draw them ahead."""

    open_depots: Ints = DEPOTS
    swap_with: Ints = CUSTOMERS
    permutation: Ints = CUSTOMERS


class Inheritance(NamedTuple):
    """The scratch of `exchange_routes`."""

    used: Ints = NODES  # It is 1 for the mother's depots, and for the customers that come from the father.
    staged: Ints = WIDTH  # On CUDA this is a parent's row, with -1 for each entry that the child does not get.


class Picks(NamedTuple):
    """The scratch of the kernels that pick customers at random and look them up in a row."""

    position: Ints = NODES
    mutants: Ints = CUSTOMERS  # On CUDA the lanes list these together, before one lane moves them.
