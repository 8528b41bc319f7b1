"""The hGA's simulated annealing over candidate lists (Karaoglan and Altiparmak, section 3.4)."""

from ...structs.core import Array, Batch, Problem, Stage
from ...structs.scoring import MERGE, OPT, SWAP
from ..core.jit import inline, kernel
from ..core.pointers import pointers, row_of
from ..core.random import below, mix, row_key, share, tolerance
from ..scoring.moves import Move, make_move, score_exchange
from ..scoring.plan import Plan, Spares, prepared_plan, read_plan, write_plan
from .merging import REFUSED, Effect, best_depot, can_merge, effect_of, standing_of


@inline
def candidate(problem: Problem, plan: Plan, length: int, kind: int, key: int) -> tuple[Move, Effect]:
    """Draws a move of one kind. One that changes nothing is refused too."""
    customers = problem.nodes - problem.depots
    i = below(key, 0, length) if kind == OPT else plan.position[problem.depots + below(key, 0, customers)]
    takes_a_customer = kind in (SWAP, MERGE)
    j = plan.position[problem.depots + below(key, 1, customers)] if takes_a_customer else below(key, 1, length)
    depot = 0
    effect = REFUSED
    if kind != MERGE:
        effect = effect_of(problem, score_exchange(problem, plan, Move(kind, i, j, 0)))
    elif can_merge(problem, plan, i, j):
        depot, effect = best_depot(problem, plan, i, j)
    changes_nothing = (effect.cost | effect.breach) == 0
    return Move(kind, i, j, depot), REFUSED if changes_nothing else effect


@inline
def best_candidate(problem: Problem, plan: Plan, length: int, candidates: int, key: int) -> tuple[Move, Effect]:
    chosen = Move(0, 0, 0, 0)
    best = REFUSED
    for kind in range(MERGE + 1):
        for index in range(kind * candidates, (kind + 1) * candidates):
            move, effect = candidate(problem, plan, length, kind, mix(key, index + 1))
            if effect < best:
                chosen = move
                best = effect
    return chosen, best


@kernel
def anneal(
    batch: Batch,
    problem: Problem,
    plan: Plan,
    stage: Stage,
    bests: Array,
    rows: Array,
    empty_routes: Array,
    temperatures: Array,
    candidates: int,
) -> None:
    """`empty_routes` is one row of first entries, and `temperatures` one of fractions of the present cost."""
    problem = pointers(problem)
    plan = prepared_plan(problem, plan)
    spares = Spares(row_of(empty_routes, 0), empty_routes.shape[1])
    width = rows.shape[1]
    for index in range(batch.first, batch.last):
        row = row_of(rows, index - stage.origin)
        best = standing_of(problem, read_plan(problem, plan, row_of(bests, index), width, Spares(spares.entries, 0))[1])
        length, present = read_plan(problem, plan, row, width, spares)
        for step in range(stage.first, stage.last):
            key = mix(row_key(batch, index), step)
            move, effect = best_candidate(problem, plan, length, candidates, key)
            temperature = share(present.cost, row_of(temperatures, 0)[step])
            if effect.breach < 0 or effect.cost <= tolerance(problem, key, 0, temperature):
                length, present = make_move(problem, plan, length, move, spares)
                if standing_of(problem, present) < best:
                    best = standing_of(problem, present)
                    write_plan(problem, plan, length, row_of(bests, index), width)
        write_plan(problem, plan, length, row, width)
