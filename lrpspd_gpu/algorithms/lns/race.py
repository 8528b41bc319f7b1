"""The rules of the race between depot sets: who goes on, and where a change of depots is tried."""

from typing import NamedTuple

import numpy as np

from ...backends.structs.core import Problem
from .regions import MOST_STOPS, Region, region_of
from .routes import Routes

_TRIAL_DEPOTS = 12


class Entrant(NamedTuple):
    """A depot set, and a route row to anneal it from, which may lack customers."""

    depots: np.ndarray
    plan: np.ndarray
    focus: np.ndarray  # a mask of the nodes whose routes may change
    merit: int = 0  # the plan's cost, with a penalty if it is not `solved`
    solved: bool = False


class Round(NamedTuple):
    sets: int
    steps: int  # for each set and customer, in a run of the usual length
    margin: float  # to go on, a set may trail the leader by this share of its routing cost, plus a vehicle
    hopefuls: int  # sets without a feasible plan that may go on
    favourites: int  # sets that go on for their estimate, since a short anneal can be far off
    heat: float = 1  # as a share of the usual


ROUNDS = (
    Round(32, 40, 0.10, 3, 4),
    Round(14, 120, 0.04, 2, 2),
    Round(6, 450, 0.02, 1, 1, heat=3),
    Round(4, 1200, 0.015, 0, 1, heat=2),
    Round(2, 5000, 0, 0, 0),
)
OPEN_ROUND = 1  # repeated, with the leaders' neighbours joining, for as long as new leaders emerge
# After the race, the best plan is moved to other sets. It is good already, so these rounds are cooler.
TRIAL_ROUNDS = (
    Round(20, 60, 0.03, 3, 0, 0.5),
    Round(7, 250, 0.015, 2, 0, 0.5),
    Round(3, 1000, 0.006, 1, 0, 0.6),
    Round(2, 2500, 0, 0, 0, 2),
)
USUAL_STEPS = 60_000  # for each customer, over all chains


def contenders(p: Problem, standings: list[Entrant], rules: Round, favourite_sets: np.ndarray) -> list[Entrant]:
    """The sets close to the leader. Hopefuls get only every third place, as their customers may not pack at all."""
    solved = [entrant for entrant in standings if entrant.solved] or standings
    leader = solved[0]
    bar = leader.merit + rules.margin * (leader.merit - p.opening[leader.depots].sum()) + p.vehicle_cost
    favoured = {depots.tobytes() for depots in favourite_sets} - {leader.depots.tobytes()}
    favourites = [e for e in standings if e.depots.tobytes() in favoured and (e.solved or rules.hopefuls)]
    favourites = [e for e in favourites if e.merit <= leader.merit + 3 * (bar - leader.merit)]
    others = [e for e in standings if e.merit <= bar and not any(e is taken for taken in (leader, *favourites))]
    close = [leader, *favourites, *(e for e in others if e.solved == leader.solved)]
    for place, entrant in enumerate([e for e in others if e.solved != leader.solved][: rules.hopefuls]):
        close.insert(2 + 3 * place, entrant)
    return close


def around_changes(routes: Routes, present: np.ndarray, depots: np.ndarray, size: int) -> np.ndarray:
    """The customers whom a change of depots concerns: those of the closed ones, and of the routes nearby."""
    p, changed = routes.problem, np.flatnonzero(present != depots)
    nearness = np.min([routes.distances_from(depot) for depot in changed.tolist()], axis=0)
    displaced = ~depots[routes.depot]
    order = np.lexsort((nearness, ~displaced))
    drawn = np.minimum(
        p.depot_capacity[depots & ~present].sum() / max(1, routes.loads.max(axis=0).sum()), 1 / present.sum()
    )
    wanted = max(1.25 * size, 2 * routes.sizes[displaced].sum(), 2 * drawn * len(routes.customers))
    if 1.5 * wanted >= len(routes.customers):
        return routes.customers
    return routes.only(
        np.isin(np.arange(len(routes)), order[: np.searchsorted(routes.sizes[order].cumsum(), wanted) + 1])
    ).customers


def trial_region(routes: Routes, entrant: Entrant) -> Region:
    """The entrant's focus, with all the room that the rest of its plan leaves."""
    inside = routes.touching(np.flatnonzero(entrant.focus))
    part, p = routes.only(inside), routes.problem
    shared = np.isin(np.arange(p.depots), routes.depot[~inside])
    nearness = np.where(entrant.depots, p.arcs[: p.depots, part.customers].min(axis=1), np.inf)
    nearby = np.argsort(nearness, kind="stable")[: min(_TRIAL_DEPOTS, entrant.depots.sum())]
    depots = np.unique([*part.depot, *nearby, *np.flatnonzero(entrant.depots & ~shared)])
    loose = np.full(len(part.customers), len(part.customers) <= MOST_STOPS)
    return region_of(part, depots, p.depot_capacity - routes.depot_loads(), shared, loose)
