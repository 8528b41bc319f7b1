"""Turns users' route rows into chains on a region of all customers, and back."""

from ...structs.core import NEVER, Array, Batch, Problem
from ...structs.lns import BEST_COST, Widening
from ..core.jit import inline, kernel, pointers, row_of
from ..core.rows import copy, fill, node_of


@inline
def widen(p: Problem, w: Widening, allowed: Array) -> None:
    count, room, extra = 0, 0, w.extra
    for rank in range(2 * p.depots):
        depot, is_new = w.order[rank % p.depots], rank >= p.depots
        if allowed[depot] != is_new:
            is_short = room < w.needed or count < w.least
            allowed[depot] = count + w.counted[depot] <= w.most and (
                not is_new or (w.room[depot] > 0 and (is_short or extra > 0))
            )
            if allowed[depot]:
                count, room = count + w.counted[depot], min(room + w.room[depot], w.needed)
                extra -= is_new and not is_short


@kernel
def enter_chains(
    batch: Batch,
    problem: Problem,
    widening: Widening,
    rows: Array,
    local: Array,
    first_state: Array,
    chains: Array,
    allowed: Array,
    states: Array,
) -> None:
    """A chain may use the depots that its row lists, and more or fewer. It loses the routes of the others."""
    p, w, width = pointers(problem), pointers(widening), rows.shape[1]
    for r in range(batch.first, batch.last):
        row, chain, own, length, depot = row_of(rows, r), row_of(chains, r), row_of(allowed, r), 0, 0
        copy(row_of(first_state, 0), row_of(states, r), states.shape[1])
        fill(own, 0, p.depots, 0)
        for at in range(width):
            if 0 <= node_of(row[at]) < p.depots:
                own[node_of(row[at])] = 1
        widen(p, w, own)
        for at in range(width):
            node = node_of(row[at])
            depot = node if 0 <= node < p.depots else depot
            if own[depot] and (node >= p.depots or (at + 1 < width and node_of(row[at + 1]) >= p.depots)):
                chain[length], length = row[at] - node + row_of(local, 0)[node], length + 1
        fill(chain, length, chains.shape[1], -1)


@kernel
def leave_chains(batch: Batch, chains: Array, bests: Array, states: Array, nodes: Array, rows: Array) -> None:
    """Each chain's best feasible row, or else its present one."""
    for r in range(batch.first, batch.last):
        chain = row_of(bests if row_of(states, r)[BEST_COST] < NEVER else chains, r)
        for at in range(rows.shape[1]):
            node = node_of(chain[at])
            row_of(rows, r)[at] = -1 if node < 0 else chain[at] - node + row_of(nodes, 0)[node]
