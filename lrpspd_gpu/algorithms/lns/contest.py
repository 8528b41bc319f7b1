"""Chooses the depots: by a race between sets at the start, and by trials of other sets on the best plan later."""

from typing import Any

import numpy as np

from ...solving.run import Run
from ...solving.search import penalised
from .chains import Task
from .depot_sets import DepotSets
from .fleets import assign_vehicles, without_one_vehicle
from .race import (
    OPEN_ROUND,
    ROUNDS,
    TRIAL_ROUNDS,
    USUAL_STEPS,
    Entrant,
    Round,
    around_changes,
    contenders,
    trial_region,
)
from .regions import MOST_STOPS, joined, whole_region
from .rehoming import rehomed
from .routes import Routes, depots_of, padded
from .settings import LnsParameters
from .stage import Effort, Work

_RIVALS_FROM = 2  # a set that gets through this round of either kind has a place in the next trial
_MOST_RIVALS = 5
_INVITING_SHARE = 0.4  # of the race
_TRIAL_SHARES, _TRIALS_UNTIL = (0.4, 0.6), 0.7  # of the run so far, and of the whole run
_SEARCH_SECONDS_FOR_A_STEP = 4e-8  # of the estimate's search, which gets about a hundredth of the run


class Contest:
    """Each method that returns `Work` starts a round. None means that the race or trial is over."""

    _STATE = "round", "is_trial", "trial_time", "tried", "hosts", "rivals", "present", "settled", "is_patient"

    def __init__(self, run: Run, parameters: LnsParameters, effort: Effort, weight: int) -> None:
        self.run, self.p, self.parameters, self.effort, self.weight = run, run.engine.host, parameters, effort, weight
        self.depot_sets, self.everyone = DepotSets(run.engine.fixed), np.ones(self.p.nodes, bool)
        self.entrants: list[Entrant] = []  # of the round that is running
        self.round, self.is_trial, self.trial_time = 0, False, 0.0
        self.tried = self.hosts = self.rivals = np.zeros((0, self.p.depots), bool)
        self.present = np.zeros(self.p.depots, bool)  # the set that the last trial was against
        self.settled = False  # no set came near it
        self.is_patient = False

    def propose(self) -> np.ndarray:
        """Lists the sets for the race, and returns the one with the best estimate."""
        seconds = min(0.05 + _SEARCH_SECONDS_FOR_A_STEP * self.effort.budget * self.run.engine.customers, 3)
        self.tried = self.depot_sets.promising(self._places(ROUNDS[0]), seconds, self.run.random())
        return self.tried[0]

    def roomiest(self, turn: int) -> np.ndarray:
        """Every depot that has vehicles or, if that is too many, one set after another."""
        return self.tried[turn % len(self.tried)] if self.depot_sets.is_capped else self.depot_sets.usable

    def moved(self, routes: Routes, depots: np.ndarray) -> np.ndarray:
        return rehomed(routes, depots, rotate=not self.run.instance.has_windows)

    def open_race(self, initial: np.ndarray | None) -> Work | None:
        engine = self.run.engine
        if engine.depots == 1 or self.depot_sets.free.all():
            return None
        if engine.customers > MOST_STOPS or self.run.progress > self.parameters.race_share:
            return None
        entrants = [Entrant(depots, padded([], engine.width), self.everyone) for depots in self.tried]
        if initial is not None:
            entrants.append(Entrant(depots_of(self.p, initial), initial, self.everyone))
        return self._start(0, entrants)

    def open_trial(self, plan: np.ndarray, is_stale: bool) -> Work | None:
        """Moves a feasible plan to the sets that came close before, and to untried ones next to its own.

        If anneals no longer improve it, it `is_stale`: trials get more time, and a set may trail by a vehicle.
        """
        self.is_patient = is_stale
        depots, progress = depots_of(self.p, plan), self.run.progress
        if (depots != self.present).any():
            self.present, self.tried, self.settled = depots, depots[None], False
        if (
            self.settled
            or progress > _TRIALS_UNTIL
            or self.trial_time > _TRIAL_SHARES[is_stale] * progress
            or self.depot_sets.free.all()
        ):
            return None
        rivals = self.rivals[(self.rivals != depots).any(axis=1)][:_MOST_RIVALS]
        known, count = np.vstack([self.tried, rivals]), self._places(TRIAL_ROUNDS[0], scale=3)
        sets = np.vstack([rivals, self.depot_sets.untried_neighbours(depots, known, max(0, count - len(rivals)))])
        self.tried, self.rivals, self.is_trial, routes = (
            np.vstack([known, sets]),
            rivals[:0],
            True,
            Routes(self.p, plan),
        )
        size, nodes = self.parameters.region_size, np.arange(self.p.nodes)
        foci = (np.isin(nodes, around_changes(routes, depots, other, size)) for other in sets)
        return self._start(0, [Entrant(other, self.moved(routes, other), focus) for other, focus in zip(sets, foci)])

    def standings(self, outcomes: list[np.ndarray]) -> list[Entrant]:
        """The distinct sets, best first. The run is offered their plans."""
        plans = [joined(self.p, entrant.plan, [outcome]) for entrant, outcome in zip(self.entrants, outcomes)]
        scores = self.run.offer(self.run.engine.upload(plans))
        merits, solved = penalised(self.run, scores, self.weight), scores[:, 1:].max(axis=1) == 0
        found: dict[bytes, Entrant] = {}
        for k in np.argsort(merits, kind="stable"):
            # A depot that a feasible plan leaves unused is no longer part of the set.
            depots = depots_of(self.p, plans[k]) if solved[k] else self.entrants[k].depots
            entrant = Entrant(depots, plans[k], self.entrants[k].focus, int(merits[k]), bool(solved[k]))
            found.setdefault(depots.tobytes(), entrant)
        return list(found.values())

    def next_round(self, standings: list[Entrant]) -> Work | None:
        close = self._challengers(standings) if self.is_trial else self._contenders(standings, ROUNDS[self.round])
        if self.round >= _RIVALS_FROM:
            self.rivals = np.unique(np.vstack([self.rivals, *(entrant.depots for entrant in close[:3])]), axis=0)
        following, self.entrants = self.round + 1, []
        if self.is_trial:
            self.settled = not close and self.round == 0
            return (
                self._start(following, close[: TRIAL_ROUNDS[following].sets]) if following < len(TRIAL_ROUNDS) else None
            )
        if self.round == OPEN_ROUND and (invited := self._invite(close)):
            return self._start(OPEN_ROUND, invited)
        places = self._places(ROUNDS[following]) if following < len(ROUNDS) else 1
        return (
            self._start(following, close[:places])
            if places > 1 and (len(close) > 1 or following == OPEN_ROUND)
            else None
        )

    def state(self) -> dict[str, Any]:
        entrants = {name: np.array([getattr(e, name) for e in self.entrants]) for name in ("depots", "plan", "focus")}
        return {name: getattr(self, name) for name in self._STATE} | {f"entrants.{k}": v for k, v in entrants.items()}

    def load_state(self, state: dict[str, Any]) -> None:
        vars(self).update({name: state[name] for name in self._STATE if name in state})
        self.entrants = list(map(Entrant, *(state[f"entrants.{name}"] for name in ("depots", "plan", "focus"))))

    def _contenders(self, standings: list[Entrant], rules: Round) -> list[Entrant]:
        return contenders(self.p, standings, rules, self.tried[: rules.favourites])

    def _challengers(self, standings: list[Entrant]) -> list[Entrant]:
        """The other sets that may yet beat the best plan, by what their part of it costs."""
        others, rules = [e for e in standings if (e.depots != self.present).any()], TRIAL_ROUNDS[self.round]
        best = self.run.best_rank[1]
        margin = rules.margin * (best - self.p.opening[self.present].sum())
        vehicle = self.p.vehicle_cost * (self.round < _RIVALS_FROM or self.is_patient)
        close = self._contenders(others, rules) if others else []
        return [entrant for entrant in close if entrant.merit <= best + margin * entrant.focus.mean() + vehicle]

    def _invite(self, close: list[Entrant]) -> list[Entrant]:
        """The open round again, with the untried neighbours of a leader that has not had its turn."""
        places = self._places(ROUNDS[OPEN_ROUND])
        staying = close[: max(1, places // 3)]
        in_time = places > 1 and self.run.progress < _INVITING_SHARE * self.parameters.race_share
        for host in [entrant for entrant in staying if entrant.solved == staying[0].solved][: 2 * in_time]:
            if not (self.hosts == host.depots).all(axis=1).any():
                sets = self.depot_sets.untried_neighbours(host.depots, self.tried, places - len(staying))
                self.hosts, self.tried = np.vstack([self.hosts, host.depots]), np.vstack([self.tried, sets])
                if len(sets):
                    routes = Routes(self.p, host.plan)
                    return staying + [Entrant(depots, self.moved(routes, depots), self.everyone) for depots in sets]
        return []

    def _places(self, rules: Round, scale: float = 1) -> int:
        """As many sets as a quarter of the race's steps can anneal in a round."""
        return max(1, min(rules.sets, int(scale * self.effort.budget * self.parameters.race_share / 4 / rules.steps)))

    def _start(self, number: int, entrants: list[Entrant]) -> Work | None:
        p, rules = self.p, (TRIAL_ROUNDS if self.is_trial else ROUNDS)[number]
        if self.is_trial:
            found = [(trial_region(Routes(p, entrant.plan), entrant), entrant) for entrant in entrants]
            found = [pair for pair in found if len(pair[0].starts) <= MOST_STOPS]
            regions, entrants = (
                [assign_vehicles(self.run, e.plan, [region])[0] for region, e in found],
                [entrant for _, entrant in found],
            )
            for entrant, region in list(zip(entrants, regions)) if self.is_patient and number >= _RIVALS_FROM else ():
                if tighter := without_one_vehicle(self.run, entrant.plan, region):
                    regions, entrants = [*regions, tighter], [*entrants, entrant]
        else:
            regions = assign_vehicles(self.run, padded([], 0), [whole_region(p)])
        self.round, self.entrants = number, entrants
        tasks = [Task(index * self.is_trial, entrant.depots, entrant.plan) for index, entrant in enumerate(entrants)]
        length = sum(e.focus[p.depots :].mean() for e in entrants) * rules.steps / min(self.effort.budget, USUAL_STEPS)
        if self.is_trial and self.run.progress + length > _TRIALS_UNTIL + (1 - _TRIALS_UNTIL) / 2:
            self.entrants = []  # the plan's last anneals matter more
        self.trial_time += max(length, self.effort.stride) * self.is_trial
        # In the race the depots' penalty starts low, so that customers first go to their nearest depot. Filling
        # the depots strictly would send whole clusters to the wrong one, and a short anneal does not undo that.
        return Work(regions, tasks, length, rules.heat, 1 if self.is_trial else 1 / 3) if self.entrants else None
