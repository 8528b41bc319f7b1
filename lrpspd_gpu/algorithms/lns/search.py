"""The outer loop of `lns`: anneal every chain, keep the better depot sets, recombine."""

import math, os

import numpy as np

from ...backends import structs as s
from ..run import Run
from ..search import Search, penalised
from .depot_sets import DepotSets
from .recombine import recombine
from .schedule import plan_stages
from .settings import LnsParameters, kernel_settings

_STEPS_PER_SECOND = 150_000  # of one CPU chain; only sizes the race
_CHAINS_ON_A_GPU = 2048
_POOL_ENTRIES = 400_000
_POOLED_CHAINS = 8
DEBUG=os.environ.get("DBG")

class Lns(Search):
    parameter_type = LnsParameters
    host_state = ("stage", "stage_start", "sets", "tried", "pool", "pooled", "recorded")
    device_state = ("rows", "bests", "allowed", "states")
    parameters: LnsParameters

    def __init__(self, run: Run, parameters: LnsParameters) -> None:
        super().__init__(run, parameters)
        engine, customers = self.engine, self.engine.customers
        if run.time_limit is None and run.iterations is None:
            run.time_limit = min(max(customers / 10, 1), 300)
        self.population = parameters.population or self._default_population()
        self.require_memory("a population", self.population, 16 * engine.width + 8 * engine.depots + 100)
        settings, self.spacing = kernel_settings(engine.fixed, parameters)
        symmetric = settings.arcs_in is engine.host.arcs
        self.settings = engine.upload_fields(settings._replace(arcs_in=0) if symmetric else settings)
        if symmetric:
            self.settings = self.settings._replace(arcs_in=engine.problem.arcs)
        mean_demand = np.maximum(engine.host.delivery, engine.host.pickup).sum() / customers
        fair = (engine.host.vehicle_cost + 2 * self.spacing) / max(1, mean_demand / 2**engine.host.load_shift)
        self.fair_weight = int(np.clip(fair, settings.min_weight, settings.max_weight))
        self.depot_sets = DepotSets(engine.host)
        if run.iterations is None:
            self.effort = (run.time_limit or 0) * _STEPS_PER_SECOND
            lanes = min(self.population, engine.backend.threads, 16)
        else:
            self.effort, lanes = run.iterations * parameters.steps, self.population
        self.stages = plan_stages(self.effort * lanes / customers, engine.depots, parameters.race_share, parameters.per_set, parameters.finals)
        self.steps = parameters.steps if run.iterations is not None else min(parameters.steps, 20)

    def start(self, initial: np.ndarray | None) -> None:
        engine = self.engine
        self.stage, self.stage_start, self.pooled, self.recorded = 0, 0.0, 0, s.NEVER
        self.pool = np.full((max(8, _POOL_ENTRIES // engine.width), engine.width), -1, np.int32)
        empty = engine.upload(np.full((1, engine.width), -1))
        # With every depot allowed, the first plan is feasible unless the depots are very tight.
        self._line_up(np.ones((1, engine.depots), bool), empty, [0], chains=1)
        self._advance(0, 0)
        count = self.stages[0].sets
        sets = self.depot_sets.promising(count, 0.03 * self.effort / _STEPS_PER_SECOND, self.run.random())
        self.tried = sets if len(sets) else self.sets
        self._line_up(self.tried, empty, [0] * len(self.tried))
        if initial is not None:
            self.adopt(initial)

    def step(self) -> None:
        progress = self.run.progress
        if progress >= self.stages[self.stage].end and self.stage + 1 < len(self.stages):
            while progress >= self.stages[self.stage].end and self.stage + 1 < len(self.stages):
                self.stage += 1
            self._select()
            self.stage_start = progress = self.run.progress
        span = self.stages[self.stage].end - self.stage_start
        cooled = min(1, (progress - self.stage_start) / span) if span > 0 else 1
        hot, cold = self.parameters.hot, self.parameters.cold
        if self.stage + 1 == len(self.stages):
            hot = cold
        elif self.stage and self.stages[self.stage-1].sets == 1:
            hot *= self.parameters.reheat
        temperature = self.spacing * hot * (cold / hot) ** cooled
        began = self.run.seconds
        self._advance(max(1, self.steps * self.population // self.rows.shape[0]), min(int(temperature), 2**56))
        if self.run.iterations is None:
            self._pace(self.run.seconds - began)
        if cooled > 0.3:
            self._pool_routes()

    def adopt(self, row: np.ndarray) -> None:
        """The plan takes the last chain's place, with its own depots."""
        engine, last = self.engine, self.rows.shape[0] - 1
        self.sets[last] = np.isin(np.arange(engine.depots), row)
        self.allowed = engine.upload(self.sets)
        engine.copy_rows(engine.upload([row]), [0], self.rows, [last])
        states = engine.backend.download(self.states)
        states[last, s.STATE_BEST_COST] = s.NEVER
        self.states = engine.backend.upload(states)

    def _default_population(self) -> int:
        """With an iteration limit the result may not depend on the hardware, so neither may this."""
        backend = self.engine.backend
        if self.run.iterations is not None:
            return 2
        return min(_CHAINS_ON_A_GPU, 2**22 // self.engine.width) if backend.name == "cuda" else backend.threads

    def _line_up(self, sets: np.ndarray, plans: s.Array, origins: list[int], chains: int = 0) -> None:
        """Starts a chain for each set from plans[origins], and copies those to fill the population."""
        turns = np.arange(chains or max(self.population, len(sets))) % len(sets)
        self.sets = sets[turns]
        self.allowed = self.engine.upload(self.sets)
        self.rows, self.bests = (self.engine.take(plans, np.array(origins)[turns]) for _ in range(2))
        fresh = [self.fair_weight, self.fair_weight, s.NEVER, s.NEVER, 0, 0]
        self.states = self.engine.backend.upload(np.tile(np.array(fresh, np.int64), (len(turns), 1)))

    def _advance(self, steps: int, temperature: int) -> None:
        engine, run = self.engine, self.run
        chains = self.rows, self.bests, self.allowed, self.states
        done = run.in_slices(
            "chains", self.rows.shape[0], lambda batch: engine.ruin_recreate(batch, self.settings, chains, steps, temperature)
        )
        best_costs = engine.backend.download(self.states)[:, s.STATE_BEST_COST]
        if best_costs.min() < self.recorded:
            self.recorded = int(best_costs.min())
            run.offer(engine.take(self.bests, [best_costs.argmin()]))
        elif not run.feasible:
            run.offer(self.rows[:done])

    def _pace(self, took: float) -> None:
        """Under a time limit, sizes launches so that a run has some hundreds and none holds up Ctrl-C."""
        wanted = min(max((self.run.time_limit or 0) / 1000, 0.004), 0.1)
        self.steps = max(1, round(self.steps * min(2, math.sqrt(wanted / max(took, 1e-6)))))

    def _pool_routes(self) -> None:
        for row in self.engine.backend.download(self.rows[:_POOLED_CHAINS]):
            self.pool[self.pooled % len(self.pool)] = row
            self.pooled += 1

    def _select(self) -> None:
        """Ranks the chains, and lines up the next stage's sets with the best plan of each."""
        engine, run, stage = self.engine, self.run, self.stages[self.stage]
        if stage.recombine:
            self._recombine()
        states = engine.backend.download(self.states)
        best_costs = states[:, s.STATE_BEST_COST]
        solved = np.flatnonzero(best_costs < s.NEVER)
        engine.copy_rows(self.bests, solved, self.rows, solved)
        # A chain that is still a little overloaded stays in the race, but cannot win it.
        hope = penalised(run, states[:, s.STATE_COST :], self.fair_weight)
        merit = np.where(best_costs < s.NEVER, best_costs, hope if stage.sets > 1 else s.NEVER)
        if DEBUG: print(self.stage, round(run.seconds,2), self.steps, [("".join(f"{d} " for d in np.flatnonzero(self.sets[c])), int(c), round(merit[c]/engine.fixed.cost_scale,1), "" if best_costs[c]<s.NEVER else "!") for c in np.argsort(merit)[:5]], run.best_rank[1]/engine.fixed.cost_scale, len(merit), states[0,:2]/engine.fixed.cost_scale)
        plans, sets = self.rows, self.sets.copy()
        if run.feasible and (stage.sets == 1 or run.best_rank[1] < best_costs.min()):
            # The best plan so far stays in, whatever became of its chain.
            used = np.isin(np.arange(engine.depots), run.best_row)
            holder = np.flatnonzero((sets == used).all(axis=1))
            place = holder[0] if len(holder) else merit.argmax()
            sets[place], merit[place] = used, run.best_rank[1] - 1
            engine.copy_rows(engine.upload([run.best_row]), [0], plans, [place])
        order = np.lexsort((hope, merit))
        ranked = order[np.sort(np.unique(sets[order], axis=0, return_index=True)[1])]
        origins = list(ranked[: max(1, stage.sets // 4) if stage.newcomers else stage.sets])
        chosen = sets[origins]
        if stage.newcomers:
            newcomers = self.depot_sets.untried_neighbours(chosen[:2], self.tried, stage.sets - len(origins))
            self.tried = np.concatenate([self.tried, newcomers])
            origins += [origins[np.argmin((chosen ^ mask).sum(axis=1))] for mask in newcomers]
            chosen = np.concatenate([chosen, newcomers])
        self._line_up(chosen, plans, origins)

    def _recombine(self) -> None:
        run = self.run
        if not (self.parameters.recombine and run.feasible and self.pooled):
            return
        seconds = math.inf if run.iterations is not None else self.parameters.sp_share * (run.time_limit or 0)
        pool = self.pool[: self.pooled]
        pool = pool[np.argsort(penalised(run, self.engine.scores(self.engine.upload(pool)), self.fair_weight//4), kind="stable")]
        b,t=run.best_rank[1],run.seconds
        row = recombine(self.engine.host, np.vstack([run.best_row, pool]), seconds, self.parameters.columns)
        if row is not None:
            run.offer(self.engine.upload([row]))
        if DEBUG: print("SP", (b-run.best_rank[1])/b*100, run.seconds-t, row is None)
