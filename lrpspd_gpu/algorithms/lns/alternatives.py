"""Finds the best plans with different sets of depots, by annealing many sets side by side.

Each chain must keep every depot of its set in use, or a larger set would just turn into the best one.
"""

import math
from typing import NamedTuple

import numpy as np

from ...backends.engine import Engine
from ...backends.fixed_point import with_rules
from ...solving.run import Run
from ...solving.search import penalised
from .chains import Task
from .depot_sets import DepotSets
from .fleets import assign_vehicles
from .race import Entrant, around_changes, trial_region
from .regions import MOST_STOPS, Region, joined
from .rehoming import rehomed
from .routes import Routes, depots_of
from .settings import LnsParameters, tuning_for
from .stage import Effort, Stage, Work


class Heat(NamedTuple):
    share: float  # of the comparison
    staying: float  # sets from before, for each that is wanted
    invited: float  # new sets next to the leaders, likewise
    heat: float


_HEATS = (
    Heat(0.2, 1, 8, 0.7),
    Heat(0.15, 3, 4, 0.7),
    Heat(0.15, 2.5, 2, 0.7),
    Heat(0.2, 2, 0, 1.5),
    Heat(0.3, 1.3, 0, 1),
)
_FEWEST_WANTED = 3  # below it the heats would be too narrow
_LEAST_ITERATIONS = 100


class Comparison:
    """`found` has the best plan of each set, by the bytes of its mask."""

    def __init__(self, outer: Run, parameters: LnsParameters, seconds: float) -> None:
        engine = outer.engine if outer.engine.rules else Engine(with_rules(outer.engine.fixed), outer.engine.backend)
        iterations = outer.iterations if outer.iterations is None else max(outer.iterations, _LEAST_ITERATIONS)
        self.run = run = Run(outer.instance, engine, outer.seed ^ 1, None if iterations else seconds, iterations)
        self.outer, run.stop, run.heartbeat = outer, outer.stop, outer.heartbeat
        self.p, self.parameters, self.tuning = engine.host, parameters, tuning_for(engine.fixed, parameters)
        self.effort, self.depot_sets = Effort.of(run, parameters), DepotSets(engine.fixed)
        self.kept, self.found = ~self.depot_sets.limits.counted, dict[bytes, Entrant]()

    def best_plans(self, plan: np.ndarray, count: int) -> list[np.ndarray]:
        """Feasible ones, the cheapest first. `plan` is feasible."""
        self._note([plan])
        wanted, tried = max(count, _FEWEST_WANTED), np.array([entrant.depots for entrant in self._standings()])
        guesses = self.depot_sets.promising(3 * wanted, 0.2, self.run.random()) | self.kept
        for heat in _HEATS:
            leaders = self._standings()
            entrants = leaders[: math.ceil(heat.staying * wanted)]
            hosts = [one for one in leaders if one.solved][:wanted] if heat.invited else []
            for host in hosts:
                near = self.depot_sets.untried_neighbours(
                    host.depots, tried, math.ceil(heat.invited * wanted / len(hosts)), self.kept
                )
                for depots in np.vstack([near, guesses]):
                    if not (tried == depots).all(axis=1).any():
                        tried = np.vstack([tried, depots])
                        entrants.append(self._moved(host, depots))
            self._anneal(entrants, leaders[0], heat)
            if self.outer.interrupted:
                break
        return [entrant.plan for entrant in self._standings() if entrant.solved][:count]

    def _moved(self, host: Entrant, depots: np.ndarray) -> Entrant:
        plan = rehomed(Routes(self.p, host.plan), depots, rotate=not self.run.instance.has_windows)
        return Entrant(depots, plan, host.focus)

    def _standings(self) -> list[Entrant]:
        return sorted(self.found.values(), key=lambda entrant: (not entrant.solved, entrant.merit))

    def _anneal(self, entrants: list[Entrant], leader: Entrant, heat: Heat) -> None:
        run, pairs = self.run, [(one, self._region(one, leader, entrants)) for one in entrants]
        pairs = [(one, region) for one, region in pairs if len(region.starts) <= MOST_STOPS]
        if not pairs:
            return
        tasks = [Task(index, one.depots, one.plan) for index, (one, _) in enumerate(pairs)]
        stage = Stage.begin(
            run, self.parameters, self.tuning, self.effort, Work([r for _, r in pairs], tasks, heat.share, heat.heat)
        )
        while stage.done(run.progress) < 1 and not run.must_stop and not self.outer.interrupted:
            stage.advance(run, self.effort)
            run.iteration += 1
        self._note([joined(self.p, one.plan, [part]) for (one, _), part in zip(pairs, stage.chains.outcomes())])

    def _region(self, entrant: Entrant, leader: Entrant, entrants: list[Entrant]) -> Region:
        """Around where it differs from the leader. The leader's is where its closest rival differs."""
        routes, other = (
            Routes(self.p, entrant.plan),
            entrants[-1 if len(entrants) < 2 else 1] if entrant is leader else leader,
        )
        focus = routes.customers
        if (other.depots != entrant.depots).any():
            focus = around_changes(routes, other.depots, entrant.depots, self.parameters.region_size)
        part = entrant._replace(focus=np.isin(np.arange(self.p.nodes), focus))
        (region,) = assign_vehicles(self.run, entrant.plan, [trial_region(routes, part)])
        counted = region.counted & entrant.depots[region.depots]
        return region._replace(counted=counted, needed=int(counted.sum()))

    def _note(self, plans: list[np.ndarray]) -> None:
        scores = self.run.engine.scores(self.run.engine.upload(plans))
        for plan, score, merit in zip(plans, scores, penalised(self.run, scores, self.tuning.fair_weight).tolist()):
            depots = depots_of(self.p, plan) | self.kept
            entrant = Entrant(depots, plan, depots[:0], merit, not score[1:].any())
            known = self.found.setdefault(depots.tobytes(), entrant)
            if (not entrant.solved, merit) < (not known.solved, known.merit):
                self.found[depots.tobytes()] = entrant
