"""The local search of Derbel et al. (algorithm 3): first improvement in the neighbourhoods N1 to N4.

Under further rules two more let routes trade their tails, or all their customers and so their vehicles and depots.
"""

from ...structs.core import Array, Batch, Prices, Problem
from ...structs.gails import (
    CUSTOMER,
    IDLE,
    INSERT_BETWEEN,
    INSERT_WITHIN,
    NEIGHBOURHOOD,
    SETTLED,
    SWAP_WITHIN,
    TRADE_ROUTES,
    TRADE_TAILS,
)
from ...structs.scoring import INSERT, OPT, SWAP
from ..core.jit import inline, kernel
from ..core.pointers import pointers, row_of
from ..core.rows import node_of
from ..route.score import penalties
from ..scoring.moves import Move, make_move, score_exchange
from ..scoring.plan import Plan, Spares, prepared_plan, read_plan, write_plan


@inline
def improves(problem: Problem, plan: Plan, move: Move, within: bool, prices: Prices) -> bool:
    if (plan.start[move.i] == plan.start[move.j]) != within:
        return False
    if move.kind == SWAP and (move.j <= move.i or node_of(plan.entry[move.j]) < problem.depots):
        return False
    change = score_exchange(problem, plan, move)
    return change.load_excess <= 0 and change.cost + penalties(problem, change, prices) < 0


@inline
def first_improvement(
    problem: Problem, plan: Plan, length: int, neighbourhood: int, customer: int, prices: Prices
) -> Move:
    """Returns a move whose j is negative if there is none."""
    i = plan.position[problem.depots + customer]
    kind = INSERT if neighbourhood in (INSERT_BETWEEN, INSERT_WITHIN) else SWAP
    if neighbourhood in (TRADE_TAILS, TRADE_ROUTES):
        kind = OPT
        i -= 1  # the tail begins with the customer
    within = neighbourhood in (SWAP_WITHIN, INSERT_WITHIN)
    for j in range(plan.start[i] if within else 0, plan.end[i] + 1 if within else length):
        if neighbourhood == TRADE_ROUTES and (i != plan.start[i] or j != plan.start[j]):
            continue
        if improves(problem, plan, Move(kind, i, j, 0), within, prices):
            return Move(kind, i, j, 0)
    return Move(kind, i, -1, 0)


@kernel
def descend(
    batch: Batch,
    problem: Problem,
    plan: Plan,
    rows: Array,
    cursors: Array,
    empty_routes: Array,
    prices: Prices,
    neighbourhoods: int,
    budget: int,
) -> None:
    """Looks at up to `budget` customers of each row. `empty_routes` is one row of first entries."""
    problem = pointers(problem)
    plan = prepared_plan(problem, plan)
    spares = Spares(row_of(empty_routes, 0), empty_routes.shape[1])
    customers = problem.nodes - problem.depots
    for index in range(batch.first, batch.last):
        cursor = row_of(cursors, index)
        length = read_plan(problem, plan, row_of(rows, index), rows.shape[1], spares)[0]
        for _ in range(budget):
            if cursor[SETTLED] == neighbourhoods:
                break
            move = first_improvement(problem, plan, length, cursor[NEIGHBOURHOOD], cursor[CUSTOMER], prices)
            cursor[CUSTOMER] = (cursor[CUSTOMER] + 1) % customers
            cursor[IDLE] += 1
            if move.j >= 0:
                length = make_move(problem, plan, length, move, spares)[0]
                cursor[IDLE] = cursor[SETTLED] = 0
            if cursor[IDLE] == customers:
                cursor[NEIGHBOURHOOD] = (cursor[NEIGHBOURHOOD] + 1) % neighbourhoods
                cursor[IDLE] = 0
                cursor[SETTLED] += 1
        write_plan(problem, plan, length, row_of(rows, index), rows.shape[1])
