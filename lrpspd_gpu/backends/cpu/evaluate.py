"""Scores route rows, and moves rows between batches."""

from ..structs import MALFORMED, Array, Batch, Problem, Tally
from .common import Score, above, arc, copy, depot_excess, fill, row_length, store_score
from .jit import inline, kernel, pointers, row_of

_END_FIELDS = 4  # position, peak above the route's pickup, and the row's delivery and pickup so far


@inline
def in_range(p: Problem, row: Array, length: int) -> bool:
    signs = 0
    for position in range(length):
        signs |= row[position] | (p.nodes - 1 - row[position])
    return signs >= 0 and length > 0 and row[0] < p.depots


@inline
def scan(p: Problem, t: Tally, row: Array, length: int) -> tuple[int, int]:
    """Returns the travel along the row and the number of routes, and notes how each route ends.

    Routes are short, so a branch at each depot would be mispredicted. Instead every entry writes its
    state to the current route's record, and a depot moves on to the next record.
    """
    travel = record = rise = delivery = pickup = 0
    previous = row[0]
    for position in range(1, length):
        node = row[position]
        t.seen[node] = 1
        t.ends[record] = position
        t.ends[record + 1] = rise
        t.ends[record + 2] = delivery
        t.ends[record + 3] = pickup
        record += ((node - p.depots) >> 63) & _END_FIELDS
        travel += arc(p, previous, node)
        # The join of common.py, kept as peak - pickup. A depot's surplus resets it.
        rise = max(rise + p.surplus[node], 0)
        delivery += p.delivery[node]
        pickup += p.pickup[node]
        previous = node
    t.ends[record] = length
    t.ends[record + 1] = rise
    t.ends[record + 2] = delivery
    t.ends[record + 3] = pickup
    return travel, record // _END_FIELDS + 1


@inline
def close_routes(p: Problem, t: Tally, row: Array, length: int, routes: int) -> tuple[int, int]:
    """Sends each route home instead of on to the next depot. Returns the added cost and the load excess."""
    cost = excess = start = delivered = picked = 0
    for record in range(0, routes * _END_FIELDS, _END_FIELDS):
        end = t.ends[record]
        depot, last = row[start], row[end - 1]
        cost += arc(p, last, depot) - arc(p, last, row[min(end, length - 1)])
        pickup = t.ends[record + 3] - picked
        excess += above(t.ends[record + 1] + pickup, p.capacity)
        t.depot_delivery[depot] += t.ends[record + 2] - delivered
        t.depot_pickup[depot] += pickup
        t.depot_routes[depot] += end - start > 1
        start, delivered, picked = end, t.ends[record + 2], t.ends[record + 3]
    return cost, excess


@inline
def score_row(p: Problem, t: Tally, row: Array, width: int) -> Score:
    length = row_length(row, width)
    if not in_range(p, row, length):
        return Score(MALFORMED, 0, 0)
    for node in range(p.nodes):
        t.seen[node] = 0
    travel, routes = scan(p, t, row, length)
    visited = 1
    for node in range(p.depots, p.nodes):
        visited &= t.seen[node]
    if not visited or length - routes != p.nodes - p.depots:
        return Score(MALFORMED, 0, 0)
    cost, load_excess = close_routes(p, t, row, length, routes)
    excess = 0
    for depot in range(p.depots):
        cost += p.opening[depot] * (t.depot_routes[depot] > 0) + p.vehicle_cost * t.depot_routes[depot]
        excess += depot_excess(p, depot, t.depot_delivery[depot], t.depot_pickup[depot])
        t.depot_delivery[depot] = t.depot_pickup[depot] = t.depot_routes[depot] = 0
    return Score(travel + cost, load_excess, excess)


@kernel
def evaluate(batch: Batch, problem: Problem, tally: Tally, rows: Array, scores: Array) -> None:
    p, t = pointers(problem), pointers(tally)
    fill(t.depot_delivery, 0, p.depots, 0)
    fill(t.depot_pickup, 0, p.depots, 0)
    fill(t.depot_routes, 0, p.depots, 0)
    for r in range(batch.first, batch.last):
        store_score(row_of(scores, r), 0, score_row(p, t, row_of(rows, r), rows.shape[1]))


@kernel
def copy_rows(batch: Batch, origins: Array, targets: Array, pairs: Array) -> None:
    """Copies row pairs[r, 0] of `origins` to row pairs[r, 1] of `targets`."""
    for r in range(batch.first, batch.last):
        pair = row_of(pairs, r)
        copy(row_of(origins, pair[0]), row_of(targets, pair[1]), targets.shape[1])
