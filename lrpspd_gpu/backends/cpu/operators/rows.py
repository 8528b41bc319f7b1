"""Tidies, compares and rewrites well-formed route rows."""

from ...structs.core import Array, Batch, Problem
from ...structs.operators import Neighbours
from ..core.jit import helper, kernel
from ..core.pointers import pointers, row_of
from ..core.rows import copy, fill, node_of
from .walks import is_customer, route_end


@kernel
def compact_rows(batch: Batch, problem: Problem, rows: Array, results: Array) -> None:
    """Drops empty routes: a head stays only if a customer follows it."""
    problem = pointers(problem)
    width = rows.shape[1]
    for number in range(batch.first, batch.last):
        row = row_of(rows, number)
        result = row_of(results, number)
        length = 0
        for position in range(width):
            if is_customer(problem, row[position]) or (
                position + 1 < width and is_customer(problem, row[position + 1])
            ):
                result[length] = row[position]
                length += 1
        fill(result, length, results.shape[1], -1)


@kernel
def keep_better(batch: Batch, rows: Array, scores: Array, rivals: Array, rival_scores: Array) -> None:
    """A rival replaces its row if it is feasible and the row is not, or if no number of its score is higher."""
    for index in range(batch.first, batch.last):
        is_worse = rival_scores[0, index] > scores[0, index]
        own_excess = rival_excess = 0
        for number in range(1, scores.shape[0]):
            is_worse |= rival_scores[number, index] > scores[number, index]
            own_excess |= scores[number, index]
            rival_excess |= rival_scores[number, index]
        if not is_worse or (own_excess and not rival_excess):
            copy(row_of(rivals, index), row_of(rows, index), rows.shape[1])


@helper
def find_neighbours(problem: Problem, row: Array, width: int, before: Array, after: Array) -> int:
    """Notes the node before and the node after each customer. Returns the number of arcs."""
    arcs = 0
    depot = 0
    for position in range(width):
        customer = row[position]
        if not is_customer(problem, customer):
            continue
        previous = node_of(row[position - 1])
        arcs += 1  # This is the arc out of the customer.
        if previous < problem.depots:
            depot = previous
            arcs += 1  # This is the arc out of the depot.
        before[customer] = previous
        if position + 1 < width and is_customer(problem, row[position + 1]):
            after[customer] = row[position + 1]
        else:
            after[customer] = depot
    return arcs


@kernel
def row_distances(
    batch: Batch, problem: Problem, neighbours: Neighbours, rows: Array, others: Array, shares: Array
) -> None:
    """Finds the share of both rows' arcs that only one has. A single other row stands for all."""
    problem = pointers(problem)
    neighbours = pointers(neighbours)
    for number in range(batch.first, batch.last):
        row = row_of(rows, number)
        other = row_of(others, min(number, others.shape[0] - 1))
        arcs = find_neighbours(problem, row, rows.shape[1], neighbours.before, neighbours.after)
        arcs += find_neighbours(problem, other, others.shape[1], neighbours.other_before, neighbours.other_after)
        common = 0
        for customer in range(problem.depots, problem.nodes):
            if neighbours.after[customer] == neighbours.other_after[customer]:
                common += 1
            # An arc from another customer counts as the arc after that one.
            previous = neighbours.before[customer]
            if previous == neighbours.other_before[customer] and previous < problem.depots:
                common += 1
        shares[number, 0] = (arcs - 2 * common) / arcs


@kernel
def encode_strings(batch: Batch, problem: Problem, rows: Array, strings: Array) -> None:
    """Writes each depot and then its routes. A dummy, -1, follows each route and pads the string.

    The rows must have no empty routes.
    """
    problem = pointers(problem)
    width = rows.shape[1]
    for number in range(batch.first, batch.last):
        row = row_of(rows, number)
        string = row_of(strings, number)
        fill(string, 0, strings.shape[1], -1)
        length = 0
        for depot in range(problem.depots):
            string[length] = depot
            length += 1
            for start in range(width):
                if node_of(row[start]) != depot:
                    continue
                for position in range(start + 1, route_end(problem, row, start, width)):
                    string[length] = row[position]
                    length += 1
                length += 1  # The dummy is there already.
