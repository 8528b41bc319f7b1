"""The randomised Extended Clarke and Wright heuristic (Karaoglan and Altiparmak, section 3.2).

Each merge is drawn from the best few. Merges that keep their depot come first, because their savings
are fixed and can be sorted once for all rows.
"""

from typing import NamedTuple

from ...structs.core import Array, Batch, Problem, Stage
from ...structs.hga import Merges, Savings
from ...structs.parts import HAS_RULES
from ...structs.scoring import MERGE
from ..core.jit import helper, inline, kernel
from ..core.pointers import pointers, row_of
from ..core.random import below, mix, row_key
from ..core.rows import copy
from ..route.load import join_loads
from ..route.score import trip_through
from ..route.stretch import home, join, site
from ..scoring.moves import Move, make_move
from ..scoring.plan import Plan, Spares, prepared_plan, read_plan, write_plan
from .merging import best_depot, can_merge


class Links(NamedTuple):
    """The routes during the merges at home, by customer. They borrow the arrays of the plan."""

    first: Array  # of the route that ends here, or else -1
    last: Array  # of the route that starts here, or else -1
    following: Array
    route: Array  # the stops of the route that starts here


@inline
def can_link(problem: Problem, links: Links, depot: int, last: int, first: int) -> bool:
    """Says whether the route that ends at `last` can go on with the one that starts at `first`."""
    own_first = links.first[last]
    if own_first < 0 or links.last[first] < 0 or own_first == first:
        return False
    if not HAS_RULES:
        return join_loads(links.route[own_first].load, links.route[first].load).peak <= problem.capacity
    head = join(problem, home(problem, depot), links.route[own_first])
    score = trip_through(problem, depot, head, links.route[first]).score
    return score.load_excess + score.strain == 0


@inline
def link_routes(problem: Problem, links: Links, last: int, first: int) -> None:
    start = links.first[last]
    end = links.last[first]
    links.route[start] = join(problem, links.route[start], links.route[first])
    links.following[last] = first
    links.first[last] = links.last[first] = -1
    links.last[start] = end
    links.first[end] = start


@inline
def draw_arc(problem: Problem, savings: Savings, links: Links, wanted: int, cursor: int) -> tuple[int, int]:
    """Returns the usable arc of rank `wanted`, or the last one, or -1; and the first usable one as the new cursor."""
    chosen = -1
    for index in range(cursor, savings.arc_count):
        origin = savings.origin[index]
        if can_link(problem, links, savings.home[origin], origin, savings.target[index]):
            if chosen < 0:
                cursor = index
            chosen = index
            if wanted == 0:
                break
            wanted -= 1
    return chosen, cursor


@helper
def merge_at_home(problem: Problem, savings: Savings, plan: Plan, key: int) -> int:
    """Writes the routes to `plan.spare`, and returns their length."""
    links = Links(plan.start, plan.end, plan.position, plan.onwards)
    for node in range(problem.depots, problem.nodes):
        links.first[node] = links.last[node] = node
        links.following[node] = -1
        links.route[node] = site(problem, node)
    cursor = 0
    for merge in range(problem.nodes):
        chosen, cursor = draw_arc(problem, savings, links, below(key, merge, problem.depots), cursor)
        if chosen < 0:
            break
        link_routes(problem, links, savings.origin[chosen], savings.target[chosen])
    length = 0
    for first in range(problem.depots, problem.nodes):
        if links.last[first] >= 0:
            plan.spare[length] = savings.home[first]
            length += 1
            node = first
            while node >= 0:
                plan.spare[length] = node
                length += 1
                node = links.following[node]
    return length


@helper
def list_merges(problem: Problem, plan: Plan, merges: Merges, length: int) -> int:
    """Finds each route's best merge, at any depot. Returns how many of them save something."""
    count = i = 0
    while i < length:
        merges.route[count] = i
        merges.change[count] = 0
        j = 0
        while j < length:
            if can_merge(problem, plan, i, j):
                depot, effect = best_depot(problem, plan, i, j)
                if effect.cost < merges.change[count]:
                    merges.change[count] = effect.cost
                    merges.partner[count] = j
                    merges.depot[count] = depot
            j = plan.end[j] + 1
        if merges.change[count] < 0:
            count += 1
        i = plan.end[i] + 1
    return count


@inline
def rank_of(merges: Merges, count: int, entry: int) -> int:
    """Ties go to the earlier merge."""
    rank = 0
    for other in range(count):
        if (merges.change[other], other) < (merges.change[entry], entry):
            rank += 1
    return rank


@kernel
def merge_savings(
    batch: Batch,
    problem: Problem,
    plan: Plan,
    merges: Merges,
    stage: Stage,
    savings: Savings,
    rows: Array,
    finished: Array,
) -> None:
    """Step 0 makes all the merges at home, and each later one a merge at any depot."""
    problem = pointers(problem)
    plan = prepared_plan(problem, plan)
    merges = pointers(merges)
    no_spares = Spares(plan.spare, 0)
    for index in range(batch.first, batch.last):
        key = row_key(batch, index)
        length = rows.shape[1]
        if stage.first:
            copy(row_of(rows, index), plan.spare, length)
        else:
            length = merge_at_home(problem, pointers(savings), plan, mix(key, 0))
        length = read_plan(problem, plan, plan.spare, length, no_spares)[0]
        for _ in range(max(stage.first, 1), stage.last):
            count = list_merges(problem, plan, merges, length)
            if count == 0:
                row_of(finished, index - stage.origin)[0] = 1
                break
            wanted = below(key, length, min(count, problem.depots))
            entry = 0
            while rank_of(merges, count, entry) != wanted:
                entry += 1
            move = Move(MERGE, merges.route[entry], merges.partner[entry], merges.depot[entry])
            length = make_move(problem, plan, length, move, no_spares)[0]
        write_plan(problem, plan, length, row_of(rows, index), rows.shape[1])
