"""Scores route rows."""

from ...structs import MALFORMED, Array, Batch, Problem
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.rows import fill, row_length
from ..core.score import Score, above, depot_excess, store_score
from ..core.stretch import Load, arc, join, stop
from ..core.vectors import LANES
from .structs import Tally
from .tiles import TILE_READS_PAST, score_tile


@inline
def walk_routes(p: Problem, t: Tally, row: Array, length: int) -> tuple[int, int, int]:
    """Returns the travel, the load excess and the number of customers, which is negative if one repeats."""
    travel = excess = visits = position = 0
    while position < length:
        depot, last, load = row[position], row[position], Load(0, 0, 0)
        position += 1
        while position < length and row[position] >= p.depots:
            node = row[position]
            travel, load = travel + arc(p, last, node), join(load, stop(p, node))
            visits += 1 - t.seen[node] * length
            t.seen[node], last, position = 1, node, position + 1
        travel, excess = travel + arc(p, last, depot), excess + above(load.peak, p.capacity)
        t.depot_delivery[depot] += load.delivery
        t.depot_pickup[depot] += load.pickup
        t.depot_routes[depot] += last != depot
    return travel, excess, visits


@helper
def score_row(p: Problem, t: Tally, row: Array, width: int) -> Score:
    """The marks and the depots' totals are zero before and after."""
    length, signs = row_length(row, width), 0
    for position in range(length):
        signs |= row[position] | (p.nodes - 1 - row[position])
    if length == 0 or signs < 0 or row[0] >= p.depots:
        return Score(MALFORMED, 0, 0)
    cost, load_excess, visits = walk_routes(p, t, row, length)
    excess = 0
    for depot in range(p.depots):
        cost += p.opening[depot] * (t.depot_routes[depot] > 0) + p.vehicle_cost * t.depot_routes[depot]
        excess += depot_excess(p, depot, t.depot_delivery[depot], t.depot_pickup[depot])
        t.depot_delivery[depot] = t.depot_pickup[depot] = t.depot_routes[depot] = 0
    fill(t.seen, 0, p.nodes, 0)
    return Score(cost, load_excess, excess) if visits == p.nodes - p.depots else Score(MALFORMED, 0, 0)


@kernel
def evaluate(batch: Batch, problem: Problem, tally: Tally, rows: Array, scores: Array) -> None:
    """Whole tiles go through the vector code if the instance has legs, and other rows one by one."""
    p, t, (count, width) = pointers(problem), pointers(tally), rows.shape
    fill(t.seen, 0, p.nodes * LANES, 0)
    for index in range(p.depots * LANES):
        t.depot_delivery[index] = t.depot_pickup[index] = t.depot_routes[index] = 0
    r = batch.first
    while len(problem.legs) and r + LANES <= batch.last and (count - r - LANES) * width >= TILE_READS_PAST:
        score_tile(p, t, row_of(rows, r), width, row_of(scores, r))
        r += LANES
    for rest in range(r, batch.last):
        store_score(row_of(scores, rest), 0, score_row(p, t, row_of(rows, rest), width))
