"""What a move does to a plan in which no excess may rise, and the best depot for a merge."""

from typing import NamedTuple

from ...structs.core import NEVER, Problem
from ..core.jit import helper, inline
from ..core.numbers import either
from ..route.load import join_loads
from ..route.score import Score, all_strain
from ..scoring.moves import score_merge
from ..scoring.plan import Plan, tail


class Effect(NamedTuple):
    """Tuples compare in this order, so a broken rule is mended before any cost is saved."""

    breach: int  # all excesses together
    cost: int


REFUSED = Effect(0, NEVER)


@inline
def standing_of(problem: Problem, score: Score) -> Effect:
    return Effect(score.load_excess + score.depot_excess + all_strain(problem, score), score.cost)


@inline
def effect_of(problem: Problem, change: Score) -> Effect:
    is_refused = (change.load_excess > 0) | (change.depot_excess > 0) | (all_strain(problem, change) > 0)
    effect = standing_of(problem, change)
    return Effect(either(is_refused, REFUSED.breach, effect.breach), either(is_refused, REFUSED.cost, effect.cost))


@inline
def can_merge(problem: Problem, plan: Plan, i: int, j: int) -> bool:
    """This quick test rules out most merges."""
    a = plan.start[i]
    b = plan.start[j]
    return a != b and join_loads(tail(plan, a).load, tail(plan, b).load).peak <= problem.capacity


@helper
def best_depot(problem: Problem, plan: Plan, i: int, j: int) -> tuple[int, Effect]:
    """Returns the cheapest depot for merging two routes, with the effect. That is REFUSED if there is none."""
    chosen = -1
    best = REFUSED
    for depot in range(problem.depots):
        effect = effect_of(problem, score_merge(problem, plan, i, j, depot))
        if effect.cost < best.cost:
            chosen = depot
            best = effect
    return chosen, best
