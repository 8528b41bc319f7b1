"""The randomised Extended Clarke and Wright heuristic (Karaoglan and Altiparmak, section 3.2).

Each merge is drawn from the best few. Merges that keep their depot come first, because their savings
are fixed and can be sorted once for all rows. Until then the plan's arrays are indexed by customer.
"""

from ...structs.core import Array, Batch, Problem, Stage
from ...structs.hga import Merges, Savings
from ...structs.scoring import MERGE
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.random import below, mix, row_key
from ..core.rows import copy
from ..core.stretch import join, stop
from ..scoring.moves import Move, make_move
from ..scoring.plan import Plan, head, read_plan, write_plan
from .anneal import best_depot, can_merge


@inline
def can_link(p: Problem, plan: Plan, last: int, first: int) -> bool:
    """A route's two ends know each other, and its first customer holds its load. Inner customers hold -1."""
    own_first = plan.start[last]
    if own_first < 0 or plan.end[first] < 0 or own_first == first:
        return False
    return join(head(plan, own_first), head(plan, first)).peak <= p.capacity


@inline
def link_routes(plan: Plan, last: int, first: int) -> None:
    start, end = plan.start[last], plan.end[first]
    joined = join(head(plan, start), head(plan, first))
    plan.head_delivery[start], plan.head_pickup[start], plan.head_peak[start] = joined
    plan.after[last], plan.start[last], plan.end[first] = first, -1, -1
    plan.end[start], plan.start[end] = end, start


@helper
def merge_at_home(p: Problem, savings: Savings, plan: Plan, key: int) -> int:
    """Writes the routes to plan.spare, and returns their length."""
    for node in range(p.depots, p.nodes):
        plan.start[node], plan.end[node], plan.after[node] = node, node, -1
        plan.head_delivery[node], plan.head_pickup[node], plan.head_peak[node] = stop(p, node)
    cursor = 0
    for merge in range(p.nodes):
        wanted, chosen = below(key, merge, p.depots), -1
        for index in range(cursor, savings.arc_count):
            if can_link(p, plan, savings.origin[index], savings.target[index]):
                cursor = index if chosen < 0 else cursor
                chosen, wanted = index, wanted - 1
                if wanted < 0:
                    break
        if chosen < 0:
            break
        link_routes(plan, savings.origin[chosen], savings.target[chosen])
    length = 0
    for first in range(p.depots, p.nodes):
        if plan.end[first] >= 0:
            plan.spare[length], node = savings.home[first], first
            while node >= 0:
                length += 1
                plan.spare[length], node = node, plan.after[node]
            length += 1
    return length


@helper
def list_merges(p: Problem, plan: Plan, merges: Merges, length: int) -> int:
    """Finds each route's best merge, at any depot. Returns how many of them save something."""
    count = i = 0
    while i < length:
        merges.change[count], j = 0, 0
        while j < length:
            if can_merge(p, plan, i, j):
                depot, change = best_depot(p, plan, i, j)
                if change.cost < merges.change[count]:
                    merges.change[count], merges.partner[count], merges.depot[count] = change.cost, j, depot
            j = plan.end[j] + 1
        merges.route[count] = i
        count += merges.change[count] < 0
        i = plan.end[i] + 1
    return count


@inline
def rank_of(merges: Merges, count: int, entry: int) -> int:
    rank = 0
    for other in range(count):
        rank += merges.change[other] < merges.change[entry] + (other < entry)
    return rank


@kernel
def merge_savings(
    batch: Batch,
    problem: Problem,
    scratch: Plan,
    listed: Merges,
    stage: Stage,
    start: Savings,
    rows: Array,
    finished: Array,
) -> None:
    """Step 0 makes all the merges at home, and each later one a merge at any depot."""
    p, savings, plan, merges = pointers(problem), pointers(start), pointers(scratch), pointers(listed)
    for r in range(batch.first, batch.last):
        key, length = row_key(batch, r), rows.shape[1]
        if stage.first:
            copy(row_of(rows, r), plan.spare, length)
        else:
            length = merge_at_home(p, savings, plan, mix(key, 0))
        length = read_plan(p, plan, plan.spare, length, 0)[0]
        for _ in range(max(stage.first, 1), stage.last):
            count = list_merges(p, plan, merges, length)
            if count == 0:
                row_of(finished, r - stage.origin)[0] = 1
                break
            wanted, entry = below(key, length, min(count, p.depots)), 0
            while rank_of(merges, count, entry) != wanted:
                entry += 1
            move = Move(MERGE, merges.route[entry], merges.partner[entry], merges.depot[entry])
            length = make_move(p, plan, length, move, 0)[0]
        write_plan(p, plan, length, row_of(rows, r), rows.shape[1])
