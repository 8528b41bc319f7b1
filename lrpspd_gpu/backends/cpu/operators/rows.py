"""Tidies, compares and rewrites well-formed route rows."""

from ...structs.core import Array, Batch, Problem
from ...structs.operators import Links
from ..core.jit import helper, kernel, pointers, row_of
from ..core.rows import copy, fill, node_of
from .walks import is_customer, route_end


@kernel
def compact_rows(batch: Batch, problem: Problem, rows: Array, results: Array) -> None:
    """Drops empty routes."""
    p, width = pointers(problem), rows.shape[1]
    for r in range(batch.first, batch.last):
        row, result, length = row_of(rows, r), row_of(results, r), 0
        for at in range(width):
            if is_customer(p, row[at]) or (at + 1 < width and is_customer(p, row[at + 1])):
                result[length], length = row[at], length + 1
        fill(result, length, results.shape[1], -1)


@kernel
def keep_better(batch: Batch, rows: Array, scores: Array, rivals: Array, rival_scores: Array) -> None:
    """A rival replaces its row if it is feasible and the row is not, or if no number of its score is higher."""
    for r in range(batch.first, batch.last):
        own, other = row_of(scores, r), row_of(rival_scores, r)
        is_worse, own_excess, other_excess = other[0] > own[0], 0, 0
        for column in range(1, scores.shape[1]):
            is_worse |= other[column] > own[column]
            own_excess, other_excess = own_excess | own[column], other_excess | other[column]
        if not is_worse or (own_excess and not other_excess):
            copy(row_of(rivals, r), row_of(rows, r), rows.shape[1])


@helper
def link(p: Problem, row: Array, width: int, links: Array) -> int:
    """Notes the node before and the node after each customer. Returns the number of arcs."""
    arcs = depot = 0
    for at in range(width):
        if is_customer(p, row[at]):
            before = node_of(row[at - 1])
            depot, arcs = (before, arcs + 2) if before < p.depots else (depot, arcs + 1)
            links[2 * row[at]] = before
            links[2 * row[at] + 1] = row[at + 1] if at + 1 < width and is_customer(p, row[at + 1]) else depot
    return arcs


@kernel
def row_distances(batch: Batch, problem: Problem, links: Links, rows: Array, others: Array, shares: Array) -> None:
    """The share of both rows' arcs that only one has. A single other row stands for all."""
    p, s = pointers(problem), pointers(links)
    for r in range(batch.first, batch.last):
        arcs = link(p, row_of(rows, r), rows.shape[1], s.first)
        arcs += link(p, row_of(others, min(r, others.shape[0] - 1)), others.shape[1], s.second)
        shared = 0
        for node in range(p.depots, p.nodes):
            shared += s.first[2 * node + 1] == s.second[2 * node + 1]
            shared += s.first[2 * node] == s.second[2 * node] and s.first[2 * node] < p.depots
        shares[r, 0] = (arcs - 2 * shared) / arcs


@kernel
def encode_strings(batch: Batch, problem: Problem, rows: Array, strings: Array) -> None:
    """Of rows without empty routes. A dummy follows each route, and pads the string."""
    p, width = pointers(problem), rows.shape[1]
    for r in range(batch.first, batch.last):
        row, string, length = row_of(rows, r), row_of(strings, r), 0
        fill(string, 0, strings.shape[1], -1)
        for depot in range(p.depots):
            string[length], length = depot, length + 1
            for start in range(width):
                if node_of(row[start]) == depot:
                    for at in range(start + 1, route_end(p, row, start, width)):
                        string[length], length = row[at], length + 1
                    length += 1
