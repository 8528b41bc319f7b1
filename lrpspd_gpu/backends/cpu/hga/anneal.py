"""The hGA's simulated annealing over candidate lists (Karaoglan and Altiparmak, section 3.4)."""

from ...structs.core import NEVER, Array, Batch, Problem, Stage
from ...structs.scoring import MERGE, OPT, SWAP
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.random import below, mix, row_key, share, tolerance
from ..core.score import Score
from ..core.stretch import join
from ..scoring.moves import Move, make_move, score_merge, score_move
from ..scoring.plan import Plan, read_plan, tail, write_plan


@helper
def best_depot(p: Problem, plan: Plan, i: int, j: int) -> tuple[int, Score]:
    """The cheapest depot for merging two routes that overloads nothing more, or -1."""
    best, chosen = Score(NEVER, 0, 0), -1
    for depot in range(p.depots):
        change = score_merge(p, plan, i, j, depot)
        if change.depot_excess <= 0 and change.cost < best.cost:
            best, chosen = change, depot
    return chosen, best


@inline
def can_merge(p: Problem, plan: Plan, i: int, j: int) -> bool:
    a, b = plan.start[i], plan.start[j]
    return a != b and join(tail(plan, a), tail(plan, b)).peak <= p.capacity


@inline
def candidate(p: Problem, plan: Plan, length: int, kind: int, key: int) -> tuple[Move, Score]:
    """A random move of one kind. Its cost is NEVER if it breaks a capacity or changes nothing."""
    customers = p.nodes - p.depots
    i = below(key, 0, length) if kind == OPT else plan.position[p.depots + below(key, 0, customers)]
    j = plan.position[p.depots + below(key, 1, customers)] if kind in (SWAP, MERGE) else below(key, 1, length)
    depot, change = 0, Score(NEVER, 0, 0)
    if kind != MERGE:
        change = score_move(p, plan, Move(kind, i, j, 0))
    elif can_merge(p, plan, i, j):
        depot, change = best_depot(p, plan, i, j)
    if change.load_excess > 0 or change.depot_excess > 0 or (change.cost | change.depot_excess) == 0:
        change = Score(NEVER, 0, 0)
    return Move(kind, i, j, depot), change


@inline
def ranks_before(a: Score, b: Score) -> bool:
    """An overloaded depot is relieved before any cost is saved."""
    return a.depot_excess < b.depot_excess or (a.depot_excess == b.depot_excess and a.cost < b.cost)


@kernel
def anneal(
    batch: Batch,
    problem: Problem,
    scratch: Plan,
    stage: Stage,
    bests: Array,
    rows: Array,
    temperatures: Array,
    candidates: int,
) -> None:
    """`temperatures` is one row of fractions of the present cost."""
    p, plan, width = pointers(problem), pointers(scratch), rows.shape[1]
    for r in range(batch.first, batch.last):
        best, row = read_plan(p, plan, row_of(bests, r), width, 0)[1], row_of(rows, r - stage.origin)
        length, present = read_plan(p, plan, row, width, p.depots)
        for step in range(stage.first, stage.last):
            key = mix(row_key(batch, r), step)
            chosen, change = Move(0, 0, 0, 0), Score(NEVER, 0, 0)
            for kind in range(MERGE + 1):
                for index in range(kind * candidates, (kind + 1) * candidates):
                    move, effect = candidate(p, plan, length, kind, mix(key, index + 1))
                    if ranks_before(effect, change):
                        chosen, change = move, effect
            temperature = share(present.cost, row_of(temperatures, 0)[step])
            if change.depot_excess < 0 or change.cost <= tolerance(p, key, 0, temperature):
                length, present = make_move(p, plan, length, chosen, p.depots)
                if ranks_before(present, best):
                    best = present
                    write_plan(p, plan, length, row_of(bests, r), width)
        write_plan(p, plan, length, row, width)
