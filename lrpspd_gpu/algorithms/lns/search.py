"""The outer loop of `lns`: depot sets race by successive halving, and the winner is annealed and recombined."""

import math, os
from typing import NamedTuple

import numpy as np

from ...backends import structs as s
from ..run import Run
from ..search import penalised
from .chains import ChainSearch, Entrant
from .depot_sets import DepotSets
from .settings import LnsParameters

DEBUG=os.environ.get("DBG")

class Round(NamedTuple):
    sets: int
    steps: int  # for each set and customer, in a run of the usual length
    margin: float  # to go on, a set may trail the leader by this share of its routing cost


_ROUNDS = Round(32, 40, 0.10), Round(14, 120, 0.04), Round(6, 450, 0.02), Round(4, 1200, 0.01), Round(2, 2500, 0)
_OPEN_ROUND = 1  # repeated, with the leader's neighbours joining, for as long as a new leader emerges
_FINAL = len(_ROUNDS)
_USUAL_STEPS = 40_000  # for each customer, over all chains
_STEPS_PER_SECOND = 200_000  # of one CPU chain; only sizes the race
_CHAINS_ON_A_GPU = 2048
_POOL_ENTRIES = 400_000


class Lns(ChainSearch):
    """A stage is one anneal of all chains, between two shares of the run."""

    parameter_type = LnsParameters
    host_state = ("population", "budget", "round", "stage_start", "stage_end", "sets", "tried", "explored", "pool", "steps")
    parameters: LnsParameters

    def __init__(self, run: Run, parameters: LnsParameters) -> None:
        engine = run.engine
        if run.time_limit is None and run.iterations is None:
            run.time_limit = min(max(engine.customers / 10, 1), 300)
        super().__init__(run, parameters)
        self.population = parameters.population or self._default_population()
        self.require_memory("a population", self.population, 16 * engine.width + 8 * engine.depots + 100)
        self.depot_sets = DepotSets(engine.host)
        if run.iterations is None:
            self.steps = 20
            total = (run.time_limit or 0) * _STEPS_PER_SECOND * min(self.population, engine.backend.threads, 16)
        else:
            self.steps, total = parameters.steps, run.iterations * parameters.steps * self.population
        self.budget = max(1.0, total / engine.customers)

    def start(self, initial: np.ndarray | None) -> None:
        engine, empty = self.engine, np.full(self.engine.width, -1)
        # With every depot allowed, the first plan is feasible unless the depots are very tight.
        self.line_up([Entrant(np.ones(engine.depots, bool), empty)], chains=1)
        self.advance(0, 0, self.settings)
        self.pool, self.explored = np.zeros((0, engine.width), np.int32), self.sets[:0]
        seconds = 0.05 + 0.01 * self.budget * engine.customers / _STEPS_PER_SECOND
        self.tried = self.depot_sets.promising(self._entrants(0), seconds, self.run.random())
        self._begin(0 if len(self.tried) > 1 else _FINAL, [Entrant(mask, empty) for mask in self.tried])
        if initial is not None:
            self.adopt(initial)

    def step(self) -> None:
        run, parameters = self.run, self.parameters
        if run.progress >= self.stage_end:
            self._select()
        length = self.stage_end - self.stage_start
        steps = max(1, self.steps * self.population // len(self.sets))
        # A short anneal cannot undo a hot start.
        depth = max(length * self.budget, self.steps * self.population / self.engine.customers) / len(self.sets)
        hot = max(parameters.cold, parameters.hot * min(1, (depth / parameters.depth) ** 0.5))
        hot = parameters.cold if self.round >= _FINAL + parameters.finals else hot
        cooled = min(1, (run.progress - self.stage_start) / length) if length > 0 else 1
        began = run.seconds
        self.advance(steps, self.spacing * hot * (parameters.cold / hot) ** cooled, self.settings._replace(load_slack=int(parameters.slack*self.engine.host.delivery.sum()*max(0,1-cooled/parameters.slack_end))))
        if self.round >= _FINAL and cooled > parameters.pool_from and run.iteration % 4 == 0:
            self.pool = np.vstack([self.pool, self.engine.backend.download(self.rows[:2])])
        if run.iterations is None:
            self._pace(run.seconds - began, length)

    def _default_population(self) -> int:
        """With an iteration limit the result may not depend on the hardware, so neither may this."""
        backend = self.engine.backend
        if self.run.iterations is not None:
            return 2
        return min(_CHAINS_ON_A_GPU, 2**22 // self.engine.width) if backend.name == "cuda" else backend.threads

    def _pace(self, took: float, stage_length: float) -> None:
        """Under a time limit, sizes launches so that a stage has many and none holds up Ctrl-C."""
        wanted = min(max((self.run.time_limit or 0) * stage_length / 200, 0.004), 0.1)
        self.steps = max(1, round(self.steps * min(2, math.sqrt(wanted / max(took, 1e-6)))))

    def _entrants(self, number: int) -> int:
        """As many sets as a quarter of the race's steps can anneal."""
        affordable = int(self.budget * self.parameters.race_share / 4 / _ROUNDS[number].steps)
        return max(1, min(_ROUNDS[number].sets, affordable))

    def _begin(self, number: int, entrants: list[Entrant]) -> None:
        self.round, self.stage_start = number, self.run.progress
        if number < _FINAL:
            length = len(entrants) * _ROUNDS[number].steps / min(self.budget, _USUAL_STEPS)
        else:
            left = _FINAL + self.parameters.finals - number
            length = (self.parameters.last - self.stage_start) / left if left > 0 else 1
        self.stage_end = min(1.0, self.stage_start + length)
        self.line_up(entrants)

    def _select(self) -> None:
        run, number = self.run, self.round + 1
        standings = self.standings()
        if DEBUG: print(self.round, round(run.seconds,2), [("".join(f"{d} " for d in np.flatnonzero(e.depots)), float(round(e.merit/self.engine.fixed.cost_scale,1)), int(e.solved)) for e in standings[:4]], run.best_rank[1]/self.engine.fixed.cost_scale, len(self.sets), self.states[0,:2]/self.engine.fixed.cost_scale)
        elite = self.engine.backend.download(self.rows[:16])
        self.pool = np.vstack([elite, self.pool])[: max(8, _POOL_ENTRIES // self.engine.width)]
        if self.round < _FINAL:
            contenders = self._contenders(standings)
            if self.round == _OPEN_ROUND and run.progress < 0.6 * self.parameters.race_share and self._invite(contenders):
                return
            count = min(len(contenders), self._entrants(number)) if number < _FINAL else 1
            if count > 1 or (number == _OPEN_ROUND and self._entrants(number) > 1):
                self._begin(number, contenders[:count])
                return
        self._recombine()
        winner = Entrant(self.depots_of(run.best_row), run.best_row) if run.feasible else standings[0]
        self._begin(max(number, _FINAL), [winner])

    def _contenders(self, standings: list[Entrant]) -> list[Entrant]:
        """The sets close to the leader. Those without a feasible plan yet get only every third place."""
        solved = [entrant for entrant in standings if entrant.solved] or standings
        p, leader = self.engine.host, solved[0]
        bar = leader.merit + _ROUNDS[self.round].margin * (leader.merit - p.opening[leader.depots].sum()) + p.vehicle_cost
        contenders = [entrant for entrant in solved if entrant.merit <= bar]
        hopefuls = [entrant for entrant in standings if leader.solved and not entrant.solved and entrant.merit <= bar]
        for place, entrant in enumerate(hopefuls[: max(0, 3 - self.round)]):
            contenders.insert(1 + 3 * place, entrant)
        return contenders

    def _invite(self, contenders: list[Entrant]) -> bool:
        """Repeats the open round with the untried neighbours of a leader that has not had its turn."""
        places = self._entrants(_OPEN_ROUND)
        staying = contenders[: max(1, places // 3)]
        for host in [entrant for entrant in staying if entrant.solved == staying[0].solved][:2]:
            if places > 1 and not (self.explored == host.depots).all(axis=1).any():
                sets = self.depot_sets.untried_neighbours(host.depots, self.tried, places - len(staying))
                self.explored, self.tried = np.vstack([self.explored, host.depots]), np.vstack([self.tried, sets])
                if len(sets):
                    newcomers = [Entrant(mask, self._making_room(host.plan, host.depots, mask)) for mask in sets]
                    self._begin(_OPEN_ROUND, staying + newcomers)
                    return True
        return False

    def _making_room(self, plan: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """The plan without the routes that pass a customer whose nearest depot is newly open."""
        p, nodes, depots = self.engine.host, plan[plan >= 0], np.flatnonzero(after)
        nearest = depots[p.arcs[np.ix_(depots, nodes)].argmin(axis=0)]
        route = (nodes < p.depots).cumsum()
        kept = nodes[~np.isin(route, route[~before[nearest]])]
        return np.pad(kept, (0, len(plan) - len(kept)), constant_values=-1)

    def _recombine(self) -> None:
        run = self.run
        if not (self.parameters.recombine and run.feasible and self.round >= _FINAL):
            return
        from .recombine import recombine

        seconds = math.inf if run.iterations is not None else self.parameters.sp_share * (run.time_limit or 0)
        pool = self.pool
        pool = pool[np.argsort(penalised(run, self.engine.scores(self.engine.upload(pool)), self.fair_weight//4), kind="stable")]
        b,t=run.best_rank[1],run.seconds
        row = recombine(self.engine.host, np.vstack([run.best_row, pool]), seconds, self.parameters.columns)
        if row is not None:
            run.offer(self.engine.upload([row]))
        if DEBUG or os.environ.get("SP"): print("SP %.3f %.2fs"%((b-run.best_rank[1])/b*100, run.seconds-t), end="; ")
