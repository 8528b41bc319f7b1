"""The local search of Derbel et al. (algorithm 3): first improvement in the neighbourhoods N1 to N4."""

from ...structs.core import Array, Batch, Problem
from ...structs.scoring import INSERT, SWAP
from ..core.jit import inline, kernel, pointers, row_of
from ..core.score import penalty
from ..scoring.moves import Move, make_move, score_move
from ..scoring.plan import Plan, read_plan, write_plan


@inline
def improves(p: Problem, plan: Plan, move: Move, within: bool, weight: int) -> bool:
    if (plan.start[move.i] == plan.start[move.j]) != within:
        return False
    if move.kind == SWAP and (move.j <= move.i or plan.node[move.j] < p.depots):
        return False
    change = score_move(p, plan, move)
    return change.load_excess <= 0 and change.cost + penalty(p, change.depot_excess, weight) < 0


@kernel
def descend(
    batch: Batch, problem: Problem, scratch: Plan, rows: Array, cursors: Array, weight: int, budget: int
) -> None:
    """Looks at up to `budget` customers of each row.

    A cursor is the neighbourhood, the next customer, the looks since the last move, and the neighbourhoods
    finished since then. It starts as zeros, and the row is a local optimum when the last is 4.
    """
    p, plan, width = pointers(problem), pointers(scratch), rows.shape[1]
    customers = p.nodes - p.depots
    for r in range(batch.first, batch.last):
        cursor = row_of(cursors, r)
        neighbourhood, customer, idle, settled = cursor[0], cursor[1], cursor[2], cursor[3]
        length, _ = read_plan(p, plan, row_of(rows, r), width, 0)
        for _look in range(budget):
            if settled == 4:
                break
            kind, within = INSERT if neighbourhood % 2 else SWAP, neighbourhood >= 2
            i = plan.position[p.depots + customer]
            customer, idle = (customer + 1) % customers, idle + 1
            for j in range(plan.start[i] if within else 0, plan.end[i] + 1 if within else length):
                if improves(p, plan, Move(kind, i, j, 0), within, weight):
                    length, _ = make_move(p, plan, length, Move(kind, i, j, 0), 0)
                    idle = settled = 0
                    break
            if idle == customers:
                neighbourhood, idle, settled = (neighbourhood + 1) % 4, 0, settled + 1
        cursor[0], cursor[1], cursor[2], cursor[3] = neighbourhood, customer, idle, settled
        write_plan(p, plan, length, row_of(rows, r), width)
