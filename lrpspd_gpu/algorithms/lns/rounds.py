"""What the race and the trials share: sets of depots are annealed side by side in rounds, and the best go on."""

from typing import NamedTuple

import numpy as np

from ...backends.structs.core import Problem
from ...solving.run import Run
from ...solving.search import penalised
from .chains import Chains
from .regions import joined
from .rehoming import rehomed
from .routes import Routes, depots_of

_USUAL_STEPS = 60_000  # in a run, for each customer and over all chains
_ROUNDS_IN_A_BUDGET = 4  # one round gets at most a quarter of the race's steps
_FAVOURITES_MARGIN = 3  # times that of the other sets
_HOPEFULS_APART = 3  # places
_RIVALS_FROM = 2  # the leaders of this round or a later one have a place in the next trial
_RIVALS_OF_A_ROUND = 3


class Entrant(NamedTuple):
    """A depot set, and a route row to anneal it from, which may lack customers."""

    depots: np.ndarray
    plan: np.ndarray
    focus: np.ndarray  # a mask of the nodes whose routes may change
    merit: int = 0  # the plan's cost, with a penalty if it is not feasible
    feasible: bool = False


class Round(NamedTuple):
    sets: int
    steps: int  # for each set and customer, in a run of the usual length
    margin: float  # to go on, a set may trail the leader by this share of its routing cost, plus a vehicle
    hopefuls: int = 0  # sets without a feasible plan that may go on
    favourites: int = 0  # sets that go on for their estimate, since a short anneal can be far off
    heat: float = 1  # as a share of the usual

    def places(self, budget: float) -> int:
        """Returns how many sets may enter, if the whole race has `budget` steps for each customer."""
        affordable = int(budget / _ROUNDS_IN_A_BUDGET / self.steps)
        return max(1, min(self.sets, affordable))

    def length(self, problem: Problem, entrants: list[Entrant], budget: float) -> float:
        """Returns the round's share of a run that has `budget` steps for each customer."""
        whole_plans = sum(entrant.focus[problem.depots :].mean() for entrant in entrants)
        return whole_plans * self.steps / min(budget, _USUAL_STEPS)


def moved_plan(run: Run, routes: Routes, depots: np.ndarray) -> np.ndarray:
    """Moves a plan to other depots. Under windows each route keeps its first customer, or it would be late."""
    return rehomed(routes, depots, rotate=not run.instance.has_windows)


def standings_of(run: Run, entrants: list[Entrant], chains: Chains, weight: int) -> list[Entrant]:
    """Offers the run the plans of a finished round, and returns its distinct sets, best first."""
    problem = run.engine.host
    plans = [joined(problem, entrant.plan, [outcome]) for entrant, outcome in zip(entrants, chains.outcomes())]
    scores = run.offer(run.engine.upload(plans))
    merits = penalised(run, scores, weight)
    best_by_set: dict[bytes, Entrant] = {}
    for index in np.argsort(merits, kind="stable"):
        feasible = not scores[index, 1:].any()
        # A depot that a feasible plan leaves unused is no longer part of the set.
        depots = depots_of(problem, plans[index]) if feasible else entrants[index].depots
        entrant = Entrant(depots, plans[index], entrants[index].focus, int(merits[index]), feasible)
        best_by_set.setdefault(depots.tobytes(), entrant)
    return list(best_by_set.values())


def contenders(problem: Problem, standings: list[Entrant], rules: Round, proposed: np.ndarray) -> list[Entrant]:
    """Picks the sets close to the leader, in the order in which they get places. The first `proposed` are favoured."""
    leader = next((entrant for entrant in standings if entrant.feasible), standings[0])
    routing_cost = leader.merit - problem.opening[leader.depots].sum()
    bar = leader.merit + rules.margin * routing_cost + problem.vehicle_cost
    favourites_bar = leader.merit + _FAVOURITES_MARGIN * (bar - leader.merit)
    favoured = {depots.tobytes() for depots in proposed[: rules.favourites]}

    favourites = []
    followers = []
    hopefuls = []
    for entrant in standings:
        if entrant is leader:
            continue
        is_favourite = entrant.depots.tobytes() in favoured and (entrant.feasible or rules.hopefuls > 0)
        if is_favourite and entrant.merit <= favourites_bar:
            favourites.append(entrant)
        elif entrant.merit <= bar and entrant.feasible == leader.feasible:
            followers.append(entrant)
        elif entrant.merit <= bar:
            hopefuls.append(entrant)

    close = [leader, *favourites, *followers]
    # Hopefuls get only every third place, as their customers may not pack at all.
    for rank, hopeful in enumerate(hopefuls[: rules.hopefuls], start=1):
        close.insert(_HOPEFULS_APART * rank - 1, hopeful)
    return close


def with_new_rivals(rivals: np.ndarray, close: list[Entrant], round_number: int) -> np.ndarray:
    """Adds the first few sets that came through a late round."""
    if round_number < _RIVALS_FROM:
        return rivals
    leaders = [entrant.depots for entrant in close[:_RIVALS_OF_A_ROUND]]
    return np.unique(np.vstack([rivals, *leaders]), axis=0)
