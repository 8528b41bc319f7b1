"""Scores 16 route rows at a time, one in each vector lane.

Gather instructions are slower than plain loads on many processors. So vectors work out which arcs a block
needs, a plain loop fetches them, and vectors do the rest. `Problem.legs` has the demands beside each arc,
which makes that one load for each entry.
"""

from ...structs import MALFORMED, Array, Problem
from ..core.jit import helper, inline
from ..core.rows import fill
from ..core.vectors import (
    LANES,
    append,
    bit_at,
    high_halves,
    lane_bits,
    lane_numbers,
    larger,
    load,
    prefetch,
    scalar_read,
    store,
    transpose,
    where,
    widened,
    zeros,
)
from .structs import Tally

TILE_READS_PAST = LANES  # entries beyond its last row
_BLOCK = LANES * LANES
_WORDS = 8  # of 32 customers each. Up to there, marking them as bits in vectors beats a store for each
# Where Tally.tile keeps a block's nodes and arc numbers, each lane's bits, and whether it has met padding or a fault.
_NODES, _ARCS, _BITS, _PADDED, _FAULTY = (
    0,
    _BLOCK,
    2 * _BLOCK,
    2 * _BLOCK + _WORDS * LANES,
    2 * _BLOCK + (_WORDS + 1) * LANES,
)


@inline
def index_block(p: Problem, t: Tally, count: int, previous: Array, depot: Array) -> None:
    """Checks `count` columns of nodes, and lists the arc that leads to each.

    Padding and faults read as depot 0, which sends the last route home and then adds nothing.
    """
    padded, faulty = load(t.tile, _PADDED), load(t.tile, _FAULTY)
    for at in range(0, count * LANES, LANES):
        node = load(t.tile, _NODES + at)
        valid = (node > -1) & (node < p.nodes)
        faulty, padded = faulty | where(valid, padded, node + 1), where(valid, padded, 1)
        node = where(valid, node, 0)
        store(t.tile, _NODES + at, node)
        store(t.tile, _ARCS + at, previous * p.nodes + where(node < p.depots, depot, node))
        previous, depot = node, where(node < p.depots, node, depot)
    store(t.tile, _PADDED, padded)
    store(t.tile, _FAULTY, faulty)


@inline
def fetch_block(p: Problem, t: Tally, count: int, rows: Array, ahead: int) -> None:
    for at in range(0, count * LANES, LANES):
        prefetch(rows, ahead + at)
        for index in range(at, at + LANES):
            t.fetched[index] = p.legs[scalar_read(t.tile, _ARCS + index)]


@inline
def mark_block(p: Problem, t: Tally, count: int) -> None:
    if p.nodes - p.depots > 32 * _WORDS:
        for at in range(0, count * LANES, LANES):
            for lane in range(LANES):
                t.seen[scalar_read(t.tile, _NODES + at + lane) * LANES + lane] = 1
        return
    for word in range((p.nodes - p.depots + 31) // 32):
        bits = load(t.tile, _BITS + word * LANES)
        for at in range(0, count * LANES, LANES):
            bits = bits | bit_at(load(t.tile, _NODES + at) - (p.depots + 32 * word))
        store(t.tile, _BITS + word * LANES, bits)


@inline
def walk(p: Problem, t: Tally, rows: Array, width: int) -> tuple[Array, Array, Array, int]:
    """Returns each lane's travel, load excess and customers, and how many routes it listed for the depots."""
    previous = depot = delivery = pickup = peak = excess = visits = zeros()
    travel, listed = widened(zeros()), 0
    for first in range(0, width + 1, LANES):
        count, under_way = min(LANES, width + 1 - first), lane_bits(load(t.tile, _PADDED) < 1)
        transpose(rows, first, width, t.tile)
        if width - first < LANES:
            store(t.tile, _NODES + (width - first) * LANES, zeros() - 1)
        index_block(p, t, count, previous, depot)
        if not under_way:
            continue
        mark_block(p, t, count)
        fetch_block(p, t, count, rows, LANES * (width + first))
        for at in range(0, count * LANES, LANES):
            node, leg = load(t.tile, _NODES + at), load(t.fetched, at)
            ends, stays, demands = node < p.depots, node > p.depots - 1, high_halves(leg)
            finished = ends & (previous > p.depots - 1)
            append(t.route_delivery, listed, delivery, finished)
            append(t.route_pickup, listed, pickup, finished)
            listed = append(t.route_owner, listed, depot * LANES + lane_numbers(), finished)
            travel, excess = (
                travel + (leg & 0xFFFFFFFF),
                where(ends, excess + larger(peak - p.capacity, zeros()), excess),
            )
            delivery, pickup = (
                where(stays, delivery + (demands >> 16), 0),
                where(stays, pickup + (demands & 0xFFFF), 0),
            )
            peak = where(stays, larger(peak + (demands >> 16), pickup), 0)
            previous, depot, visits = node, where(ends, node, depot), where(stays, visits + 1, visits)
    return travel, widened(excess), visits, listed


@inline
def depot_scores(p: Problem, t: Tally, listed: int) -> tuple[Array, Array]:
    """Each lane's opening and vehicle costs, and its depot excess."""
    for route in range(listed):
        owner = t.route_owner[route]
        t.depot_delivery[owner] += t.route_delivery[route]
        t.depot_pickup[owner] += t.route_pickup[route]
        t.depot_routes[owner] += 1
    cost = excess = nothing = widened(zeros())
    for depot in range(p.depots):
        routes, room = widened(load(t.depot_routes, depot * LANES)), p.depot_capacity[depot]
        cost = where(routes > 0, cost + routes * p.vehicle_cost + p.opening[depot], cost)
        excess = excess + larger(load(t.depot_delivery, depot * LANES) - room, nothing)
        excess = excess + larger(load(t.depot_pickup, depot * LANES) - room, nothing)
        store(t.depot_routes, depot * LANES, zeros())
        store(t.depot_delivery, depot * LANES, nothing)
        store(t.depot_pickup, depot * LANES, nothing)
    return cost, excess


@inline
def unseen(p: Problem, t: Tally) -> Array:
    """Zero in each lane that has marked every customer. Clears t.seen."""
    customers, lacking = p.nodes - p.depots, zeros()
    if customers > 32 * _WORDS:
        for at in range(p.depots * LANES, p.nodes * LANES, LANES):
            lacking = where(load(t.seen, at) > 0, lacking, 1)
        fill(t.seen, 0, p.nodes * LANES, 0)
    else:
        for word in range((customers + 31) // 32):
            lacking = lacking | (load(t.tile, _BITS + word * LANES) - ((1 << min(32, customers - 32 * word)) - 1))
    return lacking


@helper
def score_tile(p: Problem, t: Tally, rows: Array, width: int, scores: Array) -> None:
    """The marks and the depots' totals are zero before and after."""
    fill(t.tile, _BITS, _FAULTY + LANES, 0)
    travel, load_excess, visits, listed = walk(p, t, rows, width)
    cost, depot_excess = depot_scores(p, t, listed)
    store(t.tile, _FAULTY, load(t.tile, _FAULTY) | unseen(p, t) | (visits - (p.nodes - p.depots)))
    store(t.fetched, 0, travel + cost)
    store(t.fetched, LANES, load_excess)
    store(t.fetched, 2 * LANES, depot_excess)
    for lane in range(LANES):
        well_formed = t.tile[_FAULTY + lane] == 0 and scalar_read(rows, lane * width) < p.depots
        for part in range(3):
            scores[3 * lane + part] = t.fetched[part * LANES + lane] if well_formed else MALFORMED * (part == 0)
