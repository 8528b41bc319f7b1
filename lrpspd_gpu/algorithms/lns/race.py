"""The rules of the race between depot sets: who goes on, and how a newcomer starts."""

from typing import NamedTuple

import numpy as np

from ...backends.structs import Problem
from .chains import Entrant


class Round(NamedTuple):
    sets: int
    steps: int  # for each set and customer, in a run of the usual length
    margin: float  # to go on, a set may trail the leader by this share of its routing cost, plus a vehicle
    hopefuls: int  # sets without a feasible plan that may go on
    favourites: int  # sets that go on for their estimate, since a short anneal can be far off


ROUNDS = (
    Round(32, 40, 0.10, 3, 4),
    Round(14, 120, 0.04, 2, 2),
    Round(6, 450, 0.02, 1, 1),
    Round(4, 1200, 0.015, 0, 1),
    Round(2, 5000, 0, 0, 0),
)
OPEN_ROUND = 1  # repeated, with the leaders' neighbours joining, for as long as new leaders emerge
USUAL_STEPS = 40_000  # for each customer, over all chains


def contenders(p: Problem, standings: list[Entrant], rules: Round, by_estimate: np.ndarray) -> list[Entrant]:
    """The sets close to the leader. Hopefuls get only every third place, as their customers may not pack at all."""
    solved = [entrant for entrant in standings if entrant.solved] or standings
    leader = solved[0]
    bar = leader.merit + rules.margin * (leader.merit - p.opening[leader.depots].sum()) + p.vehicle_cost
    favoured = {depots.tobytes() for depots in by_estimate[: rules.favourites]} - {leader.depots.tobytes()}
    favourites = [e for e in standings if e.depots.tobytes() in favoured and (e.solved or rules.hopefuls)]
    favourites = [e for e in favourites if e.merit <= leader.merit + 3 * (bar - leader.merit)]
    others = [e for e in standings if e.merit <= bar and not any(e is taken for taken in (leader, *favourites))]
    close = [leader, *favourites, *(e for e in others if e.solved == leader.solved)]
    for place, entrant in enumerate([e for e in others if e.solved != leader.solved][: rules.hopefuls]):
        close.insert(2 + 3 * place, entrant)
    return close


def newcomer(p: Problem, host: Entrant, depots: np.ndarray) -> Entrant:
    """Starts from the host's plan, less the routes that pass a customer whose nearest depot is newly open."""
    nodes, opened = host.plan[host.plan >= 0], np.flatnonzero(depots)
    nearest = opened[p.arcs[np.ix_(opened, nodes)].argmin(axis=0)]
    route = (nodes < p.depots).cumsum()
    kept = nodes[~np.isin(route, route[~host.depots[nearest]])]
    return Entrant(depots, np.pad(kept, (0, len(host.plan) - len(kept)), constant_values=-1))
