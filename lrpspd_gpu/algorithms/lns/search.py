"""The outer loop of `lns`: depot sets race by successive halving, and the winner is annealed and recombined."""

import math
from typing import Any

import numpy as np

from ...solving.run import Run
from ...solving.search import penalised
from .chains import ChainSearch, Entrant
from .depot_sets import DepotSets
from .race import OPEN_ROUND, ROUNDS, USUAL_STEPS, contenders, newcomer
from .settings import LnsParameters

_FINAL = len(ROUNDS)
_POLISH_FROM = 0.96  # the rest of the run recombines, and then stays cold
_STEPS_PER_SECOND = 200_000  # of one CPU chain; only sizes the race
_FULL_HEAT_STEPS = 200  # for each customer; a shorter anneal could not undo so hot a start
_CHAINS_ON_A_GPU = 2048
_POOL_ENTRIES = 200_000
_RECOMBINING_SHARE_OF_TIME = 0.03


class Lns(ChainSearch):
    """A stage is one anneal of all chains, between two shares of the run. The first stages are the race's rounds."""

    parameter_type = LnsParameters
    host_state = "population", "budget", "steps", "stage", "stage_start", "stage_end", "sets", "tried", "hosts", "pool"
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
        self.budget = max(1.0, total / engine.customers)  # steps for each customer, over all chains

    @classmethod
    def width(cls, parameters: Any, repeatable: bool) -> tuple[float, str | None]:
        return parameters.population or (2 if repeatable else math.inf), "--population"

    def start(self, initial: np.ndarray | None) -> None:
        engine, empty = self.engine, np.full(self.engine.width, -1)
        # With every depot allowed, the first plan is feasible unless the depots are very tight.
        self.line_up([Entrant(np.ones(engine.depots, bool), empty)], chains=1, depot_weight=self.settings.max_weight)
        self.advance(0, 0, 0)
        self.pool, self.hosts = np.zeros((0, engine.width), np.int32), self.sets[:0]
        seconds = min(0.05 + 0.01 * self.budget * engine.customers / _STEPS_PER_SECOND, 3)
        self.tried = self.depot_sets.promising(self._places(0), seconds, self.run.random())
        self._begin(0 if len(self.tried) > 1 else _FINAL, [Entrant(depots, empty) for depots in self.tried])
        if initial is not None:
            self.adopt(initial)

    def step(self) -> None:
        run, parameters = self.run, self.parameters
        if run.progress >= self.stage_end:
            self._select()
        length, began = self.stage_end - self.stage_start, run.seconds
        cooled = min(1, (run.progress - self.stage_start) / length) if length > 0 else 1
        hot = parameters.hot * min(1, math.sqrt(length * self.budget / len(self.sets) / _FULL_HEAT_STEPS))
        hot = max(hot, parameters.cold) if self.stage < _FINAL + self._anneals else parameters.cold
        steps = max(1, self.steps * self.population // len(self.sets))
        self.advance(steps, self.spacing * hot * (parameters.cold / hot) ** cooled, leniency=max(0, 1 - cooled / 0.7))
        if self.stage >= _FINAL and cooled > 0.6 and run.iteration % 4 == 0:
            self._pool_routes(2)
        if run.iterations is None:
            self._pace(run.seconds - began, length)

    def _select(self) -> None:
        """Ends a stage, and begins the next."""
        run, following, standings = self.run, self.stage + 1, self.standings()
        self._pool_routes(16)
        if self.stage < _FINAL:
            close = contenders(self.engine.host, standings, ROUNDS[self.stage], self.tried)
            if self.stage == OPEN_ROUND and run.progress < 0.6 * self.parameters.race_share and self._invite(close):
                return
            places = self._places(following) if following < _FINAL else 1
            if places > 1 and (len(close) > 1 or following == OPEN_ROUND):
                self._begin(following, close[:places])
                return
        elif self.parameters.recombine and run.feasible:
            self._recombine()
        winner = Entrant(self.depots_of(run.best_row), run.best_row) if run.feasible else standings[0]
        self._begin(max(following, _FINAL), [winner])

    def _invite(self, close: list[Entrant]) -> bool:
        """Repeats the open round with the untried neighbours of a leader that has not had its turn."""
        places = self._places(OPEN_ROUND)
        staying = close[: max(1, places // 3)]
        for host in [entrant for entrant in staying if entrant.solved == staying[0].solved][:2]:
            if places > 1 and not (self.hosts == host.depots).all(axis=1).any():
                sets = self.depot_sets.untried_neighbours(host.depots, self.tried, places - len(staying))
                self.hosts, self.tried = np.vstack([self.hosts, host.depots]), np.vstack([self.tried, sets])
                if len(sets):
                    self._begin(OPEN_ROUND, staying + [newcomer(self.engine.host, host, depots) for depots in sets])
                    return True
        return False

    @property
    def _anneals(self) -> int:
        """A run that is short for its instance does better with one anneal than with several rushed ones."""
        return self.parameters.anneals or (2 if self.budget >= USUAL_STEPS / 4 else 1)

    def _places(self, number: int) -> int:
        """As many sets as a quarter of the race's steps can anneal in a round."""
        affordable = int(self.budget * self.parameters.race_share / 4 / ROUNDS[number].steps)
        return max(1, min(ROUNDS[number].sets, affordable))

    def _begin(self, stage: int, entrants: list[Entrant]) -> None:
        self.stage, self.stage_start = stage, self.run.progress
        if stage < _FINAL:
            length = len(entrants) * ROUNDS[stage].steps / min(self.budget, USUAL_STEPS)
        else:
            anneals_left = _FINAL + self._anneals - stage
            length = max(0, _POLISH_FROM - self.stage_start) / anneals_left if anneals_left > 0 else 1
        self.stage_end = min(1.0, self.stage_start + length)
        self.line_up(entrants)

    def _pool_routes(self, chains: int) -> None:
        newest = self.engine.backend.download(self.rows[:chains])
        self.pool = np.vstack([newest, self.pool])[: max(8, _POOL_ENTRIES // self.engine.width)]

    def _recombine(self) -> None:
        from .recombine import recombine

        engine, run = self.engine, self.run
        limit = run.time_limit or math.inf
        # With an iteration limit the clock may end the run, but must not change it.
        seconds = _RECOMBINING_SHARE_OF_TIME * limit if run.iterations is None else max(0, limit - run.seconds)
        merit = penalised(run, engine.scores(engine.upload(self.pool)), self.fair_weight // 4)
        assert run.best_row is not None
        row = recombine(engine.host, np.vstack([run.best_row, self.pool[np.argsort(merit, kind="stable")]]), seconds)
        if row is not None:
            run.offer(engine.upload([row]))

    def _default_population(self) -> int:
        """With an iteration limit the result may not depend on the hardware, so neither may this."""
        backend = self.engine.backend
        if self.run.iterations is not None:
            return 2
        return min(_CHAINS_ON_A_GPU, 2**22 // self.engine.width) if backend.name == "cuda" else backend.threads

    def _pace(self, took: float, stage_length: float) -> None:
        """Under a time limit, sizes launches so that a stage has many and none holds up Ctrl-C."""
        launches = 200 if self.stage >= _FINAL else 30  # in the race, each one has many plans to read and write
        wanted = min(max((self.run.time_limit or 0) * stage_length / launches, 0.004), 0.1)
        self.steps = max(1, round(self.steps * min(2, math.sqrt(wanted / max(took, 1e-6)))))
