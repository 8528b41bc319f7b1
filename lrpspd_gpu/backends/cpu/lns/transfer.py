"""Turns users' route rows into chains on a region of all customers, and back."""

from ...structs.core import NEVER, Array, Batch, Problem
from ...structs.lns import BEST_COST, Widening
from ..core.jit import inline, kernel
from ..core.pointers import pointers, row_of
from ..core.rows import copy, fill, node_of


@inline
def renumbered(entry: int, new_nodes: Array) -> int:
    """Replaces an entry's node, and keeps the vehicle that it may name."""
    node = node_of(entry)
    return entry - node + new_nodes[node]


@inline
def widen(problem: Problem, widening: Widening, allowed: Array) -> None:
    """Keeps as many of the allowed depots as the limit permits. Then it adds those needed, and the extra ones."""
    count = 0
    room = 0  # It stops at what is needed, so that it cannot overflow.
    for rank in range(problem.depots):
        depot = widening.order[rank]
        if not allowed[depot]:
            continue
        if count + widening.counted[depot] > widening.most:
            allowed[depot] = 0
            continue
        count += widening.counted[depot]
        room = min(room + widening.room[depot], widening.needed)

    extra = widening.extra
    for rank in range(problem.depots):
        depot = widening.order[rank]
        if allowed[depot] or widening.room[depot] <= 0 or count + widening.counted[depot] > widening.most:
            continue
        if room >= widening.needed and count >= widening.least:
            if extra <= 0:
                break
            extra -= 1
        allowed[depot] = 1
        count += widening.counted[depot]
        room = min(room + widening.room[depot], widening.needed)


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
    """A chain may use the depots that its row lists, and more or fewer. It loses the routes of the others.

    `local` gives each node of the instance its number in the region.
    """
    problem = pointers(problem)
    widening = pointers(widening)
    width = rows.shape[1]
    for number in range(batch.first, batch.last):
        row = row_of(rows, number)
        chain = row_of(chains, number)
        is_allowed = row_of(allowed, number)
        copy(row_of(first_state, 0), row_of(states, number), states.shape[1])

        fill(is_allowed, 0, problem.depots, 0)
        for position in range(width):
            node = node_of(row[position])
            if 0 <= node < problem.depots:
                is_allowed[node] = 1
        widen(problem, widening, is_allowed)

        length = 0
        depot = 0
        for position in range(width):
            node = node_of(row[position])
            if 0 <= node < problem.depots:
                depot = node
            if not is_allowed[depot]:
                continue
            # A head stays only if a customer follows it, so empty routes are dropped.
            if node >= problem.depots or (position + 1 < width and node_of(row[position + 1]) >= problem.depots):
                chain[length] = renumbered(row[position], row_of(local, 0))
                length += 1
        fill(chain, length, chains.shape[1], -1)


@kernel
def leave_chains(batch: Batch, chains: Array, bests: Array, states: Array, nodes: Array, rows: Array) -> None:
    """Writes each chain's best feasible row, or else its present one.

    `nodes` gives each node of the region its number in the instance.
    """
    for number in range(batch.first, batch.last):
        has_been_feasible = row_of(states, number)[BEST_COST] < NEVER
        chain = row_of(bests, number) if has_been_feasible else row_of(chains, number)
        row = row_of(rows, number)
        for position in range(rows.shape[1]):
            entry = chain[position]
            row[position] = -1 if node_of(entry) < 0 else renumbered(entry, row_of(nodes, 0))
